--- Checks that the configured command starts our server.
local M = {}

local timeout_ms = 10000

--- Asks the server's program for its version.
---@return string? version such as "saw 0.1.0", if the program is ours
---@return string? fault why it cannot be used, otherwise
function M.probe()
  local configs = vim.lsp.config --[[@as table<string, vim.lsp.Config>]]
  local cmd = configs.saw.cmd
  if type(cmd) ~= 'table' then
    return 'a server that a function starts'
  end
  local name = cmd[1] or ''
  local path = vim.fn.exepath(name)
  if path == '' then
    return nil, ('the program `%s` was not found'):format(name)
  end

  -- Whatever comes before `lsp` starts the program, and may be a wrapper.
  local probe = { path }
  while cmd[#probe + 1] and cmd[#probe + 1] ~= 'lsp' do
    table.insert(probe, cmd[#probe + 1])
  end
  table.insert(probe, '--version')

  local started, process = pcall(vim.system, probe, { text = true })
  if not started then
    return nil, ('%s does not run here'):format(path)
  end
  local version = ((process:wait(timeout_ms) or {}).stdout or ''):match('^saw %d%S*')
  if not version then
    return nil, ("%s is another program (perhaps Galois' SAW)"):format(path)
  end
  return version
end

return M
