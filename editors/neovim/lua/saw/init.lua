--- The plugin's public functions. `:help saw-api` describes them.
local M = {}

local server = require('saw.server')

---@type table<saw.State, string>
local labels = {
  safe = 'safe',
  unsafe = 'unsafe',
  unknown = 'unknown',
  running = 'verifying…',
  stale = 'changed',
  unverified = 'not verified',
  invalid = 'has errors',
  failed = 'failed',
}

---@type table<saw.State, string?>
local marks = { safe = '✓ ', unsafe = '✗ ', unknown = '? ' }

local stop_timeout_ms = 2000

---@param bufnr? integer
---@return integer
local function resolve(bufnr)
  return (bufnr and bufnr ~= 0) and bufnr or vim.api.nvim_get_current_buf()
end

--- Verifies the buffer's text, saved or not.
---@param opts? { bufnr?: integer }
function M.verify(opts)
  server.execute('saw.verify', resolve(opts and opts.bufnr), {})
end

--- Verifies with ten times the effort and the time of the last attempt.
---@param opts? { bufnr?: integer }
function M.harder(opts)
  server.execute('saw.tryHarder', resolve(opts and opts.bufnr), {})
end

--- Stops all work on the buffer.
---@param opts? { bufnr?: integer }
function M.cancel(opts)
  local bufnr = resolve(opts and opts.bufnr)
  require('saw.tables').abandon(bufnr)
  server.execute('saw.cancel', bufnr, {})
end

--- Draws each limited value over time, and any counterexample, and opens the pictures.
---@param opts? { bufnr?: integer }
function M.envelope(opts)
  local bufnr = resolve(opts and opts.bufnr)
  local status = M.status(bufnr)
  server.execute('saw.envelope', bufnr, { file = true }, server.open_pictures)
  if status and status.state == 'unsafe' then
    server.execute('saw.run', bufnr, { file = true }, server.open_pictures)
  end
end

--- Draws the verdict, and opens the pictures with `vim.ui.open`.
---@param opts? { bufnr?: integer, axes?: string[] }
function M.plot(opts)
  local bufnr, axes = resolve(opts and opts.bufnr), opts and opts.axes
  local status = M.status(bufnr)
  if status and status.prefersEnvelope and not axes then
    return M.envelope({ bufnr = bufnr })
  end
  server.execute('saw.plot', bufnr, { axes = axes, file = true }, server.open_pictures)
end

--- Shows the table of tolerated misses in a split.
---@param opts? { bufnr?: integer, longest?: integer }
function M.sweep(opts)
  require('saw.tables').request('sweep', resolve(opts and opts.bufnr), { longest = opts and opts.longest })
end

--- Shows in a split how far each state, memory and input can go.
---@param opts? { bufnr?: integer }
function M.bounds(opts)
  require('saw.tables').request('bounds', resolve(opts and opts.bufnr), {})
end

--- Shows in a split the verdict and the least margin at several values of a constant.
---@param opts { bufnr?: integer, name?: string, low?: number, high?: number, steps?: integer }
function M.tune(opts)
  local options = { name = opts.name, low = opts.low, high = opts.high, steps = opts.steps, file = true }
  require('saw.tables').request('tune', resolve(opts.bufnr), options)
end

--- Shows the counterexample, or else the run that comes closest to a limit, as CSV in a split.
---@param opts? { bufnr?: integer }
function M.run(opts)
  require('saw.tables').request('run', resolve(opts and opts.bufnr), {})
end

--- Fills the window's location list with the limits, the tightest first, and goes to that one.
---@return nil
function M.margins()
  local bufnr = vim.api.nvim_get_current_buf()
  local status, client = M.status(bufnr), vim.lsp.get_clients({ name = 'saw', bufnr = bufnr })[1]
  local encoding = client and client.offset_encoding --[[@as 'utf-8'|'utf-16'|'utf-32'?]]
  local items = vim.tbl_map(function(margin)
    local location = { uri = vim.uri_from_bufnr(bufnr), range = margin.range }
    local item = vim.lsp.util.locations_to_items({ location }, encoding)[1]
    return vim.tbl_extend('force', item or {}, { text = require('saw.status').describe(margin) })
  end, status and status.margins or {})
  if not items[1] then
    return server.say('there are no margins yet; they follow a verdict', vim.log.levels.WARN)
  end
  vim.fn.setloclist(0, {}, ' ', { title = 'Margins', items = items })
  vim.cmd.lfirst()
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
    return server.say(fault .. '. See :checkhealth saw', vim.log.levels.ERROR)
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
  return (marks[status.state] or '') .. (status.label or labels[status.state])
end

return M
