---pycsp3 models: a client with few features for their buffers, and the one place where a model is run.
local M = {}

M.CLIENT = 'xcsp-pycsp3'

local RUN = 'xcsp.runModel'
local FIX = 'xcsp.fix'
local SHOW_GENERATED = 'xcsp.showGenerated'
local REQUEST_CANCELLED = -32800
---These look at the model as it is now, data files included. The others go on from the last run.
local STARTS = vim.split(
  'solve solveWith solveSuite explain count startFrom solveNear example showStructure showGenerated',
  ' '
)
---The rest is left to the user's Python tools.
local CAPABILITIES =
  { 'textDocumentSync', 'codeLensProvider', 'codeActionProvider', 'inlayHintProvider', 'executeCommandProvider' }

---@class xcsp.Memory
---@field trusted table<string, boolean> By folder.
---@field arguments table<string, string[]> By file.

---@return string
local function memory_path()
  return vim.fs.joinpath(vim.fn.stdpath('state') --[[@as string]], 'xcsp-models.json')
end

---@return xcsp.Memory
local function recall()
  local is_read, stored = pcall(function()
    return vim.json.decode(table.concat(vim.fn.readfile(memory_path())))
  end)
  local known = is_read and type(stored) == 'table' and stored or {} ---@type table
  return { trusted = known.trusted or {}, arguments = known.arguments or {} }
end

---@param kind 'trusted'|'arguments'
---@param key string
---@param value boolean|string[]
local function remember(kind, key, value)
  local memory = recall() --[[@as table<string, table>]]
  memory[kind][key] = value
  vim.fn.mkdir(vim.fs.dirname(memory_path()), 'p')
  vim.fn.writefile({ vim.json.encode(memory) }, memory_path())
end

---Neovim has no trusted workspaces, so the user is asked once for each folder.
---@param folder string
---@param go_on fun()
local function if_trusted(folder, go_on)
  if recall().trusted[folder] then
    return go_on()
  end
  local prompt = 'Running a model runs its code. Do you trust ' .. vim.fn.fnamemodify(folder, ':~') .. '?'
  vim.ui.select({ 'Trust this folder, and run', 'Do not run' }, { prompt = prompt }, function(_, choice)
    if choice == 1 then
      remember('trusted', folder, true)
      go_on()
    end
  end)
end

---@param client vim.lsp.Client
---@param buffer integer
---@param command string
---@param arguments table
local function send(client, buffer, command, arguments)
  client:request('workspace/executeCommand', { command = command, arguments = { arguments } }, function(failure, answer)
    if failure and failure.code ~= REQUEST_CANCELLED then
      vim.notify('xcsp: ' .. failure.message, vim.log.levels.ERROR)
    elseif not failure and (arguments['then'] or command) == SHOW_GENERATED then
      require('xcsp.generated').show(buffer, answer)
    end
  end, buffer)
end

---Runs the model first if `command` needs that.
---@param client vim.lsp.Client
---@param buffer integer
---@param command string
---@param arguments table
function M.execute(client, buffer, command, arguments)
  local is_start = vim.list_contains(STARTS, command:sub(#'xcsp.' + 1)) and not arguments.line
  arguments.line = arguments.line or vim.fn.line('.')
  arguments.unsaved = command == FIX and require('xcsp.inputs').unsaved() or nil
  if command ~= RUN and not is_start then
    return send(client, buffer, command, arguments)
  end
  local path = vim.api.nvim_buf_get_name(buffer)
  if_trusted(vim.fs.dirname(path), function()
    if arguments.arguments then
      remember('arguments', path, arguments.arguments)
    end
    arguments.arguments = recall().arguments[path]
    arguments['then'] = is_start and command or arguments['then'] or 'xcsp.solve'
    -- Not before now, since it turns on the hints of the buffer's other clients too.
    require('xcsp').on_attach(client, buffer)
    send(client, buffer, RUN, arguments)
  end)
end

---For the code actions and lenses.
---@param command lsp.Command
---@param context { bufnr: integer, client_id: integer }
local function execute_offered(command, context)
  local client = vim.lsp.get_client_by_id(context.client_id)
  if client then
    M.execute(client, context.bufnr, command.command, vim.deepcopy((command.arguments or {})[1] --[[@as table]]))
  end
end

---@param client vim.lsp.Client
local function keep_few_capabilities(client)
  local offered = client.server_capabilities --[[@as table<string, any>]]
  for name in pairs(offered) do
    if not vim.list_contains(CAPABILITIES, name) then
      offered[name] = nil
    end
  end
end

---@param buffer integer
---@return boolean
local function is_model(buffer)
  for _, line in ipairs(vim.api.nvim_buf_get_lines(buffer, 0, -1, false)) do
    if line:find('^%s*from%s+pycsp3[%s.]') or line:find('^%s*import%s.-%f[%w_]pycsp3%f[^%w_]') then
      return true
    end
  end
  return false
end

---It starts our server, and never the model.
---@param buffer integer
function M.attach_if_model(buffer)
  local is_enabled = not vim.lsp.is_enabled or vim.lsp.is_enabled('xcsp')
  local is_file = vim.bo[buffer].buftype == '' and vim.api.nvim_buf_get_name(buffer) ~= ''
  if not (is_enabled and is_file) or require('xcsp').client(buffer) or not is_model(buffer) then
    return
  end
  local configurations = vim.lsp.config --[[@as table<string, vim.lsp.ClientConfig>]]
  local config = vim.deepcopy(configurations.xcsp)
  config.name = M.CLIENT
  config.root_dir = nil
  config.on_attach = nil
  config.on_init = keep_few_capabilities
  config.commands = { [RUN] = execute_offered, [FIX] = execute_offered, [SHOW_GENERATED] = execute_offered }
  require('xcsp.inputs').offer_fixes()
  config.get_language_id = function()
    return 'python'
  end
  vim.lsp.start(config, { bufnr = buffer })
end

return M
