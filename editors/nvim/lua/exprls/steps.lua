--- Shows the evaluation of an expression in a floating window.
local M = {}

--- Turns the lines of a Markdown table into those of a drawn one.
---@param line string
---@return string
local function drawn(line)
  if line:find('^| :?%-[-:| ]*|$') then
    return '├' .. line:sub(2, -2):gsub('[-: ]', '─'):gsub('|', '┼') .. '┤'
  end
  return line:find('^|.*|$') and (line:gsub('\\?|', { ['|'] = '│', ['\\|'] = '| ' })) or line
end

--- Runs the command of a lens or of the action "Evaluate".
---@param command lsp.Command
---@param context { client_id: integer, bufnr: integer }
function M.show(command, context)
  require('exprls.server').execute(context.bufnr, command.command, command.arguments[2], nil, function(result)
    local options = { border = 'rounded', title = ' Steps ', focus_id = 'exprls.steps', wrap = true }
    vim.lsp.util.open_floating_preview(vim.tbl_map(drawn, vim.split(result.text, '\n')), '', options)
  end)
end

return M
