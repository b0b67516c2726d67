--- Tries calls and replays logs. The path of a call is a quickfix list, which follows edits.
local execute = require('exprls.server').execute

local M = {}

local DELAY_MS = 150

---@class exprls.CallView
---@field title string
---@field rows { text: string, uri: string?, line: integer? }[]
---@field closing string[]
---@field question { name: string, choices: string[] }?

--- The quickfix list, and the buffer whose call it shows.
---@type { id: integer, buffer: integer }?
local shown

--- JSON's null may arrive as either.
---@param value any
---@return boolean
local function is_given(value)
  return value ~= nil and value ~= vim.NIL
end

---@param view exprls.CallView
---@return vim.quickfix.entry[]
local function items_of(view)
  local items = vim.tbl_map(function(row)
    return is_given(row.uri) and { filename = vim.uri_to_fname(row.uri), lnum = row.line + 1, text = row.text }
      or { text = row.text }
  end, view.rows)
  for _, line in ipairs(view.closing) do
    table.insert(items, { text = line })
  end
  return items
end

local function refresh()
  local list = shown
  if list and vim.fn.getqflist({ id = list.id }).id == list.id and vim.api.nvim_buf_is_loaded(list.buffer) then
    execute(list.buffer, 'exprls.showCall', nil, nil, function(view)
      vim.fn.setqflist({}, 'r', { id = list.id, title = view.title, items = items_of(view) })
    end, function(message)
      vim.fn.setqflist({}, 'r', { id = list.id, items = { { text = message } } })
    end)
  end
end

local latest = 0

--- Brings the list up to date shortly after an edit.
function M.refresh_soon()
  latest = latest + 1
  local mine = latest
  vim.defer_fn(function()
    if mine == latest then
      refresh()
    end
  end, DELAY_MS)
end

---@param buffer integer
---@param view exprls.CallView
local function open(buffer, view)
  vim.fn.setqflist({}, ' ', { title = view.title, items = items_of(view) })
  shown = { id = vim.fn.getqflist({ id = 0 }).id, buffer = buffer }
  local window = vim.api.nvim_get_current_win()
  vim.cmd('botright copen')
  vim.api.nvim_set_current_win(window)
end

---@param buffer integer
---@param question { name: string, choices: string[] }
local function ask(buffer, question)
  local other = {}
  ---@param value string?
  local function answer(value)
    if value then
      execute(buffer, 'exprls.answerCall', nil, value)
    end
  end
  vim.ui.select(vim.list_extend(vim.list_slice(question.choices), { other }), {
    prompt = ('Go on with %s:'):format(question.name),
    format_item = function(choice)
      return choice == other and 'another value…' or choice == '' and 'nothing' or choice
    end,
  }, function(choice)
    if choice == other then
      vim.ui.input({ prompt = question.name .. '=' }, answer)
    else
      answer(choice)
    end
  end)
end

--- Runs the command of a call's lens.
---@param command lsp.Command
---@param context { client_id: integer, bufnr: integer }
function M.show(command, context)
  execute(context.bufnr, 'exprls.showCall', command.arguments[2], nil, function(view)
    open(context.bufnr, view)
    if is_given(view.question) then
      ask(context.bufnr, view.question)
    end
  end)
end

--- `:ExprlsCall`. Without a call, it asks for one.
---@param call string
function M.try(call)
  local buffer = vim.api.nvim_get_current_buf()
  local cursor = { line = vim.fn.line('.') - 1, character = 0 }
  local range = { start = cursor, ['end'] = cursor }
  ---@param text string?
  local function write(text)
    if text and text ~= '' then
      execute(buffer, 'exprls.writeCall', range, text, function()
        open(buffer, { title = '', rows = {}, closing = {} })
        M.refresh_soon()
      end)
    end
  end
  if call ~= '' then
    return write(call)
  end
  execute(buffer, 'exprls.suggestCall', range, nil, function(suggestion)
    vim.ui.input({ prompt = 'Call: ', default = is_given(suggestion) and suggestion or '' }, write)
  end)
end

--- `:ExprlsLog`. Without a path, it takes the clipboard, or else the unnamed register.
---@param path string
function M.replay(path)
  local buffer = vim.api.nvim_get_current_buf()
  local source = path ~= '' and { path = vim.fn.fnamemodify(path, ':p') }
    or { text = vim.fn.getreg(vim.fn.has('clipboard') == 1 and '+' or '"') }
  local function replay()
    execute(buffer, 'exprls.replayLog', nil, source, function(result)
      if not result.channels then
        return open(buffer, result)
      end
      vim.ui.select(result.channels, {
        prompt = 'Which channel?',
        format_item = function(channel)
          return channel.name .. '  ' .. channel.start
        end,
      }, function(channel)
        if channel then
          source.channel = channel.name
          replay()
        end
      end)
    end)
  end
  replay()
end

return M
