-- What the tests do as a user would, and how they wait for the result.
local M = {}

local patience_ms = tonumber(vim.env.SAW_PATIENCE_MS) or 90000

--- What `vim.notify` has shown.
M.messages = {}

--- Runs one test once Neovim has started. An error that Neovim itself showed fails it too.
function M.main(suite, name)
  vim.notify = function(message)
    table.insert(M.messages, message)
  end
  vim.defer_fn(function()
    local ok, fault = xpcall(require(suite)[name], debug.traceback)
    if ok and vim.v.errmsg ~= '' then
      ok, fault = false, vim.v.errmsg
    end
    io.write(ok and 'passed' or fault .. '\nmessages: ' .. vim.inspect(M.messages))
    vim.cmd.qall({ bang = true })
  end, 0)
end

function M.equal(actual, expected)
  if not vim.deep_equal(actual, expected) then
    error(('expected %s, got %s'):format(vim.inspect(expected), vim.inspect(actual)), 2)
  end
end

--- Waits until `read` gives `expected`.
function M.becomes(read, expected)
  vim.wait(patience_ms, function()
    return vim.deep_equal(read(), expected)
  end, 10)
  M.equal(read(), expected)
end

--- Waits until the text that `read` gives holds `part`.
function M.comes_to_hold(read, part)
  local function holds()
    return read():find(part, 1, true) ~= nil
  end
  assert(vim.wait(patience_ms, holds, 10), ('expected %q in %q'):format(part, read()))
end

function M.is_told(part)
  M.comes_to_hold(function()
    return table.concat(M.messages, '\n')
  end, part)
end

function M.repository(path)
  return vim.env.SAW_REPOSITORY .. '/' .. path
end

--- Edits a copy of a file under tests/.
function M.open(path)
  local name = vim.fs.basename(path)
  assert(vim.uv.fs_copyfile(M.repository('tests/' .. path), name))
  vim.cmd.edit(name)
end

--- Opens the usual model, and waits for its verdict.
function M.open_slider()
  M.open('editors/models/slider.saw')
  M.becomes(M.statusline, '✓ safe')
end

--- From x = 3 and v = 3, the slider leaves its safe set at once.
function M.widen_slider()
  vim.cmd([[/^initial/s/1/3/g]])
end

function M.type(keys)
  vim.api.nvim_feedkeys(vim.keycode(keys), 'mtx', false)
end

function M.text(bufnr)
  return table.concat(vim.api.nvim_buf_get_lines(bufnr or 0, 0, -1, false), '\n')
end

--- The text of every window but the current one.
function M.other_windows()
  local texts = {}
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    if window ~= vim.api.nvim_get_current_win() then
      table.insert(texts, M.text(vim.api.nvim_win_get_buf(window)))
    end
  end
  return table.concat(texts, '\n')
end

--- What the screen shows, after concealing and with hints.
function M.screen()
  vim.o.columns = 200
  vim.cmd.redraw({ bang = true })
  local rows = {}
  for row = 1, vim.o.lines do
    local cells = {}
    for column = 1, vim.o.columns do
      cells[column] = vim.fn.screenstring(row, column)
    end
    rows[row] = vim.trim(table.concat(cells))
  end
  return table.concat(rows, '\n')
end

--- The status line item, as the help page writes it.
function M.statusline()
  return vim.api.nvim_eval_statusline("%{v:lua.require'saw'.statusline()}", {}).str
end

--- Each diagnostic, as "line severity code".
function M.diagnostics()
  local found = vim.tbl_map(function(each)
    return ('%d %s %s'):format(each.lnum + 1, vim.diagnostic.severity[each.severity], each.code)
  end, vim.diagnostic.get(0))
  table.sort(found)
  return found
end

--- All the text that is drawn beside the buffer's own, such as lenses.
function M.virtual_text()
  -- From 0.12, a lens is a line of its own, and is placed when its window is drawn.
  vim.cmd.redraw()
  local chunks = {}
  for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(0, -1, 0, -1, { details = true })) do
    for _, line in ipairs(mark[4].virt_lines or { mark[4].virt_text }) do
      for _, chunk in ipairs(line) do
        table.insert(chunks, chunk[1])
      end
    end
  end
  return table.concat(chunks)
end

--- Answers the next menu with the entry that holds `part`.
function M.will_choose(part)
  vim.ui.select = function(items, options, on_choice)
    local labels = vim.tbl_map(options.format_item, items)
    for index, label in ipairs(labels) do
      if label:find(part, 1, true) then
        return on_choice(items[index], index)
      end
    end
    error(('expected %q in %s'):format(part, vim.inspect(labels)))
  end
end

function M.client()
  return vim.lsp.get_clients({ name = 'saw' })[1]
end

return M
