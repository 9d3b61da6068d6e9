-- The :Saw command.
local t = require('support')
local tests = {}

--- Stands in for the desktop's viewer, and returns the texts that it is given.
local function watch_viewer()
  local pictures = {}
  vim.ui.open = function(path)
    table.insert(pictures, vim.fn.readblob(path))
    return {}
  end
  return pictures
end

tests['in manual mode only :Saw verify verifies'] = function()
  vim.lsp.config('saw', { settings = { saw = { verify = 'manual' } } })
  local states = {}
  vim.api.nvim_create_autocmd('User', {
    pattern = 'SawStatus',
    callback = function(event)
      states[require('saw').status(event.data.buf).state] = true
    end,
  })
  t.open('editors/models/slider.saw')
  t.becomes(t.statusline, 'not verified')
  vim.cmd.write()
  t.type('8G0/friction<CR>K')
  t.comes_to_hold(t.other_windows, 'A slider on a rail')
  t.equal(states, { unverified = true })

  vim.cmd('Saw verify')
  t.becomes(t.statusline, '✓ safe')
  vim.cmd('Saw')
  t.is_told('safe')
end

tests[':Saw cancel stops a long verification'] = function()
  vim.lsp.config('saw', { settings = { saw = { effort = 1000, timeLimit = 0 } } })
  t.open('editors/models/borderline.saw')
  t.becomes(t.statusline, 'verifying…')
  vim.cmd('Saw cancel')
  t.becomes(t.statusline, 'not verified')
end

tests[':Saw plot opens the region and the counterexample'] = function()
  local pictures = watch_viewer()
  t.open_slider()
  t.widen_slider()
  vim.cmd('Saw plot')
  t.becomes(function()
    return #pictures
  end, 2)
  assert(pictures[1]:find('<svg') and pictures[2]:find('<svg') and pictures[1] ~= pictures[2])
end

tests[':Saw plot takes the axes'] = function()
  local pictures = watch_viewer()
  t.open('editors/models/three_tanks.saw')
  t.becomes(t.statusline, '✓ safe')
  vim.cmd('Saw plot middle lower')
  t.comes_to_hold(function()
    return pictures[1] or ''
  end, '>lower<')
  vim.cmd('Saw plot middle lowest')
  t.is_told('lowest')
  vim.cmd('Saw plot')
  t.is_told('three_tanks.envelope.svg')
end

tests[':Saw plot names the file when there is no viewer'] = function()
  t.open_slider()
  vim.cmd('Saw plot')
  t.is_told('.svg, but found no viewer')
end

tests[':Saw sweep shows the table that saw sweep prints, in one split'] = function()
  t.open_slider()
  for _, longest in ipairs({ '2', '3' }) do
    vim.cmd.Saw({ 'sweep', longest })
    local printed = vim.fn.system({ 'saw', 'sweep', '--max-window', longest, 'slider.saw' })
    t.becomes(t.other_windows, printed:match('\n(window .*)\n'))
  end
  t.type('<C-W>jq')
  t.equal(#vim.api.nvim_list_wins(), 1)
end

tests['a table is marked when its model changes, but not for a comment'] = function()
  t.open_slider()
  vim.cmd('Saw sweep 2')
  t.comes_to_hold(t.other_windows, 'safe up to')
  local current = t.other_windows()
  t.type('ggO# A note<Esc>')
  t.becomes(t.diagnostics, { '16 INFO safe' })
  t.equal(t.other_windows(), current)
  t.widen_slider()
  t.becomes(t.other_windows, 'Out of date: the model has changed.\n' .. current)
end

tests['the lens runs its commands'] = function()
  local pictures = watch_viewer()
  t.open_slider()
  t.comes_to_hold(t.virtual_text, 'safe')
  t.will_choose('lot')
  t.type('G')
  vim.lsp.codelens.run()
  t.becomes(function()
    return #pictures
  end, 1)
end

tests['a stopped server leaves no verdict, and :Saw restart brings it back'] = function()
  t.open_slider()
  t.comes_to_hold(t.virtual_text, 'safe')
  t.client():stop(true)
  t.becomes(t.statusline, '')
  t.becomes(t.diagnostics, {})
  t.becomes(t.virtual_text, '')

  t.widen_slider()
  vim.cmd('Saw restart')
  t.becomes(t.statusline, '✗ unsafe')

  local before = t.client().id
  vim.cmd('Saw restart')
  t.becomes(t.statusline, '✗ unsafe')
  t.becomes(t.diagnostics, { '14 ERROR broken-limit', '15 ERROR unsafe' })
  assert(t.client().id ~= before)
  vim.cmd([[/^initial/s/3/1/g]])
  t.becomes(t.statusline, 'changed')
  t.becomes(t.diagnostics, {})
end

tests['misuse gets an explanation'] = function()
  vim.cmd('Saw verify')
  t.is_told(':set filetype=saw')
  vim.cmd('Saw prove')
  t.is_told('`prove` is not one of bounds, cancel, ')
  vim.cmd('Saw sweep many')
  t.is_told(':Saw sweep [longest window]')
  vim.cmd('Saw plot x')
  t.is_told(':Saw plot [across up]')
end

tests['subcommands complete'] = function()
  t.equal(vim.fn.getcompletion('Saw s', 'cmdline'), { 'status', 'sweep' })
  t.equal(vim.fn.getcompletion('Saw sweep ', 'cmdline'), {})
end

return tests
