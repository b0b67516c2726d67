-- Uses the plugin as a person would, and fails at the first thing that does not show.

local function see(what, condition)
  assert(vim.wait(30000, condition, 20), 'did not see ' .. what)
end

local function open(name, lines)
  vim.fn.writefile(lines, name)
  vim.cmd.edit({ name, bang = true })
end

local function go_to(text)
  vim.api.nvim_win_set_cursor(0, { 1, 0 })
  assert(vim.fn.search('\\V' .. text, 'c') > 0, text .. ' is not in the buffer')
end

local function see_faults(count)
  see(count .. ' faults', function()
    return #vim.diagnostic.get(0, { severity = { min = vim.diagnostic.severity.WARN } }) == count
  end)
end

local function lens_lines()
  local marks = vim.api.nvim_buf_get_extmarks(0, -1, 0, -1, { details = true, type = 'virt_text' })
  return vim.tbl_map(function(mark)
    return table.concat(vim.tbl_map(function(chunk)
      return chunk[1]
    end, mark[4].virt_text))
  end, marks)
end

local function see_lens(title)
  see('the lens ' .. title, function()
    return vim.list_contains(lens_lines(), title)
  end)
end

local function see_float(text)
  local window
  see('a floating window with ' .. text, function()
    window = vim.b.lsp_floating_preview
    local lines = window and vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, false) or {}
    return table.concat(lines, '\n'):find(text, 1, true) ~= nil
  end)
  vim.api.nvim_win_close(window, true)
  vim.b.lsp_floating_preview = nil
end

local function apply_fix(expected_line)
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action)
      return action.isPreferred
    end,
  })
  see('the fix ' .. expected_line, function()
    return vim.api.nvim_get_current_line() == expected_line
  end)
end

open('extensions.conf', {
  '[office]',
  'exten => 100,1,Set(HALF=$[7 / 2])',
  ' same => n,Set(DIGITS=$["😀 555" =~ "([0-9]+)"])',
  ' same => n,GotoIf($["${MODE}" = 1]?1)',
})
see_faults(1)
see_lens('= 3.5')
go_to('=~')
vim.lsp.buf.hover()
see_float('555')
go_to('7 /')
vim.lsp.codelens.run()
see_float('7 / 2')
see_lens('= 3.5')
go_to('= 1')
apply_fix(' same => n,GotoIf($["${MODE}" = "1"]?1)')
see_faults(0)

vim.api.nvim_buf_set_lines(0, 1, 2, true, { 'exten => 100,1,Set(HALF=$[9 / ])' })
see_faults(1)
vim.api.nvim_buf_set_lines(0, 1, 2, true, { 'exten => 100,1,Set(HALF=$[9 / 2])' })
see_lens('= 4.5')

vim.api.nvim_buf_set_lines(0, -1, -1, true, { ' same => n,NoOp(${HA})' })
vim.fn.cursor(5, 21)
local position = vim.lsp.util.make_position_params(0, 'utf-8')
local completions = vim.lsp.buf_request_sync(0, 'textDocument/completion', position, 30000)
assert(vim.iter(select(2, next(completions)).result.items):any(function(item)
  return item.label == 'HALF'
end), 'HALF was not offered')

local function see_step(text)
  see('the step ' .. text, function()
    return vim.iter(vim.fn.getqflist()):any(function(item)
      return item.text:find(text, 1, true) ~= nil
    end)
  end)
end

vim.fn.mkdir('pbx')
open('pbx/extensions_globals.conf', { '[globals]' })
assert(vim.bo.filetype == 'asterisk')
open('pbx/extensions.conf', {
  '[office]',
  'exten => _2XX,1,GotoIf($[${EXTEN} > 250]?far)',
  ' same => n,Playback(near)',
  ' same => n,Hangup()',
  ' same => n(far),Dial(PJSIP/${EXTEN})',
  ' same => n,Goto(${DIALSTATUS})',
  ' same => n(BUSY),Playback(busy)',
})
see('the server', function()
  return #vim.lsp.get_clients({ bufnr = 0 }) == 1
end)
see_lens('e.g. 255 → Dial(PJSIP/255)')
vim.cmd('ExprlsCall 210@office')
see_step('Playback(near)')
see_lens('✓ 210 → Playback(near) → Hangup, 3 steps')
vim.api.nvim_buf_set_lines(0, 2, 3, true, { 'exten => _2XX,1,GotoIf($[${EXTEN} > 205]?far)' })
see_step('Dial(PJSIP/210)')
see('the value at the end of its line', function()
  return vim.iter(vim.lsp.inlay_hint.get({ bufnr = 0 })):any(function(hint)
    return hint.inlay_hint.label == 'true → goes to far'
  end)
end)
vim.ui.select = function(choices, _, on_choice)
  on_choice(choices[2])
end
see_lens('? 210 → Dial(PJSIP/210) → needs DIALSTATUS, 3 steps')
go_to('210@')
vim.lsp.codelens.run()
see_step('Playback(busy)')
vim.fn.writefile({ '-- Executing [299@office:4] Dial("PJSIP/a", "PJSIP/299") in new stack' }, 'full')
vim.cmd('ExprlsLog full')
see_step('Dial(PJSIP/299)')
vim.cmd.cclose()

open('survey.sps', {
  'IF (income = $SYSMIS AND age > 17) unknown = 1.',
  'COMPUTE p = 2 ** 3 ** 2.',
  'COMPUTE next = n + 1.',
})
see_lens('= 64')
see('inlay hints', function()
  return #vim.lsp.inlay_hint.get({ bufnr = 0 }) == 2
end)
go_to('AND')
vim.lsp.buf.hover()
see_float('missing')
go_to('= $SYSMIS')
apply_fix('IF (SYSMIS(income) AND age > 17) unknown = 1.')
vim.fn.writefile({ '[samples]', 'n = 41' }, 'exprls.toml')
see_lens('= 42 with n=41')

for name, lines in pairs({
  ['a.ael'] = { 'context a { s => { x = 6 * 7; } }' },
  ['a.aime'] = { 'integer x;', 'x = 6 * 7;' },
  ['a.aster'] = { '6 * 7' },
  ['a.expeval'] = { '6 * 7' },
  ['script'] = { '#! /usr/bin/aime -a', 'integer x;', 'x = 6 * 7;' },
  ['night.conf'] = { '; At night', '[night]', 'exten => s,1,NoOp($[6 * 7])' },
}) do
  open(name, lines)
  see_lens('= 42')
end

local long = { '[long]' }
for number = 1, 1000 do
  table.insert(long, ('exten => %d,1,NoOp($[%d * 2] $[%d + 1])'):format(number, number, number))
end
vim.fn.writefile({ '[lenses]', 'line_ends = false' }, 'exprls.toml')
open('extensions_long.conf', long)
see_lens('= 2 | = 2')
vim.cmd('normal! Gzz')
vim.cmd.doautocmd('WinScrolled')
see_lens('= 2000 | = 1001')
vim.lsp.buf_detach_client(0, vim.lsp.get_clients({ bufnr = 0 })[1].id)
see('the lenses go with their server', function()
  return #lens_lines() == 0
end)

vim.cmd.enew({ bang = true })
vim.api.nvim_buf_set_lines(0, 0, -1, true, { 'COMPUTE x = 6 * 7.', 'COMPUTE y = (1.', 'SELECT IF age > 17.' })
vim.bo.filetype = 'spss'
see_lens('= 42')
see_faults(1)
go_to('age')
vim.lsp.buf.code_action({
  apply = true,
  filter = function(action)
    return action.title == 'Evaluate step by step'
  end,
})
see_float('┼')
vim.cmd.write('named.sps')
see('the buffer take its name', function()
  return vim.fs.basename(vim.api.nvim_buf_get_name(0)) == 'named.sps'
end)
vim.cmd('normal gggcG')
see_faults(0)

vim.fn.writefile({ 'age', '30', '50' }, 'wave.csv')
open('chosen.sps', { "GET FILE='gone.sav'.", 'SELECT IF age > 40.' })
see_lens('gone.sav is not here. Choose a data file…')
vim.ui.input = function(_, on_input)
  on_input('wave.csv')
end
go_to('GET')
vim.lsp.codelens.run()
see_lens('keeps 1 of 2')

open('a.Sps', { 'COMPUTE x = 1.' })
assert(vim.bo.filetype == 'spss')
open('scheme.sps', { '#!r6rs', '(import (rnrs))' })
assert(vim.bo.filetype == 'scheme')

vim.cmd.checkhealth('exprls')
local report = table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, false), '\n')
assert(report:find('OK exprls %d') and not report:find('ERROR'), report)
print('all seen')
