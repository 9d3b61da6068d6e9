if vim.b.current_syntax then
  return
end

vim.cmd([=[
  syntax match sawOperator /[-+*/^='−×]\|[<>]=/
  syntax match sawNumber /\v(<\d+\.?\d*|\k@1<!\.\d+)([eE][-+]?\d+)?/
  syntax match sawFunction /\v<(sin|cos|tan|atan|tanh|exp|log|sqrt|abs|min|max|clamp)\ze\s*\(/
  syntax match sawConstant /\<pi\>/

  " A word is a keyword only where one can stand: `state' = 1` and `step = 2` are equations.
  syntax match sawDeclaration /\v\c^\s*<(const|let|state|input|disturbance|parameter)>(\s*['=])@!/
  syntax match sawKeyword /\v\c^\s*<(safe|initial|grid|step)>(\s*['=])@!/
  syntax match sawKeyword /\v\c<in\ze\s*\[/

  syntax region sawPhrase matchgroup=sawKeyword oneline keepend
    \ start=/\v\c^\s*<(misses|meets|on\s+miss|actuation|check)>(\s*['=])@!/ end=/$/
    \ contains=sawPhraseWord,sawChoice,@sawExpression
  syntax match sawPhraseWord /\v\c<(at\s+most|at\s+least|in\s+a\s+row|in)>/ contained
  syntax match sawChoice /\v\c<(zero|hold|immediate|delayed|always|at\s+samples)>/ contained

  syntax region sawPeriod matchgroup=sawKeyword oneline keepend
    \ start=/\v\c^\s*<period>(\s*['=])@!/ end=/$/ contains=sawUnit,@sawExpression
  syntax match sawUnit /\v\c([0-9.)]|(\k|[.)])\s+)@<=(period\s+)@<!(s|ms|us|µs)\ze\s*(#|$)/ contained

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
  sawUnit = 'Type',
}) do
  vim.api.nvim_set_hl(0, group, { link = target, default = true })
end

vim.b.current_syntax = 'saw'
