---@type vim.lsp.Config
return {
  cmd = { 'saw', 'lsp' },
  filetypes = { 'saw' },
  -- A model is one file, so there is no root, and one server serves them all.
  capabilities = { experimental = { sawStatus = true } },
  -- The server answers an edit within milliseconds; until it has, the verdict counts as stale.
  flags = { debounce_text_changes = 10, exit_timeout = false },
  handlers = {
    ['saw/status'] = function(_, status, context)
      require('saw.status').receive(status, context.client_id)
    end,
  },
  -- What the code lenses of these names do.
  commands = {
    ['saw.plot'] = function(_, context)
      require('saw').plot({ bufnr = context.bufnr })
    end,
    ['saw.sweep'] = function(_, context)
      require('saw').sweep({ bufnr = context.bufnr })
    end,
  },
}
