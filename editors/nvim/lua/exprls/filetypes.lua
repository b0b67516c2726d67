--- Gives our files their file types, which are also the server's language ids.
local M = {}

--- The 'commentstring' of each file type.
---@type table<string, string>
M.comments = { asterisk = '; %s', ael = '// %s', spss = '* %s.', aime = '# %s', aster = '# %s', expeval = '' }

--- Some dialplans open with pages of comments and globals.
local LINES_SEARCHED = 1000

---@param buffer integer?
---@return string[]
local function first_lines(buffer)
  return buffer and vim.api.nvim_buf_get_lines(buffer, 0, LINES_SEARCHED, false) or {}
end

--- Scheme programs end in `.sps` too.
---@param buffer integer?
---@return string
local function spss_or_scheme(_, buffer)
  for _, line in ipairs(first_lines(buffer)) do
    if line:find('%S') then
      return (line:find('^%s*[(;]') or line:find('^#[!|]')) and 'scheme' or 'spss'
    end
  end
  return 'spss'
end

---@param line string
---@return boolean
local function is_extension_line(line)
  local key = line:match('^%s*(%a+)%s*=>?[^,]+,')
  return key == 'exten' or key == 'same'
end

---@param buffer integer?
---@return string?
local function by_content(_, buffer)
  local lines = first_lines(buffer)
  if (lines[1] or ''):find('^#!.*%f[%w]aime%f[%W]') then
    return 'aime'
  end
  return vim.iter(lines):any(is_extension_line) and 'asterisk' or nil
end

--- The server knows a buffer by its name, so one that has none borrows one until it is written.
---@param buffer integer
local function lend_name(buffer)
  local name = 'untitled://exprls/' .. buffer
  vim.api.nvim_buf_set_name(buffer, name)
  vim.api.nvim_create_autocmd('BufWritePost', {
    buffer = buffer,
    once = true,
    callback = function(event)
      if vim.api.nvim_buf_get_name(buffer) == name and vim.api.nvim_get_current_buf() == buffer then
        vim.schedule(function()
          vim.cmd.edit(vim.fn.fnameescape(event.match))
          vim.api.nvim_buf_delete(buffer, { force = true })
        end)
      end
    end,
  })
end

function M.register()
  vim.filetype.add({
    extension = {
      ael = 'ael',
      ael2 = 'ael',
      aime = 'aime',
      aster = 'aster',
      expeval = 'expeval',
    },
    pattern = {
      ['.*%.[sS][pP][sS]'] = { spss_or_scheme, { priority = 1 } },
      ['extensions.*%.conf'] = 'asterisk',
      -- This comes after all that Neovim knows by name, and before its own look at the content.
      ['.*'] = { by_content, { priority = -math.huge } },
    },
  })
  vim.api.nvim_create_autocmd('FileType', {
    group = vim.api.nvim_create_augroup('exprls.filetypes', {}),
    pattern = vim.tbl_keys(M.comments),
    callback = function(event)
      if vim.api.nvim_buf_get_name(event.buf) == '' and vim.bo[event.buf].buftype == '' then
        lend_name(event.buf)
      end
      if vim.bo[event.buf].commentstring == '' then
        vim.bo[event.buf].commentstring = M.comments[event.match]
      end
    end,
  })
end

return M
