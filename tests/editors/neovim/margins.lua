-- Margins, bounds and tuning.
local t = require('support')
local tests = {}

local function hints()
  local labels = vim.tbl_map(function(each)
    return each.inlay_hint.label
  end, vim.lsp.inlay_hint.get({ bufnr = 0 }))
  return table.concat(labels, '\n')
end

local function open_heater()
  t.open('editors/models/heater.saw')
  t.becomes(t.statusline, '✓ safe')
  t.comes_to_hold(hints, 'to spare')
  return tonumber(hints():match('(%d+)%% to spare'))
end

tests['a change of gain and a save change the margin'] = function()
  local before = open_heater()
  vim.cmd([[/^const kp/s/3/5/]])
  t.becomes(hints, '')
  vim.cmd.write()
  t.comes_to_hold(hints, ('was %d%%'):format(before))
  assert(tonumber(hints():match('(%d+)%% to spare')) > before, hints())
  t.comes_to_hold(t.screen, hints())

  vim.cmd('Saw')
  t.is_told(hints())
  t.type('gg')
  vim.cmd('Saw margins')
  t.equal(vim.fn.getline('.'), 'safe temperature in [-0.5, 0.5]')
end

tests['a hover gives the bounds, and keeps their brackets on screen'] = function()
  open_heater()
  t.type('5G$K')
  t.comes_to_hold(t.screen, 'stays in [-0.')
end

tests['a model with no limit gets a safe set from its bounds'] = function()
  open_heater()
  vim.cmd('g/^safe/d | write')
  t.becomes(t.statusline, 'nothing to check')
  t.becomes(function()
    return #require('saw').status().remedies
  end, 1)
  t.will_choose('Add a safe set')
  t.type('Ggra')
  t.comes_to_hold(t.text, '\nsafe temperature in [')
  vim.cmd.write()
  t.becomes(t.statusline, '✓ safe')
end

tests[':Saw bounds and :Saw run fill a split'] = function()
  open_heater()
  vim.cmd('Saw bounds')
  t.comes_to_hold(t.other_windows, '\nintegral ')
  vim.cmd('Saw run')
  t.comes_to_hold(t.other_windows, 'time,period,missed,temperature,power,integral\n0,')
end

tests[':Saw tune shows what saw tune prints, until the text changes'] = function()
  open_heater()
  t.equal(vim.fn.getcompletion('Saw tune k', 'cmdline'), { 'kp', 'ki' })
  vim.cmd('Saw tune kp -1 5 3')
  t.comes_to_hold(t.other_windows, 'most to spare')
  local printed = vim.fn.system({ 'saw', 'tune', 'heater.saw', 'kp', '-1', '5', '--steps', '3' })
  assert(printed:find(t.other_windows(), 1, true), printed)
  vim.cmd([[/^const ki/s/4/5/]])
  t.comes_to_hold(t.other_windows, 'Out of date')
  vim.cmd('Saw tune kd')
  t.is_told('kp, ki')
end

tests['long work shows its progress, lets typing go on, and can be cancelled'] = function()
  vim.lsp.config('saw', { settings = { saw = { verify = 'manual', effort = 1e6, timeLimit = 0 } } })
  t.open('editors/models/borderline.saw')
  t.becomes(t.statusline, 'not verified')
  local titles = { sweep = 'Tolerated misses of', bounds = 'Bounds of', ['tune drift'] = 'Tuning drift' }
  for command, title in pairs(titles) do
    vim.cmd('Saw ' .. command)
    t.comes_to_hold(t.other_windows, title)
    t.type('ggO# A note<Esc>')
    t.becomes(function()
      return require('saw').status().version
    end, vim.b.changedtick)
    vim.cmd('Saw cancel')
    t.equal(t.other_windows(), '')
  end
  t.equal(t.messages, {})
end

tests['a changed data file makes the verdict stale'] = function()
  vim.fn.writefile({ '0.1' }, 'friction.csv')
  t.open_slider()
  vim.cmd([[2s/0.1/load("friction.csv")/ | write]])
  t.becomes(t.statusline, '✓ safe')
  vim.fn.writefile({ '-5' }, 'friction.csv')
  t.becomes(t.statusline, 'changed')
  vim.cmd.write()
  t.becomes(t.statusline, '✗ unsafe')
end

return tests
