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

---@type table<string, saw.Subcommand>
local subcommands = {
  verify = plain('verify', saw.verify),
  cancel = plain('cancel', saw.cancel),
  restart = plain('restart', saw.restart),
  status = plain('status', function()
    local status = saw.status() or { summary = 'saw: no server looks after this buffer', details = {} }
    vim.notify(table.concat({ status.summary, unpack(status.details) }, '\n  '))
  end),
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

--- Completes the subcommand's name.
---@param lead string the word so far
---@param line string the command line
---@return string[]
function M.complete(lead, line)
  if not line:match('Saw%s+%S*$') then
    return {}
  end
  return vim.tbl_filter(function(name)
    return vim.startswith(name, lead)
  end, names)
end

return M
