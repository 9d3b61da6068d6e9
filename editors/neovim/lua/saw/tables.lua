--- Tables in splits. Each shows its progress, then its result, and says when that is out of date.
local M = {}

local server = require('saw.server')

---@class saw.Result
---@field version integer
---@field revision? integer
---@field complete? boolean
---@field text? string
---@field csv? string
---@field files string[]

---@class saw.Table
---@field model integer the buffer that it is about
---@field reads_text boolean whether any edit outdates it, and not just a change of the model
---@field cancel? fun() while the result is awaited
---@field result? saw.Result while that is current

--- By the split's buffer.
---@type table<integer, saw.Table>
local tables = {}

local group = vim.api.nvim_create_augroup('saw.tables', {})
local marks = vim.api.nvim_create_namespace('saw.tables')

---@param bufnr integer
---@param last integer the lines before this one are replaced; -1 for all
---@param lines string[]
local function write(bufnr, last, lines)
  vim.bo[bufnr].modifiable = true
  vim.api.nvim_buf_set_lines(bufnr, 0, last, false, lines)
  vim.bo[bufnr].modifiable = false
  local height = math.max(1, math.min(vim.api.nvim_buf_line_count(bufnr), math.floor(vim.o.lines / 2)))
  for _, window in ipairs(vim.fn.win_findbuf(bufnr)) do
    vim.api.nvim_win_set_height(window, height)
    vim.api.nvim_win_set_cursor(window, { 1, 0 })
  end
end

---@param bufnr integer
---@param shown saw.Table
local function outdate_if_old(bufnr, shown)
  local result, status = shown.result, require('saw.status').get(shown.model)
  if not result then
    return
  end
  local is_same_text = status and status.version == result.version
  if status and status.revision == result.revision and (is_same_text or not shown.reads_text) then
    return
  end
  shown.result = nil
  write(bufnr, 0, { 'Out of date: the model has changed.' })
  vim.api.nvim_buf_set_extmark(bufnr, marks, 0, 0, { line_hl_group = 'WarningMsg' })
  local last = vim.api.nvim_buf_line_count(bufnr)
  vim.api.nvim_buf_set_extmark(bufnr, marks, 1, 0, { end_row = last, hl_group = 'Comment', strict = false })
end

--- Opens the split of this name, or reuses it.
---@param name string
---@return integer bufnr
local function split(name)
  local bufnr = vim.fn.bufadd(name)
  vim.bo[bufnr].buftype = 'nofile'
  vim.bo[bufnr].bufhidden = 'wipe'
  vim.bo[bufnr].swapfile = false
  vim.fn.bufload(bufnr)
  vim.api.nvim_buf_clear_namespace(bufnr, marks, 0, -1)
  vim.keymap.set('n', 'q', '<Cmd>close<CR>', { buffer = bufnr, desc = 'Close the table' })
  if vim.fn.bufwinid(bufnr) == -1 then
    local window = vim.api.nvim_open_win(bufnr, false, { split = 'below', height = 1 })
    vim.wo[window][0].wrap = false
  end
  return bufnr
end

---@param bufnr integer
local function forget(bufnr)
  local shown = tables[bufnr]
  tables[bufnr] = nil
  if shown and shown.cancel then
    shown.cancel()
  end
end

--- Closes the splits that still wait for a result about a model.
---@param model integer
function M.abandon(model)
  for bufnr, shown in pairs(tables) do
    if shown.model == model and shown.cancel then
      vim.api.nvim_buf_delete(bufnr, { force = true })
    end
  end
end

--- Shows the result of the command `saw.{kind}` in a split.
---@param kind 'sweep'|'bounds'|'tune'|'run'
---@param model integer
---@param options table<string, any>
function M.request(kind, model, options)
  local name = ('saw://%s/%s'):format(vim.fn.fnamemodify(vim.api.nvim_buf_get_name(model), ':t'), kind)
  ---@type saw.Table
  local shown = { model = model, reads_text = kind == 'tune' }
  local bufnr = -1
  shown.cancel = server.execute('saw.' .. kind, model, options, function(result)
    if tables[bufnr] ~= shown then
      return
    end
    shown.cancel, shown.result = nil, result
    write(bufnr, -1, vim.split(result.text or result.csv, '\r?\n', { trimempty = true }))
    outdate_if_old(bufnr, shown)
    if kind == 'tune' then
      vim.keymap.set('n', 'p', function()
        server.open_pictures(result)
      end, { buffer = bufnr, desc = 'Plot the table' })
    end
    if result.complete == false then
      server.say('the time limit cut the table short', vim.log.levels.WARN)
    end
  end, function()
    if tables[bufnr] == shown then
      vim.api.nvim_buf_delete(bufnr, { force = true })
    end
  end)
  if shown.cancel then
    bufnr = split(name)
    forget(bufnr)
    tables[bufnr] = shown
    write(bufnr, -1, { 'Working… (:Saw cancel stops it)' })
  end
end

vim.api.nvim_create_autocmd('BufWipeout', {
  group = group,
  desc = 'Stop the work for a table that is closed',
  callback = function(event)
    forget(event.buf)
  end,
})

vim.api.nvim_create_autocmd('User', {
  group = group,
  pattern = 'SawStatus',
  desc = 'Mark the tables of a model that has changed',
  callback = function(event)
    local model = event.data.buf
    vim.schedule(function()
      if not require('saw.status').get(model) then
        M.abandon(model)
      end
      for bufnr, shown in pairs(tables) do
        if shown.model == model then
          outdate_if_old(bufnr, shown)
        end
      end
    end)
  end,
})

vim.api.nvim_create_autocmd('LspProgress', {
  group = group,
  desc = 'Show what the server is doing in the tables that wait for it',
  callback = function(event)
    local client, progress = vim.lsp.get_client_by_id(event.data.client_id), event.data.params.value
    if not client or client.name ~= 'saw' or progress.kind == 'end' then
      return
    end
    local line = ('%s: %d%% (:Saw cancel stops it)'):format(progress.title, progress.percentage or 0)
    for bufnr, shown in pairs(tables) do
      if shown.cancel then
        write(bufnr, -1, { vim.fn.strtrans(line) })
      end
    end
  end,
})

return M
