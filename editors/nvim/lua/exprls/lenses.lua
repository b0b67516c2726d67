--- Keeps the lenses of a buffer up to date.
local titles = require('exprls.titles')

local M = {}

local DELAY_MS = 100
--- Each title takes a request, so only the lenses near a window are shown.
local MARGIN_LINES = 200

---@param buffer integer
---@return fun(lens: lsp.CodeLens): boolean
local function is_near_a_window(buffer)
  local views = vim.tbl_map(function(window)
    return { first = vim.fn.line('w0', window), last = vim.fn.line('w$', window) }
  end, vim.fn.win_findbuf(buffer))
  return function(lens)
    local line = lens.range.start.line
    return lens.command ~= nil
      or vim.iter(views):any(function(view)
        return line >= view.first - MARGIN_LINES and line <= view.last + MARGIN_LINES
      end)
  end
end

---@param client vim.lsp.Client
---@param buffer integer
function M.refresh(client, buffer)
  if client:is_stopped() or not vim.api.nvim_buf_is_loaded(buffer) then
    return
  end
  local tick = vim.b[buffer].changedtick
  local turn = (vim.b[buffer].exprls_lens_turn or 0) + 1
  vim.b[buffer].exprls_lens_turn = turn
  ---@return boolean
  local function is_current()
    return vim.lsp.buf_is_attached(buffer, client.id)
      and vim.api.nvim_buf_is_loaded(buffer)
      and vim.b[buffer].changedtick == tick
      and vim.b[buffer].exprls_lens_turn == turn
  end

  local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
  client:request('textDocument/codeLens', params, function(failure, lenses, context)
    if failure or not is_current() then
      return
    end
    lenses = vim.tbl_filter(is_near_a_window(buffer), lenses or {})
    if vim.fn.has('nvim-0.12') == 0 then
      vim.lsp.codelens.on_codelens(nil, lenses, context)
    else
      -- A user who turns on Neovim's own lenses would see each value twice.
      titles.show(client, buffer, vim.lsp.codelens.is_enabled({ bufnr = buffer }) and {} or lenses, is_current)
    end
  end, buffer)
end

--- Refreshes now, and shortly after each edit or long scroll.
---@param client vim.lsp.Client
---@param buffer integer
function M.follow(client, buffer)
  local latest, refreshed_at = 0, 1
  local function refresh_soon()
    latest = latest + 1
    local mine = latest
    refreshed_at = vim.fn.line('w0')
    vim.defer_fn(function()
      if mine == latest then
        M.refresh(client, buffer)
      end
    end, DELAY_MS)
  end

  local group = vim.api.nvim_create_augroup('exprls.lenses.' .. buffer, {})
  vim.api.nvim_create_autocmd('BufWinEnter', { group = group, buffer = buffer, callback = refresh_soon })
  vim.api.nvim_create_autocmd('WinScrolled', {
    group = group,
    buffer = buffer,
    callback = function()
      if math.abs(vim.fn.line('w0') - refreshed_at) > MARGIN_LINES / 2 then
        refresh_soon()
      end
    end,
  })
  vim.api.nvim_create_autocmd('LspDetach', {
    group = group,
    buffer = buffer,
    callback = function(event)
      if event.data.client_id == client.id then
        titles.clear(buffer)
      end
    end,
  })
  -- Unlike TextChanged, this also sees edits made by a code action or in another window.
  vim.api.nvim_buf_attach(buffer, false, {
    on_lines = function()
      refresh_soon()
      require('exprls.calls').refresh_soon()
      return client:is_stopped()
    end,
    on_reload = refresh_soon,
  })
  M.refresh(client, buffer)
end

return M
