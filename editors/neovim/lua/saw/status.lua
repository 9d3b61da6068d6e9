--- Keeps what the server last said about each buffer, and shows it as a code lens and hints.
local M = {}

---@alias saw.State 'safe'|'unsafe'|'unknown'|'invalid'|'unverified'|'stale'|'running'|'failed'

---@class saw.Margin
---@field limit string such as "x <= 1"
---@field range lsp.Range
---@field text string such as "reaches 0.81 (19% to spare)"
---@field spare? number
---@field change? string

---@class saw.Status
---@field state saw.State
---@field summary string one line of plain text
---@field details string[] the facts behind a verdict, a line each
---@field checked? 'always'|'samples' when a verdict requires the safe set to hold
---@field seconds? number how long the verdict took
---@field label? string the state with what qualifies it, such as "safe at samples"
---@field margins? saw.Margin[] the tightest first
---@field constants? { name: string, value: number }[]
---@field prefersEnvelope? boolean
---@field version? integer of the text
---@field revision? integer of the model

---@class saw.Notification: saw.Status
---@field uri string

---@type table<integer, saw.Notification>
local latest = {}

local verdicts = { safe = true, unsafe = true, unknown = true }

---@param bufnr integer
local function announce(bufnr)
  vim.api.nvim_exec_autocmds('User', { pattern = 'SawStatus', modeline = false, data = { buf = bufnr } })
  vim.cmd.redrawstatus({ bang = true })
end

--- From 0.12, Neovim follows edits with lenses once this has turned them on.
---@type fun(enable: boolean, filter: { bufnr: integer })?
local enable_lenses = rawget(vim.lsp.codelens, 'enable')

---@param client vim.lsp.Client
---@param bufnr integer
---@param now saw.Notification
local function refresh_lens(client, bufnr, now)
  local before, filter = latest[bufnr], { bufnr = bufnr }
  if vim.g.saw_lens == false then
    return
  elseif not enable_lenses then
    -- `vim.lsp.codelens.refresh` drops a call while another is under way, which could leave an old
    -- verdict on show.
    local params = { textDocument = vim.lsp.util.make_text_document_params(bufnr) }
    client:request('textDocument/codeLens', params, nil, bufnr)
  elseif not before then
    enable_lenses(true, filter)
  elseif before.version == now.version and before.summary ~= now.summary then
    -- Once a buffer has been edited, Neovim 0.12 ignores the server's requests for a refresh.
    if rawget(vim.lsp.codelens, 'is_enabled')(filter) then
      enable_lenses(false, filter)
      enable_lenses(true, filter)
    end
  end
end

--- JSON's null as nil, at every depth.
---@param value any
---@return any
local function without_nulls(value)
  if value == vim.NIL then
    return nil
  end
  return type(value) == 'table' and vim.tbl_map(without_nulls, value) or value
end

--- Margins arrive without an edit. Neovim 0.11's own refresh then passes over a hidden buffer, and
--- keeps the old hints in a window that is redrawn before the answer comes.
---@param bufnr integer
---@param before? saw.Notification
---@param now saw.Notification
local function refresh_hints(bufnr, before, now)
  local filter = { bufnr = bufnr }
  if not before or before.version ~= now.version or not vim.lsp.inlay_hint.is_enabled(filter) then
    return
  elseif not vim.deep_equal({ before.margins, before.constants }, { now.margins, now.constants }) then
    vim.lsp.inlay_hint.enable(false, filter)
    vim.lsp.inlay_hint.enable(true, filter)
  end
end

--- A margin on one line.
---@param margin saw.Margin
---@return string
function M.describe(margin)
  return ('%s: %s%s'):format(margin.limit, margin.text, margin.change and ', ' .. margin.change or '')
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
      local now = without_nulls(status)
      refresh_lens(client, bufnr, now)
      refresh_hints(bufnr, latest[bufnr], now)
      latest[bufnr] = now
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
    return { state = 'stale', summary = 'the text has changed', details = {}, revision = status.revision }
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
