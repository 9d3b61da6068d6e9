if vim.b.current_syntax then
  return
end

vim.cmd([=[
  syntax match sawOperator /[-+*/^='−×]\|[<>]=\?/
  syntax match sawNumber /\v(<\d+\.?\d*|\k@1<!\.\d+)([eE][-+]?\d+)?/
  syntax match sawFunction /\v<(a?sin|a?cos|a?tan|atan2|tanh|exp|log|sqrt|abs|min|max|clamp)\ze\s*\(/
  syntax match sawFunction /\v<(if|sign|floor|round|norm|transpose|applied|nominal|load)\ze\s*\(/
  syntax match sawConstant /\v<(pi|period)>/
  syntax match sawString /"[^"]*"/

  " A word is a keyword only where one can stand: `state' = 1` and `step = 2` are equations.
  syntax match sawDeclaration
    \ /\v\c^\s*<(const|let|state|memory|input|disturbance|parameter)>(\s*['=]|\[)@!/
  syntax match sawKeyword /\v\c^\s*<(safe|initial|grid|next)>(\s*['=]|\[)@!/
  syntax match sawKeyword /\v\c<in\ze\s*\[/
  syntax match sawKeyword /\v\c((\k|[)\]])\s+)@<=(and|or)\ze(\s+[-0-9.([:alpha:]_]|\()/

  syntax region sawPhrase matchgroup=sawKeyword oneline keepend
    \ start=/\v\c^\s*<(misses|meets|on\s+miss|on\s+overrun|actuation|check)>(\s*['=]|\[)@!/ end=/$/
    \ contains=sawPhraseWord,sawChoice,@sawExpression
  syntax match sawPhraseWord /\v\c<(at\s+most|at\s+least|in\s+a\s+row|in)>/ contained
  syntax match sawChoice /\v\c<(zero|hold|kill|skip|immediate|delayed|always|at\s+samples)>/ contained

  syntax region sawPeriod matchgroup=sawKeyword oneline keepend
    \ start=/\v\c^\s*<(period|rate|step|horizon)>(\s*['=]|\[)@!/ end=/$/ contains=sawUnit,@sawExpression
  syntax match sawUnit contained
    \ /\v\c([0-9.)]|(\k|[.)])\s+)@<=(<(period|rate|step|horizon|after)\s+)@<!(s|ms|us|µs|k?hz)\ze\s*(#|$)/

  syntax region sawPeriod matchgroup=sawKeyword oneline keepend
    \ start=/\v\c((\k|[)\]])\s+)@<=(safe\s+)@<!after\ze\s+[0-9.([:alpha:]_]/ end=/$/
    \ contains=sawUnit,@sawExpression

  syntax match sawComment /#.*/ contains=@Spell
  syntax match sawDocComment /##.*/ contains=@Spell
  syntax cluster sawExpression
    \ contains=sawOperator,sawNumber,sawFunction,sawConstant,sawComment,sawDocComment
]=])

for group, target in pairs({
  sawChoice = 'Constant',
  sawComment = 'Comment',
  sawConstant = 'Constant',
  sawDeclaration = 'Type',
  sawDocComment = 'SpecialComment',
  sawFunction = 'Function',
  sawKeyword = 'Keyword',
  sawNumber = 'Number',
  sawOperator = 'Operator',
  sawPhraseWord = 'Keyword',
  sawString = 'String',
  sawUnit = 'Type',
}) do
  vim.api.nvim_set_hl(0, group, { link = target, default = true })
end

vim.b.current_syntax = 'saw'
