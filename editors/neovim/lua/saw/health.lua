--- `:checkhealth saw`
local M = {}

---@return nil
function M.check()
  vim.health.start('saw')
  if vim.fn.has('nvim-0.11') == 0 then
    vim.health.error('this plugin needs Neovim 0.11 or later')
    return
  end

  local version, fault = require('saw.program').probe()
  if version then
    vim.health.ok('found ' .. version)
  else
    vim.health.error(
      tostring(fault),
      "Install it with `cargo install --locked --path server` in saw's source tree.",
      "Or name it: vim.lsp.config('saw', { cmd = { '/path/to/saw', 'lsp' } })"
    )
  end

  local filetype = vim.filetype.match({ filename = 'model.saw' })
  if filetype == 'saw' then
    vim.health.ok('*.saw files are models')
  else
    vim.health.warn(('*.saw files get the file type %s'):format(filetype), 'See :help saw-galois')
  end

  local client = vim.lsp.get_clients({ name = 'saw' })[1]
  if client then
    vim.health.ok(('the server runs, for %d buffer(s)'):format(vim.tbl_count(client.attached_buffers)))
  elseif vim.g.saw_autostart == false then
    vim.health.info("g:saw_autostart is off: vim.lsp.enable('saw') turns the server on")
  else
    vim.health.info('the server is not running; it starts when a model is opened')
  end
end

return M
