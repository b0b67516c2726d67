if vim.g.loaded_exprls then
  return
end
vim.g.loaded_exprls = true

require('exprls.filetypes').register()

if vim.fn.has('nvim-0.11') == 1 and vim.g.exprls_enable ~= false then
  vim.lsp.enable('exprls')
end

vim.api.nvim_create_user_command('ExprlsCall', function(command)
  require('exprls.calls').try(command.args)
end, { nargs = '?', desc = 'Try a call through this dialplan' })

vim.api.nvim_create_user_command('ExprlsLog', function(command)
  require('exprls.calls').replay(command.args)
end, { nargs = '?', complete = 'file', desc = "Replay Asterisk's log on this dialplan" })
