if vim.b.did_ftplugin then
  return
end
vim.b.did_ftplugin = 1

vim.bo.commentstring = '# %s'
vim.bo.comments = ':##,:#'
vim.opt_local.formatoptions:remove('t')
vim.b.undo_ftplugin = 'setlocal commentstring< comments< formatoptions<'

-- With the default 'fileformats', a file with CR line ends is read as one line.
local bufnr = vim.api.nvim_get_current_buf()
if vim.fn.line('$') == 1 and not vim.bo.endofline and vim.api.nvim_get_current_line():find('\r') then
  vim.schedule(function()
    if vim.api.nvim_buf_is_loaded(bufnr) and not vim.bo[bufnr].modified then
      vim.api.nvim_buf_call(bufnr, function()
        vim.cmd('silent edit ++fileformat=mac')
      end)
    end
  end)
end

-- Neovim only logs a server that it cannot find, which looks like a plugin that does nothing.
if vim.g.loaded_saw and vim.g.saw_autostart ~= false and not vim.lsp.get_clients({ name = 'saw' })[1] then
  local version, fault = require('saw.program').probe()
  if not version then
    vim.notify_once(('saw: %s. See :checkhealth saw'):format(fault), vim.log.levels.WARN)
  end
end
