--- Keeps the server's copy of a buffer current where Neovim's own client does not.
local M = {}

--- The buffers whose edits are watched here.
---@type table<integer, true?>
local watched = {}

--- The client of each buffer that is being renamed.
---@type table<integer, integer?>
local renaming = {}

---@param bufnr integer
---@return vim.lsp.Client?
local function client_of(bufnr)
  return vim.lsp.get_clients({ name = 'saw', bufnr = bufnr })[1]
end

--- Sends the text, unless Neovim has taken note of this edit.
---@param bufnr integer
---@param tick integer
local function send_if_missed(bufnr, tick)
  local client, versions = client_of(bufnr), vim.lsp.util.buf_versions
  if not client or not vim.api.nvim_buf_is_loaded(bufnr) or versions[bufnr] >= tick then
    return
  end
  versions[bufnr] = vim.api.nvim_buf_get_changedtick(bufnr)
  local text = table.concat(vim.api.nvim_buf_get_lines(bufnr, 0, -1, false), '\n') .. '\n'
  client:notify('textDocument/didChange', {
    textDocument = { uri = vim.uri_from_bufnr(bufnr), version = versions[bufnr] },
    contentChanges = { { text = text } },
  })
end

--- After one edit with no server attached, Neovim 0.11 reports no more edits of that buffer, even
--- to a server that attaches later.
---@param bufnr integer
function M.watch(bufnr)
  if watched[bufnr] then
    return
  end
  watched[bufnr] = true
  vim.api.nvim_buf_attach(bufnr, false, {
    on_lines = function(_, _, tick)
      local version = vim.lsp.util.buf_versions[bufnr]
      vim.schedule(function()
        -- A save under a new name starts the versions again.
        if vim.lsp.util.buf_versions[bufnr] == version then
          send_if_missed(bufnr, tick or 0)
        end
      end)
    end,
    on_reload = function() end,
    on_detach = function()
      watched[bufnr] = nil
    end,
  })
end

--- After `:file`, Neovim would send edits under a name that it never opened, and the server would go
--- on answering for the old text. So the buffer is closed under its old name, and opened again.
---@param bufnr integer
function M.before_rename(bufnr)
  local client = client_of(bufnr)
  if client then
    renaming[bufnr] = client.id
    vim.lsp.buf_detach_client(bufnr, client.id)
  end
end

---@param bufnr integer
function M.after_rename(bufnr)
  local client_id = renaming[bufnr]
  renaming[bufnr] = nil
  if client_id and vim.api.nvim_buf_get_name(bufnr) ~= '' then
    vim.lsp.buf_attach_client(bufnr, client_id)
  end
end

return M
