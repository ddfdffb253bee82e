-- The results window: the server's pictures in text, kept current while a solver runs.
local M = {}

---@class xcsp.Stroke
---@field text string
---@field ink string
---@field place? [integer, integer] The line and the column, from 1, of what it shows.
---@field variable? string
---@field wish? string What `:Xcsp wish` calls it.
---@field solution? integer The number of a kept solution.

---@class xcsp.Results
---@field source integer The buffer of the instance.
---@field buffer integer
---@field lines xcsp.Stroke[][]
---@field is_fetching? boolean
---@field is_due? boolean
---@field is_outdated? boolean By the last status, which may be newer than an answer on its way.
---@field wants_steps? boolean

local NAMESPACE = vim.api.nvim_create_namespace('xcsp-results')
local PAUSE_MS = 150
---From this width on, the window opens beside the source.
local WIDE_SCREEN = 160
local KEYS = '<CR> go  P pin  W why not  B back  N next  D diff  S wish  q'
local HIGHLIGHTS = {
  title = 'Title',
  faint = 'Comment',
  bar = 'Function',
  conflict = 'DiagnosticError',
  pinned = 'DiagnosticHint',
  changed = 'DiagnosticWarn',
  clue = 'Statement',
}

---@type xcsp.Results?
local shown

---@param results xcsp.Results
---@return integer?
local function window_of(results)
  return vim.api.nvim_buf_is_valid(results.buffer) and vim.fn.win_findbuf(results.buffer)[1] or nil
end

---@param results xcsp.Results
---@param lines xcsp.Stroke[][]
local function draw(results, lines)
  local window = window_of(results)
  if not window then
    return
  end
  local texts = {} ---@type string[]
  for row, strokes in ipairs(lines) do
    texts[row] = table.concat(vim.tbl_map(function(stroke)
      return stroke.text
    end, strokes))
  end
  vim.bo[results.buffer].modifiable = true
  vim.api.nvim_buf_set_lines(results.buffer, 0, -1, false, texts)
  vim.bo[results.buffer].modifiable = false
  vim.api.nvim_buf_clear_namespace(results.buffer, NAMESPACE, 0, -1)
  for row, strokes in ipairs(lines) do
    local column = 0
    for _, stroke in ipairs(strokes) do
      if HIGHLIGHTS[stroke.ink] then
        local mark = { end_col = column + #stroke.text, hl_group = HIGHLIGHTS[stroke.ink] }
        vim.api.nvim_buf_set_extmark(results.buffer, NAMESPACE, row - 1, column, mark)
      end
      column = column + #stroke.text
    end
  end
  -- It grows with its content, but a height that the user has chosen stays.
  if #lines > #results.lines and vim.w[window].xcsp_height == vim.api.nvim_win_get_height(window) then
    vim.api.nvim_win_set_height(window, math.min(#lines, math.floor(vim.o.lines * 0.65)))
    vim.w[window].xcsp_height = vim.api.nvim_win_get_height(window)
  end
  results.lines = lines
  if results.wants_steps then
    vim.api.nvim_win_call(window, function()
      -- They may still be in the making.
      if vim.fn.search('^Step by step', 'cw') > 0 then
        results.wants_steps = false
        vim.cmd('normal! zt')
      end
    end)
  end
end

---@param results xcsp.Results
---@param text string
local function say(results, text)
  draw(results, { { { text = text, ink = 'changed' } } })
end

---@param results xcsp.Results
local function mark_stale(results)
  say(results, 'Out of date. ' .. require('xcsp.status').why_outdated(results.source) .. '. :Xcsp solves it again.')
end

---@param results xcsp.Results
local function fetch(results)
  local window = window_of(results)
  local client = vim.api.nvim_buf_is_loaded(results.source) and require('xcsp').client(results.source)
  results.is_due = results.is_fetching
  if not window or not client or results.is_fetching then
    return
  end
  local width = vim.api.nvim_win_get_width(window)
  local argument = { uri = vim.uri_from_bufnr(results.source), format = 'text', width = width }
  local params = { command = 'xcsp.showResults', arguments = { argument } }
  results.is_fetching = client:request('workspace/executeCommand', params, function(failure, answer)
    if results.is_outdated or (answer and answer.isOutdated) then
      mark_stale(results)
    elseif failure then
      say(results, failure.message)
    else
      draw(results, answer.lines)
    end
    vim.defer_fn(function()
      results.is_fetching = false
      if results.is_due then
        fetch(results)
      end
    end, PAUSE_MS)
  end, results.source)
end

---The one under the cursor that has `field`, or else the nearest on its line.
---@param results xcsp.Results
---@param field 'place'|'variable'|'wish'|'solution'
---@return xcsp.Stroke?
local function stroke_at_cursor(results, field)
  local found, column = nil, 0 ---@type xcsp.Stroke?, integer
  for _, stroke in ipairs(results.lines[vim.fn.line('.')] or {}) do
    if stroke[field] and (not found or column < vim.fn.col('.')) then
      found = stroke
    end
    column = column + #stroke.text
  end
  return found
end

---@param results xcsp.Results
local function go_to_source(results)
  local place = (stroke_at_cursor(results, 'place') or {}).place
  if not place then
    return
  end
  local window = vim.fn.bufwinid(results.source)
  if window == -1 then
    window = vim.api.nvim_open_win(results.source, false, { split = 'above' })
  end
  vim.api.nvim_set_current_win(window)
  vim.fn.setcursorcharpos(place[1], place[2])
end

---@param results xcsp.Results
---@param words string[]
local function run(results, words)
  vim.api.nvim_buf_call(results.source, function()
    require('xcsp.commands').run(words)
  end)
end

---@param results xcsp.Results
---@param subcommand 'pin'|'why'
local function ask(results, subcommand)
  local stroke = stroke_at_cursor(results, 'variable')
  if not stroke then
    return
  elseif subcommand == 'pin' and stroke.ink == 'pinned' then
    return run(results, { 'unpin', stroke.variable })
  end
  local prompt = (subcommand == 'pin' and 'Pin ' or 'Why not ') .. stroke.variable .. ' = '
  vim.ui.input({ prompt = prompt }, function(value)
    if value and value ~= '' then
      run(results, { subcommand, stroke.variable .. '=' .. value })
    end
  end)
end

---Tells whether the cursor's line has a `field`.
---@param results xcsp.Results
---@param subcommand string
---@param field 'wish'|'solution'
---@return boolean
local function run_on_line(results, subcommand, field)
  local stroke = stroke_at_cursor(results, field)
  if stroke then
    run(results, { subcommand, tostring(stroke[field]) })
  end
  return stroke ~= nil
end

---@param source integer
---@return xcsp.Results
local function open(source)
  local buffer = vim.api.nvim_create_buf(false, true)
  local results = { source = source, buffer = buffer, lines = {} } ---@type xcsp.Results
  vim.bo[buffer].bufhidden = 'wipe'
  vim.bo[buffer].filetype = 'xcsp-results'
  local is_beside = vim.o.columns >= WIDE_SCREEN
  local place = is_beside and { split = 'right', win = -1 } or { split = 'below', win = -1, height = 1 }
  local window = vim.api.nvim_open_win(buffer, false, vim.tbl_extend('force', place, { style = 'minimal' }))
  vim.w[window].xcsp_height = not is_beside and 1 or nil
  vim.wo[window][0].statusline = ' XCSP results%=' .. KEYS .. ' '
  vim.wo[window][0].wrap = false
  local actions = {
    ['<CR>'] = function()
      if not run_on_line(results, 'choose', 'solution') then
        go_to_source(results)
      end
    end,
    D = function()
      if not run_on_line(results, 'diff', 'solution') then
        run(results, { 'diff' })
      end
    end,
    S = function()
      run_on_line(results, 'wish', 'wish')
    end,
    P = function()
      ask(results, 'pin')
    end,
    W = function()
      ask(results, 'why')
    end,
    B = function()
      run(results, { 'back' })
    end,
    N = function()
      run(results, { 'next' })
    end,
  }
  for key, action in pairs(actions) do
    vim.keymap.set('n', key, action, { buffer = buffer })
  end
  vim.keymap.set('n', 'q', '<Cmd>quit<CR>', { buffer = buffer })
  -- It must not be what keeps Neovim open.
  vim.api.nvim_create_autocmd('QuitPre', {
    group = vim.api.nvim_create_augroup('xcsp-results', { clear = true }),
    buffer = source,
    callback = function()
      if #vim.fn.win_findbuf(source) == 1 and vim.api.nvim_buf_is_valid(buffer) then
        vim.api.nvim_buf_delete(buffer, {})
      end
    end,
  })
  vim.api.nvim_create_autocmd('BufUnload', {
    group = 'xcsp-results',
    buffer = source,
    callback = vim.schedule_wrap(function()
      say(results, 'The file was closed.')
    end),
  })
  return results
end

---The instance that the window with the cursor is about, if that is the results window.
---@return integer?
function M.current_source()
  return shown and shown.buffer == vim.api.nvim_get_current_buf() and shown.source or nil
end

---@param _ lsp.ResponseError?
---@param params { uri: string, occasion: 'asked'|'steps'|'suite'|'solved' }
function M.on_show(_, params)
  local source = require('xcsp.status').buffer_of(params.uri)
  local is_asked = params.occasion == 'asked' or params.occasion == 'steps'
  if not source or #vim.fn.getcmdwintype() > 0 or (not is_asked and vim.fn.bufwinid(source) == -1) then
    return
  end
  if shown and window_of(shown) and (shown.source ~= source or vim.fn.bufwinid(shown.buffer) == -1) then
    vim.api.nvim_buf_delete(shown.buffer, {})
  end
  if not shown or not window_of(shown) then
    shown = open(source)
  end
  shown.wants_steps = params.occasion == 'steps'
  if is_asked then
    vim.api.nvim_set_current_win(vim.fn.bufwinid(shown.buffer))
  end
  fetch(shown)
end

---@param status xcsp.Status
function M.on_status(status)
  if not shown or not window_of(shown) or require('xcsp.status').buffer_of(status.uri) ~= shown.source then
    return
  end
  shown.is_outdated = status.isOutdated
  if status.isOutdated then
    mark_stale(shown)
  else
    fetch(shown)
  end
end

return M
