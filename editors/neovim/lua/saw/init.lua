--- The plugin's public functions. `:help saw-api` describes them.
local M = {}

---@type table<saw.State, string>
local labels = {
  safe = '✓ safe',
  unsafe = '✗ unsafe',
  unknown = '? unknown',
  running = 'verifying…',
  stale = 'changed',
  unverified = 'not verified',
  invalid = 'has errors',
  failed = 'failed',
}

local stop_timeout_ms = 2000

---@param message string
---@param level? integer
local function say(message, level)
  vim.notify('saw: ' .. message, level)
end

---@param bufnr? integer
---@return integer
local function resolve(bufnr)
  return (bufnr and bufnr ~= 0) and bufnr or vim.api.nvim_get_current_buf()
end

---@param bufnr integer
---@return string
local function why_unattached(bufnr)
  if vim.bo[bufnr].filetype ~= 'saw' then
    return 'this buffer is not a model. For a classic file, use :set filetype=saw'
  elseif vim.api.nvim_buf_get_name(bufnr) == '' then
    return 'write this buffer to a file first'
  end
  return 'no server is attached. See :checkhealth saw'
end

--- Runs one of the server's commands on a buffer, and reports a failure.
---@param command string
---@param bufnr? integer
---@param options table<string, any>
---@param on_result? fun(result: any)
local function execute(command, bufnr, options, on_result)
  bufnr = resolve(bufnr)
  local client = vim.lsp.get_clients({ name = 'saw', bufnr = bufnr })[1]
  if not client then
    return say(why_unattached(bufnr), vim.log.levels.ERROR)
  end
  options.uri = vim.uri_from_bufnr(bufnr)
  client:request('workspace/executeCommand', { command = command, arguments = { options } }, function(err, result)
    if err then
      say(err.message, vim.log.levels.ERROR)
    elseif on_result then
      on_result(result)
    end
  end, bufnr)
end

--- Shows text in a split, which the next call reuses.
---@param name string
---@param text string
local function show(name, text)
  local bufnr = vim.fn.bufadd(name)
  vim.bo[bufnr].buftype = 'nofile'
  vim.bo[bufnr].bufhidden = 'wipe'
  vim.bo[bufnr].swapfile = false
  vim.fn.bufload(bufnr)
  local lines = vim.split(text, '\n', { trimempty = true })
  vim.bo[bufnr].modifiable = true
  vim.api.nvim_buf_set_lines(bufnr, 0, -1, false, lines)
  vim.bo[bufnr].modifiable = false
  vim.keymap.set('n', 'q', '<Cmd>close<CR>', { buffer = bufnr, desc = 'Close the table' })
  if vim.fn.bufwinid(bufnr) == -1 then
    local height = math.max(1, math.min(#lines, math.floor(vim.o.lines / 2)))
    vim.api.nvim_open_win(bufnr, false, { split = 'below', height = height })
  end
end

--- Verifies the buffer's text, saved or not.
---@param opts? { bufnr?: integer }
function M.verify(opts)
  execute('saw.verify', opts and opts.bufnr, {})
end

--- Stops the buffer's verification, plot and sweep.
---@param opts? { bufnr?: integer }
function M.cancel(opts)
  execute('saw.cancel', opts and opts.bufnr, {})
end

--- Draws the verdict, and opens the pictures with `vim.ui.open`.
---@param opts? { bufnr?: integer, axes?: string[] }
function M.plot(opts)
  opts = opts or {}
  execute('saw.plot', opts.bufnr, { axes = opts.axes, file = true }, function(result)
    local message = 'drew ' .. table.concat(result.files, ' and ')
    for _, file in ipairs(result.files) do
      local _, fault = vim.ui.open(file)
      if fault then
        return say(message .. ', but found no viewer', vim.log.levels.WARN)
      end
    end
    say(message)
  end)
end

--- Shows the table of tolerated misses in a split.
---@param opts? { bufnr?: integer, longest?: integer }
function M.sweep(opts)
  opts = opts or {}
  local name = vim.fn.fnamemodify(vim.api.nvim_buf_get_name(resolve(opts.bufnr)), ':t')
  execute('saw.sweep', opts.bufnr, { longest = opts.longest }, function(result)
    show(('saw://%s/sweep'):format(name), result.text)
    if not result.complete then
      say('the time limit cut the table short', vim.log.levels.WARN)
    end
  end)
end

--- Stops the server, and starts it again for every open model.
---@return nil
function M.restart()
  for _, client in ipairs(vim.lsp.get_clients({ name = 'saw' })) do
    local function is_gone()
      return vim.lsp.get_client_by_id(client.id) == nil
    end
    client:stop()
    if not vim.wait(stop_timeout_ms, is_gone, 10) then
      client:stop(true)
      vim.wait(stop_timeout_ms, is_gone, 10)
    end
  end
  local version, fault = require('saw.program').probe()
  if not version then
    return say(fault .. '. See :checkhealth saw', vim.log.levels.ERROR)
  end
  for _, bufnr in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_is_loaded(bufnr) and vim.bo[bufnr].filetype == 'saw' then
      vim.bo[bufnr].filetype = 'saw' -- Setting it again starts the server.
    end
  end
end

--- The buffer's state, or nil if no server looks after it.
---@param bufnr? integer
---@return saw.Status?
function M.status(bufnr)
  return require('saw.status').get(resolve(bufnr))
end

--- A word or two for the status line; empty if the buffer is not a model.
---@param bufnr? integer
---@return string
function M.statusline(bufnr)
  local status = M.status(bufnr)
  if not status then
    return ''
  end
  return labels[status.state] .. (status.checked == 'samples' and ' at samples' or '')
end

return M
