--- Keeps what the server last said about each buffer, and shows it as a code lens.
local M = {}

---@alias saw.State 'safe'|'unsafe'|'unknown'|'invalid'|'unverified'|'stale'|'running'|'failed'

---@class saw.Status
---@field state saw.State
---@field summary string one line of plain text
---@field details string[] the facts behind a verdict, a line each
---@field checked? 'always'|'samples' when a verdict requires the safe set to hold
---@field seconds? number how long the verdict took

---@class saw.Notification: saw.Status
---@field uri string
---@field version integer

---@type table<integer, saw.Notification>
local latest = {}

local verdicts = { safe = true, unsafe = true, unknown = true }

---@param bufnr integer
local function announce(bufnr)
  vim.api.nvim_exec_autocmds('User', { pattern = 'SawStatus', modeline = false, data = { buf = bufnr } })
  vim.cmd.redrawstatus({ bang = true })
end

--- From 0.12, Neovim keeps lenses up to date once this has turned them on.
---@type fun(enable: boolean, filter: { bufnr: integer })?
local enable_lenses = rawget(vim.lsp.codelens, 'enable')

---@param client vim.lsp.Client
---@param bufnr integer
local function refresh_lens(client, bufnr)
  if vim.g.saw_lens == false then
    return
  elseif not enable_lenses then
    -- `vim.lsp.codelens.refresh` drops a call while another is under way, which could leave an old
    -- verdict on show.
    local params = { textDocument = vim.lsp.util.make_text_document_params(bufnr) }
    client:request('textDocument/codeLens', params, nil, bufnr)
  elseif not latest[bufnr] then
    enable_lenses(true, { bufnr = bufnr })
  end
end

--- Handles `saw/status`.
---@param status saw.Notification
---@param client_id integer
function M.receive(status, client_id)
  local client = vim.lsp.get_client_by_id(client_id)
  if not client then
    return
  end
  for bufnr in pairs(client.attached_buffers) do
    if vim.api.nvim_buf_get_name(bufnr) == vim.uri_to_fname(status.uri) then
      refresh_lens(client, bufnr)
      latest[bufnr] = vim.tbl_map(function(value)
        return value ~= vim.NIL and value or nil
      end, status)
      announce(bufnr)
    end
  end
end

--- The state of a buffer's present text. A verdict on an older text is never passed on.
---@param bufnr integer
---@return saw.Status?
function M.get(bufnr)
  local status = latest[bufnr]
  if not status then
    return nil
  end
  if verdicts[status.state] and status.version ~= vim.lsp.util.buf_versions[bufnr] then
    return { state = 'stale', summary = 'the text has changed', details = {} }
  end
  return vim.deepcopy(status)
end

vim.api.nvim_create_autocmd('LspDetach', {
  group = vim.api.nvim_create_augroup('saw.status', {}),
  desc = 'Drop a verdict that no server is left to withdraw',
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'saw' then
      latest[event.buf] = nil
      if not enable_lenses then
        vim.lsp.codelens.clear(client.id, event.buf)
      end
      announce(event.buf)
    end
  end,
})

return M
