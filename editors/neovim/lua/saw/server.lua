--- Sends commands to the server.
local M = {}

---@param message string
---@param level? integer
function M.say(message, level)
  vim.notify('saw: ' .. message, level)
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
---@param bufnr integer
---@param options table<string, any>
---@param on_result? fun(result: any)
---@param on_failure? fun()
---@return fun()? cancel nil if there is no server to ask
function M.execute(command, bufnr, options, on_result, on_failure)
  local client = vim.lsp.get_clients({ name = 'saw', bufnr = bufnr })[1]
  if not client then
    M.say(why_unattached(bufnr), vim.log.levels.ERROR)
    return nil
  end
  options.uri = vim.uri_from_bufnr(bufnr)
  local params = { command = command, arguments = { options } }
  local _, id = client:request('workspace/executeCommand', params, function(err, result)
    if err then
      local is_overtaken = err.code == vim.lsp.protocol.ErrorCodes.ContentModified
      M.say(is_overtaken and 'the model changed before the work was done' or err.message, vim.log.levels.ERROR)
      if on_failure then
        on_failure()
      end
    elseif on_result then
      on_result(result)
    end
  end, bufnr)
  return function()
    if id and client.requests[id] then
      client:cancel_request(id)
    end
  end
end

--- Opens the pictures among a result's files with `vim.ui.open`.
---@param result { files: string[] }
function M.open_pictures(result)
  local pictures = vim.tbl_filter(function(file)
    return vim.endswith(file, '.svg')
  end, result.files)
  local message = 'drew ' .. table.concat(pictures, ' and ')
  for _, file in ipairs(pictures) do
    local _, fault = vim.ui.open(file)
    if fault then
      return M.say(message .. ', but found no viewer', vim.log.levels.WARN)
    end
  end
  M.say(message)
end

return M
