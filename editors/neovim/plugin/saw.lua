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
  desc = 'Show the margins, which are inlay hints',
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'saw' and vim.g.saw_hints ~= false then
      vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
    end
  end,
})

-- After `:file`, Neovim sends edits under a name that it never opened, so the server would go on
-- answering for the old text.
vim.api.nvim_create_autocmd('BufFilePre', {
  group = group,
  desc = 'Close a model under its old name, and open it under the new',
  callback = function(event)
    local bufnr = event.buf
    for _, client in ipairs(vim.lsp.get_clients({ name = 'saw', bufnr = bufnr })) do
      vim.lsp.buf_detach_client(bufnr, client.id)
      vim.schedule(function()
        if vim.api.nvim_buf_is_loaded(bufnr) and vim.bo[bufnr].filetype == 'saw' then
          vim.bo[bufnr].filetype = 'saw' -- Setting it again attaches the server.
        end
      end)
    end
  end,
})

if vim.g.saw_autostart ~= false then
  vim.lsp.enable('saw')
end
