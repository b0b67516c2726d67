--- Draws the titles of lenses at the ends of their lines, as Neovim 0.11 does by itself.
--- The lenses of Neovim 0.12 ignore the server's refresh once a buffer is edited, and so keep old values.
local M = {}

local namespace = vim.api.nvim_create_namespace('exprls.titles')

---@param buffer integer
function M.clear(buffer)
  vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
end

---@param buffer integer
---@param lenses lsp.CodeLens[] in the order of the text
local function draw(buffer, lenses)
  ---@type table<integer, [string, string][]>
  local lines = vim.defaulttable()
  for _, lens in ipairs(lenses) do
    if lens.command then
      local chunks = lines[lens.range.start.line]
      if #chunks > 0 then
        table.insert(chunks, { ' | ', 'LspCodeLensSeparator' })
      end
      table.insert(chunks, { lens.command.title, 'LspCodeLens' })
    end
  end
  M.clear(buffer)
  for line, chunks in pairs(lines) do
    vim.api.nvim_buf_set_extmark(buffer, namespace, line, 0, { virt_text = chunks, hl_mode = 'combine' })
  end
end

--- Asks for the titles that are missing, and draws them all at once.
---@param client vim.lsp.Client
---@param buffer integer
---@param lenses lsp.CodeLens[]
---@param is_current fun(): boolean
function M.show(client, buffer, lenses, is_current)
  local awaited = 1
  local function count_down()
    awaited = awaited - 1
    if awaited == 0 and is_current() then
      draw(buffer, lenses)
    end
  end
  for index, lens in ipairs(lenses) do
    if not lens.command then
      awaited = awaited + 1
      client:request('codeLens/resolve', lens, function(_, resolved)
        lenses[index] = resolved or lens
        count_down()
      end, buffer)
    end
  end
  count_down()
end

return M
