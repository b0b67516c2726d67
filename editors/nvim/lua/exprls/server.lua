--- Runs the commands of the server.
local M = {}

--- `range` and `argument` may be nil.
---@param buffer integer
---@param command string
---@param range lsp.Range?
---@param argument any
---@param on_result fun(result: any)?
---@param on_failure fun(message: string)?
function M.execute(buffer, command, range, argument, on_result, on_failure)
  on_failure = on_failure or function(message)
    vim.notify('exprls: ' .. message, vim.log.levels.WARN)
  end
  local client = vim.lsp.get_clients({ name = 'exprls', bufnr = buffer })[1]
  if not client then
    return on_failure('This buffer is not served.')
  end
  local arguments = { vim.uri_from_bufnr(buffer), range or vim.NIL, argument or vim.NIL }
  client:request('workspace/executeCommand', { command = command, arguments = arguments }, function(failure, result)
    -- Neovim 0.11 takes a lens away when it is run.
    require('exprls.lenses').refresh(client, buffer)
    if failure then
      on_failure(failure.message)
    elseif on_result then
      on_result(result)
    end
  end, buffer)
end

--- Runs the command of the lens "Choose a data file…".
---@param command lsp.Command
---@param context { bufnr: integer }
function M.choose_data(command, context)
  vim.ui.input({ prompt = 'Data file: ', completion = 'file' }, function(path)
    if path and path ~= '' then
      M.execute(context.bufnr, command.command, command.arguments[2], vim.fn.fnamemodify(path, ':p'))
    end
  end)
end

--- The server reads `exprls.toml` from the disk, so what it has written there is saved.
function M.save_hidden_settings()
  for _, buffer in ipairs(vim.fn.getbufinfo({ bufmodified = 1 })) do
    if vim.fs.basename(buffer.name) == 'exprls.toml' and #buffer.windows == 0 then
      vim.api.nvim_buf_call(buffer.bufnr, function()
        vim.cmd('silent write!')
      end)
    end
  end
end

return M
