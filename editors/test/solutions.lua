-- Working on from a solution in a real, headless Neovim. `run` starts it in a folder with copies of the fixtures.
local here = vim.fs.dirname(vim.fs.abspath(arg[0]))
local source

local function results_buffer()
  return vim.iter(vim.api.nvim_list_bufs()):find(function(buffer)
    return vim.bo[buffer].filetype == 'xcsp-results'
  end)
end

local function shown()
  local buffer = results_buffer()
  return buffer and table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), '\n') or ''
end

local function step(name, pattern)
  local function is_shown()
    return shown():gsub('%s+', ' '):find(pattern) ~= nil
  end
  assert(vim.wait(60000, is_shown, 20), name .. ' did not happen: ' .. shown())
  io.write('ok: ', name, '\n')
end

local function xcsp(words)
  vim.api.nvim_set_current_win(vim.fn.bufwinid(source))
  vim.cmd('Xcsp ' .. words)
end

local function press(key, line)
  vim.api.nvim_set_current_win(vim.fn.bufwinid(results_buffer()))
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(line, 'cw') > 0, line .. ' is not in ' .. shown())
  vim.cmd.normal(vim.keycode(key))
end

local function edit(file)
  vim.cmd('silent! only! | edit! ' .. file)
  source = vim.api.nvim_get_current_buf()
  assert(vim.wait(60000, function()
    return require('xcsp').client(source) ~= nil
  end))
end

local function restart(file)
  local clients = vim.lsp.get_clients()
  vim.cmd('silent! only! | enew! | bwipeout! ' .. source)
  for _, client in ipairs(clients) do
    client:stop()
  end
  assert(vim.wait(60000, function()
    return #vim.lsp.get_clients() == 0
  end))
  edit(file)
  xcsp('show')
end

vim.opt.runtimepath:prepend(vim.fs.joinpath(here, '../nvim'))
vim.cmd.runtime('plugin/xcsp.lua')
vim.cmd('filetype on')
vim.lsp.config('xcsp', { cmd = { vim.env.XCSP_LS }, init_options = { python = vim.env.XCSP_PYTHON } })
vim.lsp.enable('xcsp')
vim.ui.select = function(choices, _, choose)
  choose(choices[1], 1)
end

edit('ward.py')
xcsp('start ward-last.csv')
step("last week's roster, with its loads", '^Satisfiable.*the rows of x.*row 5 .*2 of 4')
xcsp('pin x[0][0]=OFF')
step('a sick call', '^Nearest solution with x%[0%]%[0%] = OFF pinned: 2 changes %(the fewest%).*x%[0%]%[0%]: DAY → OFF')
xcsp('export next.csv')
assert(vim.wait(60000, function()
  return vim.fn.filereadable('next.csv') == 1
    and vim.startswith(vim.fn.readfile('next.csv')[2] or '', 'x[0][],OFF,DAY,NIGHT')
end))

restart('ward.py')
step('the pin and its solution, restarted', '^Nearest solution with x%[0%]%[0%] = OFF pinned.*Kept from an earlier')
vim.api.nvim_buf_set_lines(source, 0, 0, false, { '' })
step('an edit', '^Out of date')
vim.api.nvim_buf_call(source, vim.cmd.undo)
step('and after an undo', '^Nearest solution with x%[0%]%[0%] = OFF pinned')

press('<CR>', '^  1: ')
step('the way back', '^Satisfiable.*2 changes from solution 2')
xcsp('near next.csv')
step('near a file', '^Nearest solution: no change')
xcsp('alternatives 3')
step('alternatives', '^3 solutions, any two of which differ in %d%d variables')
press('D', ': alternative')
step('a comparison', '%d%d changes from solution')

xcsp('run -variant=requests')
step('too many requests', '^Unsatisfiable.*The conflict.*for n = 3, d = 5')
press('S', 'line 27')
step('a wish', '^Optimal: penalty 1 %(the least%).*Broken: 1 of 6 wishes')
xcsp('unwish')
step('a rule again', '^Unsatisfiable')

edit('trade-off.xml')
xcsp('')
step('a front', '^The whole front has 5 points')
press('<CR>', 'objectives 148, 4')
step('one of its points', 'this one: objectives 148, 4')
restart('trade-off.xml')
step('and after a restart', '^The whole front has 5 points; this one: objectives 148, 4')
