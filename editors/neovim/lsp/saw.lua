---@param name string one of the plugin's functions
---@return fun(command: lsp.Command, context: table)
local function lens(name)
  return function(_, context)
    assert(require('saw')[name])({ bufnr = context.bufnr })
  end
end

---@type vim.lsp.Config
return {
  cmd = { 'saw', 'lsp' },
  filetypes = { 'saw' },
  -- A model is one file, so there is no root, and one server serves them all. Unnamed buffers wait
  -- for a name: they all have the same URI, so one would get another's verdict.
  root_dir = function(bufnr, start)
    if vim.api.nvim_buf_get_name(bufnr) ~= '' then
      return start()
    end
    -- Not local to the buffer, which loses its autocommands when it gets a name.
    vim.api.nvim_create_autocmd('BufWritePost', {
      callback = function(event)
        local is_named = event.buf == bufnr and vim.api.nvim_buf_get_name(bufnr) ~= ''
        if is_named and vim.bo[bufnr].filetype == 'saw' then
          start()
        end
        return is_named -- which deletes this autocommand
      end,
    })
  end,
  -- To Neovim, a CR without an LF is a character like any other.
  capabilities = { experimental = { sawStatus = true, sawLineFeedsOnly = true } },
  -- The server answers an edit within milliseconds; until it has, the verdict counts as stale.
  flags = { debounce_text_changes = 10, exit_timeout = false },
  handlers = {
    ['saw/status'] = function(_, status, context)
      require('saw.status').receive(status, context.client_id)
    end,
  },
  -- What the code lenses of these names do.
  commands = {
    ['saw.plot'] = lens('plot'),
    ['saw.envelope'] = lens('envelope'),
    ['saw.sweep'] = lens('sweep'),
    ['saw.bounds'] = lens('bounds'),
  },
}
