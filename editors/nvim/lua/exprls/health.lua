--- `:checkhealth exprls`
local M = {}

function M.check()
  vim.health.start('exprls')
  if vim.fn.has('nvim-0.11') == 0 then
    return vim.health.error('Neovim 0.11 or later is needed')
  end

  local program = vim.lsp.config.exprls.cmd[1]
  if vim.fn.executable(program) == 1 then
    local version = vim.trim(vim.system({ program, '--version' }):wait().stdout or '')
    vim.health.ok(('%s at %s'):format(version, vim.fn.exepath(program)))
  else
    vim.health.error(('`%s` is not on the PATH'):format(program), {
      'Run `cargo install --locked --path .` in a checkout of exprls',
      'Or name the program: see `:help exprls-config`',
    })
  end

  local clients = vim.lsp.get_clients({ name = 'exprls' })
  for _, client in ipairs(clients) do
    vim.health.ok(('serving %d buffers in %s'):format(vim.tbl_count(client.attached_buffers), client.root_dir or '.'))
  end
  if #clients == 0 then
    vim.health.info('not running; it starts with the first file of its dialects')
  end
end

return M
