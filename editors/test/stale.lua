-- What goes out of date in a real, headless Neovim. `run` starts it in a folder with copies of the fixtures.
local here = vim.fs.dirname(vim.fs.abspath(arg[0]))

local function text_of(pattern)
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if (vim.bo[buffer].filetype .. vim.api.nvim_buf_get_name(buffer)):find(pattern) then
      return table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), '\n')
    end
  end
  return ''
end

local model

---The status, the hints, the results window and the generated XCSP3.
local function shown()
  local hints = vim.tbl_map(function(hint)
    return hint.inlay_hint.label
  end, vim.lsp.inlay_hint.get({ bufnr = model }))
  local parts = { require('xcsp.status').text(model), table.concat(hints), text_of('xcsp%-results') }
  return table.concat(parts, '|') .. '|' .. text_of('xcsp%-generated')
end

local function step(name, pattern)
  local function is_shown()
    return shown():find(pattern) ~= nil
  end
  assert(vim.wait(60000, is_shown, 20), name .. ' did not happen: ' .. shown())
  io.write('ok: ', name, '\n')
end

local function xcsp(words)
  vim.api.nvim_set_current_win(vim.fn.bufwinid(model))
  vim.cmd('Xcsp ' .. words)
end

vim.opt.runtimepath:prepend(vim.fs.joinpath(here, '../nvim'))
vim.cmd.runtime('plugin/xcsp.lua')
vim.cmd('filetype on')
local solvers = { { name = 'mine', command = { 'sh', vim.fs.abspath('reader/solver.sh') } } }
local options = { python = vim.env.XCSP_PYTHON, externalSolvers = solvers }
vim.lsp.config('xcsp', { cmd = { vim.env.XCSP_LS }, init_options = options })
vim.lsp.enable('xcsp')
vim.ui.select = function(choices, _, choose)
  choose(choices[1], 1)
end

vim.cmd.edit('reader/plan.py')
model = vim.api.nvim_get_current_buf()
assert(vim.wait(60000, function()
  return require('xcsp').client(model) ~= nil
end))
xcsp('run -data=plan.json')
step('the optimum', 'objective 3|s = %[0 3%]|Optimal at 3')
xcsp('generated')
step('the generated XCSP3', 'le%(add%(s%[0%],3%)')

vim.fn.writefile({ '{"length": 5}' }, 'reader/plan.json')
step('a change of the data outdates it all', '^out of date||Out of date. plan.json has changed.*|<!%-%- Out of date')
xcsp('')
step('the next run brings it all back', 'objective 5|s = %[0 5%]|Optimal at 5.*le%(add%(s%[0%],5%)')

vim.fn.writefile({ 'GAP = 2' }, 'reader/rules.py')
step('a change of a module', '^out of date||Out of date. rules.py has changed')
xcsp('')
step('the new optimum', 'objective 7|s = %[0 7%]|Optimal at 7')

xcsp('why s[1]=18')
step('a side question leaves the answer alone', 'optimal · objective 7|s = %[0 7%]|s%[1%] = 18 is possible.*%?18%?')
xcsp('back')
step('the way back', 'objective 7|s = %[0 7%]|Optimal at 7')

xcsp('solve mine')
step('another solver', 'best 19|s = %[4 19%]|Satisfiable, at 19')

vim.api.nvim_buf_set_lines(model, 0, 0, false, { '' })
step('an edit of the model', '^out of date||Out of date. The model has changed.*|<!%-%- Out of date')

vim.cmd.only()
vim.fn.writefile({ '{"need": [2, 3, 21, 2]}' }, 'reader/cover.json')
vim.cmd.edit('reader/cover.py')
model = vim.api.nvim_get_current_buf()
assert(vim.wait(60000, function()
  return require('xcsp').client(model) ~= nil
end))
xcsp('run -data=cover.json')
step('the verdict', 'unsat')
xcsp('show')
step('a slip in the data is traced there', 'need%[2%] is 21, and its neighbours are 2 or 3')
vim.api.nvim_set_current_win(vim.fn.bufwinid(model))
vim.cmd.split('reader/cover.json')
assert(vim.wait(60000, function()
  return #vim.lsp.get_clients({ bufnr = 0 }) > 0
end))
vim.lsp.buf.code_action()
assert(vim.wait(60000, function()
  return vim.api.nvim_get_current_line() == '{"need": [2, 3, 2, 2]}'
end))
vim.cmd('silent wq')
xcsp('')
step('its quick fix mends it', 'Satisfiable')

vim.fn.writefile({ '{"values": {"x[0]": 2, "x[1]": 3, "x[2]": 3, "x[3]": 2}}' }, 'reader/last.json')
xcsp('example reader/last.json')
step('an example finds a slip in a model that has solutions', 'rejects the example.*Write `>=` for `==`')
xcsp('at 2')
step('a later solve() can be chosen', 'Unsatisfiable.*x%[0%] > 5')
