--- The `:Saw` command.
local M = {}

local saw = require('saw')

---@class saw.Subcommand
---@field usage string
---@field accepts fun(args: string[]): boolean
---@field run fun(args: string[])

---@param name string
---@param run fun()
---@return saw.Subcommand
local function plain(name, run)
  return {
    usage = name,
    accepts = vim.tbl_isempty,
    run = function()
      run()
    end,
  }
end

--- The verdict, the tightest margin and the details, without the backticks that mark source text.
local function print_status()
  local status = saw.status()
  if not status then
    return vim.notify('saw: no server looks after this buffer')
  end
  local lines = { status.summary, unpack(status.details) }
  local tightest = status.margins and status.margins[1]
  if tightest then
    table.insert(lines, 2, require('saw.status').describe(tightest))
  end
  vim.notify((table.concat(lines, '\n  '):gsub('`', '')))
end

---@type table<string, saw.Subcommand>
local subcommands = {
  verify = plain('verify', saw.verify),
  cancel = plain('cancel', saw.cancel),
  restart = plain('restart', saw.restart),
  status = plain('status', print_status),
  harder = plain('harder', saw.harder),
  margins = plain('margins', saw.margins),
  bounds = plain('bounds', saw.bounds),
  envelope = plain('envelope', saw.envelope),
  run = plain('run', saw.run),
  tune = {
    usage = 'tune constant [low high [steps]]',
    accepts = function(args)
      local has_range = tonumber(args[2]) ~= nil and tonumber(args[3]) ~= nil
      return #args <= 1 or (has_range and table.concat(args, ' ', 4):match('^%d*$') ~= nil)
    end,
    run = function(args)
      local steps = args[4] and vim.fn.str2nr(args[4])
      saw.tune({ name = args[1], low = tonumber(args[2]), high = tonumber(args[3]), steps = steps })
    end,
  },
  plot = {
    usage = 'plot [across up]',
    accepts = function(args)
      return #args == 0 or #args == 2
    end,
    run = function(args)
      saw.plot({ axes = args[1] and args })
    end,
  },
  sweep = {
    usage = 'sweep [longest window]',
    accepts = function(args)
      return table.concat(args, ' '):match('^%d*$') ~= nil
    end,
    run = function(args)
      saw.sweep({ longest = args[1] and vim.fn.str2nr(args[1]) })
    end,
  },
}

local names = vim.tbl_keys(subcommands)
table.sort(names)

--- Runs the subcommand that the first word names, or `status` if there is none.
---@param words string[]
function M.run(words)
  local subcommand = subcommands[words[1] or 'status']
  local args = vim.list_slice(words, 2)
  if not subcommand then
    local message = ('saw: `%s` is not one of %s'):format(words[1], table.concat(names, ', '))
    vim.notify(message, vim.log.levels.ERROR)
  elseif not subcommand.accepts(args) then
    vim.notify('saw: the usage is :Saw ' .. subcommand.usage, vim.log.levels.ERROR)
  else
    subcommand.run(args)
  end
end

--- Completes the subcommand's name, and the constant to tune.
---@param lead string the word so far
---@param line string the command line
---@return string[]
function M.complete(lead, line)
  local candidates = line:match('Saw%s+%S*$') and names or {}
  local status = line:match('Saw%s+tune%s+%S*$') and saw.status()
  for _, constant in ipairs(status and status.constants or {}) do
    table.insert(candidates, constant.name)
  end
  return vim.tbl_filter(function(name)
    return vim.startswith(name, lead)
  end, candidates)
end

return M
