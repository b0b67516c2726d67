local lenses = require('exprls.lenses')

---@type vim.lsp.Config
return {
  cmd = { 'exprls', 'server' },
  filetypes = vim.list_extend({ 'pspp' }, vim.tbl_keys(require('exprls.filetypes').comments)),
  root_markers = { 'exprls.toml', '.git' },
  capabilities = {
    workspace = { codeLens = { refreshSupport = true } },
    experimental = { exprlsSteps = true },
  },

  ---@param params lsp.InitializeParams
  before_init = function(params)
    -- Neovim pulls diagnostics only after an edit. Pushed ones also follow includes, settings and data.
    params.capabilities.textDocument.diagnostic = nil
  end,

  handlers = {
    ---@param params lsp.ApplyWorkspaceEditParams
    ---@param context lsp.HandlerContext
    ['workspace/applyEdit'] = function(_, params, context)
      local result = vim.lsp.handlers[context.method](nil, params, context)
      require('exprls.server').save_hidden_settings()
      return result
    end,
    ---@param context lsp.HandlerContext
    ['workspace/codeLens/refresh'] = function(_, _, context)
      local client = assert(vim.lsp.get_client_by_id(context.client_id))
      for buffer in pairs(client.attached_buffers) do
        lenses.refresh(client, buffer)
      end
      -- Neovim 0.12 has a handler for its own lenses.
      local default = vim.lsp.handlers[context.method]
      return default and default(nil, nil, context) or vim.NIL
    end,
  },

  commands = {
    ['exprls.showSteps'] = require('exprls.steps').show,
    ['exprls.showCall'] = require('exprls.calls').show,
    ['exprls.tryCall'] = function()
      require('exprls.calls').try('')
    end,
    ['exprls.chooseData'] = require('exprls.server').choose_data,
  },

  ---@param client vim.lsp.Client
  ---@param buffer integer
  on_attach = function(client, buffer)
    lenses.follow(client, buffer)
    if vim.g.exprls_inlay_hints ~= false then
      vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
    end
  end,
}
