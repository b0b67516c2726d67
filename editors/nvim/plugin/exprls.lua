if vim.g.loaded_exprls then
  return
end
vim.g.loaded_exprls = true

require('exprls.filetypes').register()

if vim.fn.has('nvim-0.11') == 1 and vim.g.exprls_enable ~= false then
  vim.lsp.enable('exprls')
end
