-- A pycsp3 model in a real, headless Neovim. `run` starts it in a folder with copies of the fixtures.
local here = vim.fs.dirname(vim.fs.abspath(arg[0]))

local function step(name, condition)
  assert(vim.wait(60000, condition, 20), name .. ' did not happen: ' .. vim.inspect(vim.diagnostic.get(0)))
  io.write('ok: ', name, '\n')
end

local function diagnostic(code, words)
  return vim.iter(vim.diagnostic.get(0)):find(function(found)
    return found.code == code and found.message:find(words, 1, true)
  end)
end

local function hints()
  return table.concat(vim.tbl_map(function(hint)
    return hint.inlay_hint.position.line + 1 .. ':' .. hint.inlay_hint.label
  end, vim.lsp.inlay_hint.get({ bufnr = 0 })), '|')
end

local function choose_action(start)
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action)
      return vim.startswith(action.title, start)
    end,
  })
end

local function has_run()
  return vim.uv.fs_stat('ran') ~= nil
end

-- An active environment, where pip has put the server, and which is not on the PATH.
vim.fn.mkdir('environment/bin', 'p')
vim.uv.fs_symlink(vim.env.XCSP_LS, 'environment/bin/xcsp-ls')
vim.fn.writefile({ '#!/bin/sh', 'exec "$XCSP_PYTHON" "$@"' }, 'environment/bin/python3')
vim.fn.setfperm('environment/bin/python3', 'rwxr-xr-x')
vim.env.VIRTUAL_ENV = vim.fs.abspath('environment')
vim.env.PATH = '/usr/bin:/bin'

vim.opt.runtimepath:prepend(vim.fs.joinpath(here, '../nvim'))
vim.cmd.runtime('plugin/xcsp.lua')
vim.cmd('filetype on')
vim.lsp.enable('xcsp')

local questions, is_trusted = 0, false
vim.ui.select = function(choices, _, choose)
  questions = questions + 1
  choose(choices[is_trusted and 1 or 2], is_trusted and 1 or 2)
end

vim.fn.writefile({ 'print("not a model")' }, 'script.py')
vim.cmd.edit('script.py')
vim.wait(300)
step('silence on other Python', function()
  return #vim.lsp.get_clients({ _uninitialized = true }) == 0
end)

vim.fn.writefile({ 'open("ran", "w")', 'satisfy(x[0][0] == (data or 0))' }, 'roster.py', 'a')
vim.cmd.edit('roster.py')
local model = vim.api.nvim_get_current_buf()
step("pip's server attaches to a model", function()
  local client = require('xcsp').client(0)
  return client ~= nil and client.config.cmd[1] == vim.env.VIRTUAL_ENV .. '/bin/xcsp-ls'
end)
step('the rest is left to the Python tools', function()
  return not vim.lsp.inlay_hint.is_enabled({ bufnr = 0 })
    and vim.iter({ 'hover', 'completion', 'rename', 'formatting', 'semanticTokens/full' }):all(function(feature)
      return #vim.lsp.get_clients({ bufnr = 0, method = 'textDocument/' .. feature }) == 0
    end)
end)

vim.fn.append('$', '# edited')
vim.cmd('silent write')
vim.cmd('Xcsp')
vim.wait(1500)
step('nothing runs on opening, editing, saving, or in a folder that is not trusted', function()
  return questions == 1 and not has_run()
end)

is_trusted = true
vim.cmd('Xcsp explain')
step('the conflict on its lines, with the loop variables', function()
  local member, fix = diagnostic('conflict', '(for d = 1)'), diagnostic('fix', 'demand[1] is 4')
  return has_run() and member ~= nil and member.lnum == 12 and fix ~= nil and fix.lnum == 4
end)

vim.api.nvim_set_current_win(vim.fn.bufwinid(model))
vim.fn.cursor(14, 1)
vim.cmd('Xcsp generated')
step('the generated XCSP3, at what the line made', function()
  return vim.api.nvim_get_current_buf() ~= model and vim.fn.getline(vim.fn.line('.') + 3):find('%(le,3%)') ~= nil
end)
vim.fn.search('<instantiation')
vim.api.nvim_feedkeys(vim.keycode('<CR>'), 'xt', false)
step('the way back', function()
  return vim.api.nvim_get_current_buf() == model and vim.fn.line('.') == 15
end)

vim.fn.cursor(13, 8)
choose_action('demand[1] is 4, and its neighbours are 2: write 3')
step('the quick fix edits the literal, and the results go', function()
  return vim.startswith(vim.fn.getline(5), 'demand = [2, 3, 2') and #vim.diagnostic.get(0) == 0
end)

vim.fn.cursor(3, 1)
choose_action('Run the model and solve it')
step('values beside the declaration, from the text that is not saved', function()
  return hints():find('^10:x = %[0') ~= nil
end)

vim.api.nvim_set_current_win(vim.fn.bufwinid(model))
vim.cmd('Xcsp run -data=1')
step('arguments', function()
  return hints():find('^10:x = %[1') ~= nil
end)

vim.api.nvim_set_current_win(vim.fn.bufwinid(model))
vim.lsp.stop_client(vim.lsp.get_clients(), true)
step('the end of the server', function()
  return #vim.lsp.get_clients() == 0
end)
vim.cmd('silent write | edit')
step('a new server', function()
  return require('xcsp').client(0) ~= nil and hints() == ''
end)
vim.cmd('Xcsp')
step('the arguments and the trust are remembered', function()
  return hints():find('^10:x = %[1') ~= nil and questions == 2
end)
