local solutions = require('xcsp.solutions')
local xcsp = require('xcsp')

local M = {}

---@class xcsp.Subcommand
---@field command string
---@field arguments? fun(words: string[]): table What the words after it mean.
---@field choices? fun(): string[]

---@param words string[]
---@return table
local function assignment(words)
  local variable, value = table.concat(words, ' '):match('^([^=%s]*)%s*=?%s*(.*)$')
  if variable == '' then
    local word = vim.fn.expand('<cWORD>') --[[@as string]]
    variable = word:match('[%a_][%w_]*[%[%]%d]*')
  end
  return { variable = variable, value = value ~= '' and value or nil }
end

---@return string[]
local function solver_names()
  local client = xcsp.client(0)
  local answer = client and client:request_sync('workspace/executeCommand', { command = 'xcsp.listSolvers' }, 1000)
  return vim.tbl_map(function(solver)
    return solver.name
  end, answer and answer.result and answer.result.solvers or {})
end

---@param words string[]
---@return table
local function given_solution(words)
  return { text = solutions.read(words) }
end

---@param words string[]
---@return table
local function kept_solution(words)
  return { solution = tonumber(words[1] or '') }
end

---@type table<string, xcsp.Subcommand>
local SUBCOMMANDS = {
  solve = {
    command = 'solve',
    choices = solver_names,
    arguments = function(words)
      return { solver = words[1] }
    end,
  },
  ['solve-with'] = { command = 'solveWith' },
  suite = { command = 'solveSuite' },
  show = { command = 'showResults' },
  page = {
    command = 'showResults',
    arguments = function()
      return { format = 'html' }
    end,
  },
  new = { command = 'newInstance' },
  count = { command = 'count' },
  next = { command = 'nextSolution' },
  alternatives = {
    command = 'alternatives',
    arguments = function(words)
      return { count = tonumber(words[1] or '') }
    end,
  },
  start = { command = 'startFrom', arguments = given_solution },
  near = { command = 'solveNear', arguments = given_solution },
  example = { command = 'example', arguments = given_solution },
  export = {
    command = 'exportSolution',
    arguments = function(words)
      return { name = solutions.path_of(words) or error('give the name of a .csv, .json or .xml file', 0) }
    end,
  },
  choose = { command = 'choose', arguments = kept_solution },
  diff = { command = 'compare', arguments = kept_solution },
  wish = {
    command = 'wish',
    arguments = function(words)
      return { what = words[1] and table.concat(words) or tostring(vim.fn.line('.')) }
    end,
  },
  unwish = { command = 'unwish' },
  stop = { command = 'stop' },
  clear = { command = 'clear' },
  explain = { command = 'explain' },
  steps = { command = 'showSteps' },
  ['another-conflict'] = { command = 'anotherConflict' },
  ['open-conflict'] = { command = 'openConflict' },
  repair = { command = 'repair' },
  fix = { command = 'fix' },
  ['why-not-better'] = { command = 'whyNotBetter' },
  ['check-tags'] = { command = 'checkTags' },
  why = { command = 'why', arguments = assignment },
  back = { command = 'back' },
  pin = { command = 'pin', arguments = assignment },
  unpin = {
    command = 'unpin',
    arguments = function(words)
      return { variable = words[1] }
    end,
  },
  ['dead-values'] = { command = 'deadValues' },
  tighten = { command = 'tightenDomains' },
  ['write-solution'] = { command = 'writeSolution' },
  verify = {
    command = 'verify',
    arguments = function(words)
      return { text = solutions.read(words) or vim.fn.getreg('"') }
    end,
  },
  convert = { command = 'convert' },
  run = {
    command = 'runModel',
    arguments = function(words)
      return { arguments = words }
    end,
  },
  at = {
    command = 'runModel',
    choices = function()
      return { '1', '2', 'unsat' }
    end,
    arguments = function(words)
      return { solve = words[1] or error('give the number of a solve(), or `unsat`', 0) }
    end,
  },
  generated = { command = 'showGenerated' },
  structure = { command = 'showStructure' },
  compare = { command = 'compareDecompositions' },
  ['declare-clusters'] = { command = 'declareClusters' },
  decomposition = {
    command = 'useDecomposition',
    choices = function()
      return { 'best', 'bag-connected', 'min-fill', 'min-degree', 'mcs' }
    end,
    arguments = function(words)
      return { method = words[1] }
    end,
  },
}

---@param message string
local function complain(message)
  vim.cmd.redraw()
  vim.notify('xcsp: ' .. message, vim.log.levels.ERROR)
end

---On a solution's own buffer: the model is one that is open.
---@param solution integer
local function check_as_example(solution)
  local path = vim.api.nvim_buf_get_name(solution)
  local models = vim.tbl_filter(xcsp.client, vim.api.nvim_list_bufs())
  ---@param model integer?
  local function check(model)
    if model then
      vim.cmd('hide buffer ' .. model)
      M.run({ 'example', path })
    end
  end
  if path == '' or vim.bo[solution].modified or #models == 0 then
    return complain(#models == 0 and 'open the model first' or 'write the example to its file first')
  elseif #models == 1 then
    return check(models[1])
  end
  vim.ui.select(models, { prompt = 'Which model should accept it?', format_item = vim.fn.bufname }, check)
end

---@param words string[]
function M.run(words)
  local subcommand = SUBCOMMANDS[words[1] or 'solve']
  local buffer = require('xcsp.results').current_source() or vim.api.nvim_get_current_buf()
  local client = xcsp.client(buffer)
  if words[1] == 'new' and require('xcsp.writing').is_empty(0) then
    return require('xcsp.writing').insert_skeleton()
  elseif not subcommand then
    return complain('there is no `' .. words[1] .. '`; see :help :Xcsp')
  elseif not client and words[1] == 'example' and not words[2] then
    return check_as_example(buffer)
  elseif not client then
    return complain('no server is attached to this buffer; see :checkhealth xcsp')
  elseif words[1] == 'show' then
    -- At once, so that the next key goes to that window.
    return require('xcsp.results').on_show(nil, { uri = vim.uri_from_bufnr(buffer), occasion = 'asked' })
  end
  local is_read, arguments = pcall(subcommand.arguments or vim.empty_dict, vim.list_slice(words, 2))
  if not is_read then
    return complain(tostring(arguments))
  end
  ---@cast arguments table
  arguments.uri = vim.uri_from_bufnr(buffer)
  if client.name == require('xcsp.models').CLIENT and not arguments.name then
    return require('xcsp.models').execute(client, buffer, 'xcsp.' .. subcommand.command, arguments)
  end
  local params = { command = 'xcsp.' .. subcommand.command, arguments = { arguments } }
  client:request('workspace/executeCommand', params, function(failure, answer)
    if failure then
      complain(failure.message)
    elseif arguments.name then
      solutions.write(arguments.name, answer.text)
    end
  end, buffer)
end

---@param lead string
---@param line string
---@return string[]
function M.complete(lead, line)
  local name = line:match('Xcsp%s+(%S+)%s')
  if vim.list_contains({ 'verify', 'start', 'near', 'example', 'export' }, name) then
    return vim.fn.getcompletion(lead, 'file')
  end
  local choices = name and (SUBCOMMANDS[name] or {}).choices
  local all = name and (choices and choices() or {}) or vim.fn.sort(vim.tbl_keys(SUBCOMMANDS))
  return vim.tbl_filter(function(word)
    return vim.startswith(word, lead)
  end, all --[[@as string[] ]])
end

return M
