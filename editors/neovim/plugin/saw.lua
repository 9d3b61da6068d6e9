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
  desc = 'Verify, plot, bound or tune the model in this buffer',
  complete = function(lead, line)
    return require('saw.command').complete(lead, line)
  end,
})

local group = vim.api.nvim_create_augroup('saw', {})

vim.api.nvim_create_autocmd('LspAttach', {
  group = group,
  desc = 'Follow the edits of a model, and show its margins, which are inlay hints',
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'saw' then
      require('saw.sync').watch(event.buf)
      if vim.g.saw_hints ~= false then
        vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
      end
    end
  end,
})

vim.api.nvim_create_autocmd({ 'BufFilePre', 'BufFilePost' }, {
  group = group,
  desc = 'Follow a model to its new name',
  callback = function(event)
    if vim.bo[event.buf].filetype == 'saw' then
      local sync = require('saw.sync')
      local step = event.event == 'BufFilePre' and sync.before_rename or sync.after_rename
      step(event.buf)
    end
  end,
})

if vim.g.saw_autostart ~= false then
  vim.lsp.enable('saw')
end
