if vim.g.loaded_saw then
  return
end
if vim.fn.has('nvim-0.11') == 0 then
  vim.notify('saw: this plugin needs Neovim 0.11 or later', vim.log.levels.WARN)
  return
end
vim.g.loaded_saw = true

vim.api.nvim_create_user_command('Saw', function(call)
  require('saw.command').run(call.fargs)
end, {
  nargs = '*',
  bar = true,
  desc = 'Verify, plot or sweep the model in this buffer',
  complete = function(lead, line)
    return require('saw.command').complete(lead, line)
  end,
})

if vim.g.saw_autostart ~= false then
  vim.lsp.enable('saw')
end
