-- Installation: the health check, the help page, and a program that is missing or not ours.
local t = require('support')
local tests = {}

local function health()
  vim.cmd('silent checkhealth saw')
  return t.text()
end

local function holds(text, part)
  assert(text:find(part, 1, true), ('expected %q in %s'):format(part, text))
end

tests['the health check passes'] = function()
  t.open_slider()
  local report = health()
  holds(report, 'OK found saw ')
  holds(report, 'OK the server runs')
  assert(not report:find('ERROR') and not report:find('WARNING'), report)
  t.equal(t.messages, {})
end

tests['a missing program is reported, with the cure'] = function()
  assert(os.remove(vim.fn.exepath('saw')))
  t.open('editors/models/slider.saw')
  t.is_told('the program `saw` was not found')
  holds(health(), 'cargo install')
end

tests['another program named saw is reported, and cmd gets past it'] = function()
  local on_path = vim.fn.exepath('saw')
  local ours = assert(vim.uv.fs_realpath(on_path))
  assert(os.remove(on_path))
  vim.fn.writefile({ '#!/bin/sh', 'echo 1.3' }, on_path)
  vim.fn.setfperm(on_path, 'rwxr-xr-x')
  holds(health(), "perhaps Galois' SAW")

  vim.lsp.config('saw', { cmd = { ours, 'lsp' } })
  t.open_slider()
end

tests["the manual's pattern keeps Galois' scripts apart"] = function()
  vim.filetype.add({ pattern = { ['.*/proofs/.*%.saw'] = 'sawscript' } })
  t.equal(vim.filetype.match({ filename = '/project/proofs/aes.saw' }), 'sawscript')
  t.equal(vim.filetype.match({ filename = '/project/models/cart.saw' }), 'saw')
end

tests['the help page covers every subcommand and function, and its links lead somewhere'] = function()
  local page = vim.api.nvim_get_runtime_file('doc/saw.txt', false)[1]
  vim.cmd.helptags(vim.fs.dirname(page))
  local tags = {}
  for _, file in ipairs(vim.api.nvim_get_runtime_file('doc/tags', true)) do
    for line in io.lines(file) do
      tags[line:match('^%S+')] = true
    end
  end
  for _, name in ipairs(vim.fn.getcompletion('Saw ', 'cmdline')) do
    assert(tags[':Saw-' .. name], name)
  end
  for name in pairs(require('saw')) do
    assert(tags['saw.' .. name .. '()'], name)
  end
  vim.cmd.help('saw')
  t.equal(vim.api.nvim_buf_get_name(0), page)
  for link in t.text():gmatch('|(%S+)|') do
    assert(tags[link], link)
  end
end

return tests
