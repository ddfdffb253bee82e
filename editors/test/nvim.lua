-- Drives the plugin in a real, headless Neovim. `run` starts it in a folder with copies of the fixtures.
local here = vim.fs.dirname(vim.fs.abspath(arg[0]))
vim.opt.runtimepath:prepend(vim.fs.joinpath(here, '../nvim'))
vim.cmd.runtime('plugin/xcsp.lua')
vim.cmd('filetype on')
vim.lsp.config('xcsp', { cmd = { vim.env.XCSP_LS }, settings = { xcsp = { solver = { timeLimit = 600 } } } })
vim.lsp.enable('xcsp')
-- At a prompt a headless Neovim would leave, with success.
vim.ui.select = function(_, options)
  io.stderr:write('an unexpected question: ', options.prompt or '', '\n')
  os.exit(1)
end

local function step(name, condition)
  assert(vim.wait(60000, condition, 20), name .. ' did not happen: ' .. vim.inspect(vim.diagnostic.get(0)))
  io.write('ok: ', name, '\n')
end

local function diagnostic(code)
  return vim.iter(vim.diagnostic.get(0)):find(function(found)
    return found.code == code
  end)
end

local function hints()
  return table.concat(vim.tbl_map(function(hint)
    return hint.inlay_hint.label
  end, vim.lsp.inlay_hint.get({ bufnr = 0 })), '|')
end

local function text()
  return table.concat(vim.fn.getline(1, '$'), '\n')
end

local function choose_action(start)
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action)
      return action.title == start or (start:sub(-1) == ' ' and vim.startswith(action.title, start))
    end,
  })
end

local function type_keys(keys)
  vim.api.nvim_feedkeys(vim.keycode(keys), 'xt', false)
end

vim.cmd.edit('radio.xml')
step('the three structure diagnostics', function()
  return diagnostic('treewidth') and diagnostic('disconnected-bag') and diagnostic('cluster') and true or false
end)

type_keys('/eq(harbour<CR>fbx')
step('an error as it is typed', function()
  return diagnostic('undeclared') ~= nil and diagnostic('undeclared').message:find('Did you mean `harbour`') ~= nil
end)
local position = vim.lsp.util.make_position_params(0, 'utf-8')
local completions = vim.lsp.buf_request_sync(0, 'textDocument/completion', position, 20000)[1].result.items
step('completion', function()
  return completions[1].label == 'harbour'
end)
choose_action('Change to ')
step('the quick fix', function()
  return not diagnostic('undeclared')
end)

vim.lsp.buf.rename('port')
step('rename', function()
  return not text():find('harbour') and text():find('port%[3%] road') ~= nil
end)

choose_action('Solve')
step('values as hints, with no set-up', function()
  return hints():find('= 7') ~= nil and hints():find('= %[%d+ 7 ') ~= nil
end)
step('the status', function()
  return require('xcsp').status() == 'treewidth 3 · sat'
end)
step('completion of :Xcsp', function()
  return vim.deep_equal(vim.fn.getcompletion('Xcsp solve f', 'cmdline'), { 'fc-ebj', 'focus' })
end)

vim.cmd('Xcsp suite')
step("the suite's table in a window", function()
  local last = vim.fn.getbufline(vim.fn.winbufnr(vim.fn.winnr('$')), 1, '$')
  return table.concat(last, '\n'):find('btd%s+sat') ~= nil
end)
vim.cmd.only()

vim.cmd.edit('timetable.xml')
step('a second file', function()
  return diagnostic('treewidth') ~= nil
end)
vim.cmd('Xcsp solve')
step('the conflict in the quickfix list, and nogoods as hints', function()
  local has_repair = diagnostic('unsatisfiable') and require('xcsp').status():find('unsat')
  return has_repair ~= nil and #vim.fn.getqflist() == 4 and hints():find('no value left') ~= nil
end)
vim.api.nvim_win_set_cursor(0, { 21, 10 })
choose_action('Repair: ')
step('the repair', function()
  return text():find('<!%-%- <intension note="the lab closes') ~= nil and #vim.fn.getqflist() == 0
end)
vim.cmd('Xcsp')
step('a solution after it', function()
  return diagnostic('solution') ~= nil
end)

vim.cmd.edit('sudoku.xml')
step('a puzzle', function()
  return diagnostic('treewidth') ~= nil
end)
vim.cmd('Xcsp solve')
step('the two clues, named and underlined', function()
  local line = vim.diagnostic.get(0, { lnum = 36 })
  return hints():find('row 3 has two 5s') ~= nil and diagnostic('fix') ~= nil and #line == 3
end)
vim.api.nvim_win_set_cursor(0, { 37, 10 })
choose_action('Change the clue x[2][7] ')
step('the fix of one clue', function()
  return vim.fn.getline(37) == '        4 5 1 3 7'
end)

vim.cmd.edit('workshop.xml')
step('a schedule', function()
  return diagnostic('treewidth') ~= nil
end)
vim.cmd('Xcsp fix')
step('the horizon, raised by :Xcsp fix', function()
  return vim.fn.getline(4):find('0..64', 1, true) ~= nil
end)

vim.cmd.edit('knapsack.xml')
step('an optimisation', function()
  return diagnostic('treewidth') ~= nil
end)
vim.cmd('Xcsp why-not-better')
step('what holds the optimum back', function()
  return diagnostic('fix') ~= nil and diagnostic('bound').message:find('Nothing beats 21') ~= nil
end)

vim.cmd.edit('tagged.xml')
step('a model with a tagged block', function()
  return diagnostic('treewidth') ~= nil
end)
vim.cmd('Xcsp check-tags')
step('the block that changes the optimum', function()
  local found = diagnostic('conflict')
  return found ~= nil and found.lnum == 7 and found.message:find('without it the optimum is 12') ~= nil
end)

vim.cmd.edit('shifts.xml')
step('a plain roster', function()
  return diagnostic('treewidth') ~= nil
end)
vim.cmd('Xcsp solve')
step('its shortage', function()
  local found = diagnostic('unsatisfiable')
  return found ~= nil and found.message:find('“cover” needs 35') ~= nil
end)

vim.cmd.edit('endless.xml')
step('a hard file', function()
  return diagnostic('treewidth') ~= nil
end)
vim.cmd('Xcsp solve fc-ebj')
step('progress', function()
  return require('xcsp').status():find('fc%-ebj') ~= nil
end)
vim.cmd('Xcsp stop')
step('cancelling', function()
  return diagnostic('undecided') ~= nil
end)

vim.cmd.enew()
vim.api.nvim_buf_set_lines(0, 0, -1, false, vim.fn.readfile('radio.xml'))
vim.bo.filetype = 'xcsp'
step('the status of an unnamed buffer', function()
  return require('xcsp').status() == 'treewidth 3'
end)
vim.bo.modified = false

local search_path = vim.env.PATH
vim.fn.writefile({ '#!/bin/sh' }, 'xcsp-ls')
vim.fn.setfperm('xcsp-ls', 'rwxr-xr-x')
vim.env.PATH = '.::' .. vim.fs.dirname(vim.env.XCSP_LS)
step('no server from the current folder', function()
  return require('xcsp').server_path() == vim.env.XCSP_LS
end)
vim.env.PATH = search_path

vim.cmd.edit('pom.xml')
vim.wait(500)
step('silence on other XML', function()
  return #vim.lsp.get_clients({ bufnr = 0 }) == 0 and #vim.diagnostic.get(0) == 0
end)

vim.cmd('checkhealth xcsp')
step(':checkhealth', function()
  return text():find('OK xcsp%-ls %d') ~= nil and not text():find('ERROR')
end)
