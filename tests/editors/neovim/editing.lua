-- Typing, saving and reading the answer.
local t = require('support')
local tests = {}

tests['bench1 is safe, and unsafe from the whole safe box'] = function()
  t.open('models/paper/bench1.txt')
  t.equal(vim.bo.filetype, 'text')
  vim.cmd('set filetype=saw')
  t.becomes(t.diagnostics, { '10 INFO safe' })

  vim.cmd('10,11s/.*/-3 3/')
  t.becomes(t.diagnostics, {})
  vim.cmd.write()
  t.becomes(t.statusline, '✗ unsafe')
  t.equal(t.diagnostics()[1], '10 ERROR unsafe')
end

tests['a typo gets a diagnostic and its fix'] = function()
  t.open_slider()
  local original = t.text()
  vim.cmd([[8s/friction/fricton/]])
  t.becomes(t.statusline, 'has errors')
  t.comes_to_hold(function()
    return vim.inspect(vim.diagnostic.get(0, { severity = 'ERROR', lnum = 7 }))
  end, 'fricton')

  t.will_choose('friction')
  t.type('/fricton<CR>gra')
  t.becomes(t.text, original)
end

tests['a hover answers, after wide characters too'] = function()
  t.open_slider()
  vim.cmd([[%s/force/θ/g]])
  t.type('8G0/friction<CR>K')
  t.comes_to_hold(t.other_windows, 'A slider on a rail')
  t.comes_to_hold(t.other_windows, '0.1')
end

tests['the status line, the lens and the diagnostic follow edits and saves'] = function()
  t.open_slider()
  t.becomes(t.diagnostics, { '15 INFO safe' })
  t.comes_to_hold(t.virtual_text, 'safe')

  t.widen_slider()
  t.equal(t.statusline(), 'changed')
  t.becomes(t.diagnostics, {})
  t.becomes(function()
    return t.virtual_text():find('safe')
  end, nil)

  vim.cmd.write()
  t.becomes(t.statusline, '✗ unsafe')
  t.becomes(t.diagnostics, { '14 ERROR broken-limit', '15 ERROR unsafe' })
  t.comes_to_hold(t.virtual_text, 'unsafe')
end

tests['a verdict at samples says so'] = function()
  t.open_slider()
  t.type('Gocheck at samples<Esc>:write<CR>')
  t.becomes(t.statusline, '✓ safe at samples')
end

tests['an edit to a comment keeps the verdict'] = function()
  t.open_slider()
  t.type('ggO# A note<Esc>')
  t.becomes(t.diagnostics, { '16 INFO safe' })
  t.becomes(t.statusline, '✓ safe')
end

tests['deleting everything and pasting it back leaves the same model'] = function()
  t.open_slider()
  t.type('ggdG')
  t.becomes(t.statusline, 'incomplete')
  t.type('P')
  vim.cmd.write()
  t.becomes(t.diagnostics, { '15 INFO safe' })
end

tests['each buffer has its own verdict, from one server'] = function()
  t.open_slider()
  local slider = vim.api.nvim_get_current_buf()
  vim.cmd.edit(vim.fn.fnameescape('a [b] 100% θ.saw'))
  vim.api.nvim_buf_set_lines(0, 0, -1, false, vim.api.nvim_buf_get_lines(slider, 0, -1, false))
  t.widen_slider()
  t.becomes(function()
    return t.statusline() ~= ''
  end, true)
  vim.cmd.write()
  t.becomes(t.statusline, '✗ unsafe')
  t.equal(require('saw').status(slider).state, 'safe')
  t.equal(#vim.lsp.get_clients(), 1)
  vim.cmd.enew()
  t.equal(t.statusline(), '')
end

tests['reloading a file that changed on disk gives its new verdict'] = function()
  t.open_slider()
  vim.fn.writefile(vim.split(t.text():gsub('%[%-1, 1%]', '[-3, 3]'), '\n'), 'slider.saw')
  vim.cmd.edit({ bang = true })
  assert(t.statusline() ~= '✓ safe')
  t.becomes(t.statusline, '✗ unsafe')
end

tests['the verdict follows a buffer that gets a name, and then another'] = function()
  vim.fn.setline(1, vim.fn.readfile(t.repository('tests/editors/models/slider.saw')))
  vim.cmd('set filetype=saw')
  vim.cmd('Saw verify')
  t.is_told('write this buffer to a file first')
  t.widen_slider()
  vim.cmd.write('first.saw')
  t.becomes(t.statusline, '✗ unsafe')
  vim.cmd([[/^initial/s/3/1/g]])
  vim.cmd.saveas('second.saw')
  t.becomes(t.statusline, '✓ safe')
  t.becomes(t.diagnostics, { '15 INFO safe' })
end

tests['after :file, the verdict follows the text under its new name'] = function()
  t.open_slider()
  vim.cmd.file('renamed.saw')
  t.becomes(t.statusline, '✓ safe')
  t.widen_slider()
  t.becomes(t.diagnostics, {})
  t.comes_to_hold(t.virtual_text, 'has changed')
  vim.cmd.write()
  t.becomes(t.statusline, '✗ unsafe')
  t.becomes(t.diagnostics, { '14 ERROR broken-limit', '15 ERROR unsafe' })
  t.comes_to_hold(t.virtual_text, 'unsafe')
  vim.cmd([[/^initial/s/3/1/g]])
  t.becomes(t.diagnostics, {})
  vim.cmd.write()
  t.becomes(t.statusline, '✓ safe')
end

for name, case in pairs({
  LF = { ends = { '\n' }, line = 15 },
  CRLF = { ends = { '\r\n' }, line = 15 },
  CR = { ends = { '\r' }, line = 15 },
  ['one lone CR'] = { ends = { '\r', '\n' }, line = 14 },
  mixed = { ends = { '\r\n', '\r', '\r', '\r\n', '\n' }, line = 13 },
}) do
  tests[('with line ends %s, the verdict is that of the saved file'):format(name)] = function()
    local file = assert(io.open('slider.saw', 'wb'))
    for number, line in ipairs(vim.fn.readfile(t.repository('tests/editors/models/slider.saw'))) do
      file:write(line, case.ends[math.min(number, #case.ends)])
    end
    file:close()
    vim.cmd.edit('slider.saw')
    t.becomes(t.diagnostics, { case.line .. ' INFO safe' })

    vim.cmd('%s/at most 2 in/at most 5 in/ | write')
    t.becomes(t.statusline, '✗ unsafe')
    assert(vim.fn.system({ 'saw', 'check', 'slider.saw' }):find('unsafe'))
    local marked = vim.tbl_map(function(each)
      return vim.fn.getline(each.lnum + 1):sub(each.col + 1, each.end_col)
    end, vim.diagnostic.get(0))
    t.equal(marked, { 'initial x in [-1, 1], v in [-1, 1]', 'x in [-3, 3]' })
  end
end

tests['a model that is typed key by key comes out as typed'] = function()
  local lines = vim.fn.readfile(t.repository('tests/editors/models/heater.saw'))
  vim.cmd.edit('typed.saw')
  t.becomes(t.statusline, 'incomplete')
  for number, line in ipairs(lines) do
    t.type(number > 1 and 'o<Esc>' or '')
    for key in line:gmatch('.') do
      t.type('a' .. key .. '<Esc>')
      vim.wait(1)
    end
    t.becomes(function()
      return require('saw').status().version
    end, vim.lsp.util.buf_versions[vim.api.nvim_get_current_buf()])
    t.equal(vim.diagnostic.get(0, { severity = 'ERROR' }), {})
  end
  vim.cmd.write()
  t.equal(vim.fn.readfile('typed.saw'), lines)
  t.becomes(t.statusline, '✓ safe')
end

tests['gcc comments a line'] = function()
  t.open_slider()
  t.type('4Ggcc')
  t.equal(vim.fn.getline(4), '# state x, v')
end

tests['words are highlighted by their place'] = function()
  local kinds = {
    [''] = 'plain',
    sawChoice = 'constant',
    sawDocComment = 'doc',
    sawPeriod = 'plain',
    sawPhraseWord = 'keyword',
  }
  vim.cmd('set syntax=saw')
  local cases = vim.json.decode(vim.fn.readblob(t.repository('tests/editors/highlighting.json')))
  for row, case in ipairs(cases) do
    local line, expected = unpack(case)
    vim.fn.setline(row, line)
    for word, kind in pairs(expected) do
      local first, last = line:find(word, 1, true)
      for column = first, last do
        local group = vim.fn.synIDattr(vim.fn.synID(row, column, true), 'name')
        t.equal({ line, word, kinds[group] or group:sub(4):lower() }, { line, word, kind })
      end
    end
  end
end

return tests
