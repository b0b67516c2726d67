--- Shows the evaluation of an expression in a floating window.
local M = {}

--- Runs the command of a lens or of the action "Evaluate".
---@param command lsp.Command
---@param context { client_id: integer, bufnr: integer }
function M.show(command, context)
  local client = assert(vim.lsp.get_client_by_id(context.client_id))
  local params = { command = command.command, arguments = command.arguments }
  client:request('workspace/executeCommand', params, function(failure, result)
    -- Neovim 0.11 takes a lens away when it is run.
    require('exprls.lenses').refresh(client, context.bufnr)
    if failure then
      return vim.notify('exprls: ' .. failure.message, vim.log.levels.WARN)
    end
    local options = { border = 'rounded', title = ' Steps ', focus_id = 'exprls.steps', wrap = true }
    vim.lsp.util.open_floating_preview(vim.split(result.text, '\n'), '', options)
  end, context.bufnr)
end

return M
