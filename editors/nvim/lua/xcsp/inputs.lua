---Quick fixes in a model's data and modules, which the server marks and does not otherwise serve.
local M = {}

local CLIENT = 'xcsp-data'

---The server knows such a file only as it is on the disk.
---@return string[]?
function M.unsaved()
  local names = vim.tbl_map(function(buffer)
    return buffer.name
  end, vim.fn.getbufinfo({ bufmodified = 1 }))
  return names[1] and names or nil
end

---@param buffer integer
---@param line integer? From 0.
---@return lsp.CodeAction[]
local function fixes_in(buffer, line)
  local fixes = {}
  for _, diagnostic in ipairs(vim.diagnostic.get(buffer, { lnum = line })) do
    local fix = diagnostic.source == 'xcsp' and vim.tbl_get(diagnostic.user_data or {}, 'lsp', 'data')
    if fix then
      local command = { title = fix.title, command = 'xcsp.fix', arguments = { { uri = fix.uri, edit = fix.edit } } }
      table.insert(fixes, { title = fix.title, kind = 'quickfix', command = command })
    end
  end
  return fixes
end

---@param command lsp.Command
local function apply(command)
  local argument = vim.deepcopy((command.arguments or {})[1] --[[@as table]])
  local model = vim.uri_to_bufnr(argument.uri)
  local client = require('xcsp').client(model)
  if client then
    require('xcsp.models').execute(client, model, command.command, argument)
  end
end

---Code actions come only from a client, so this is one that lives in Neovim itself.
---@param dispatchers vim.lsp.rpc.Dispatchers
---@return vim.lsp.rpc.PublicClient
local function serve(dispatchers)
  local is_closing, requests = false, 0
  local function terminate()
    is_closing = true
    dispatchers.on_exit(0, 0)
  end
  return {
    request = function(method, params, reply)
      local answer = method == 'initialize' and { capabilities = { codeActionProvider = true } } or nil ---@type table?
      if method == 'textDocument/codeAction' and params then
        answer = fixes_in(vim.uri_to_bufnr(params.textDocument.uri), params.range.start.line)
      end
      requests = requests + 1
      reply(nil, answer)
      return true, requests
    end,
    notify = function(method)
      if method == 'exit' then
        terminate()
      end
      return true
    end,
    is_closing = function()
      return is_closing
    end,
    terminate = terminate,
  }
end

function M.offer_fixes()
  vim.api.nvim_create_autocmd({ 'DiagnosticChanged', 'BufEnter' }, {
    group = vim.api.nvim_create_augroup('xcsp-inputs', { clear = true }),
    callback = function(event)
      if vim.api.nvim_buf_is_loaded(event.buf) and fixes_in(event.buf)[1] then
        vim.lsp.start({ name = CLIENT, cmd = serve, commands = { ['xcsp.fix'] = apply } }, { bufnr = event.buf })
      end
    end,
  })
end

return M
