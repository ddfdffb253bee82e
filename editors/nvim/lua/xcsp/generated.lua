---The XCSP3 that a model generates, read-only beside it, with the way back to the Python.
local M = {}

---Lines and columns start at 1.
---@class xcsp.Generated
---@field text string
---@field line integer
---@field links { line: integer, end_line: integer, origin: { file: string, line: integer, column: integer } }[]

---@param buffer integer
---@param line integer
---@param column integer
local function go_to(buffer, line, column)
  local window = vim.fn.bufwinid(buffer)
  if window == -1 then
    window = vim.api.nvim_open_win(buffer, true, { split = 'right' })
  end
  vim.api.nvim_set_current_win(window)
  vim.fn.setcursorcharpos(line, column)
end

---@param generated xcsp.Generated
local function go_to_origin(generated)
  local line = vim.fn.line('.')
  -- Elements nest, and the innermost comes last.
  for position = #generated.links, 1, -1 do
    local link = generated.links[position]
    if link and link.line <= line and line <= link.end_line then
      return go_to(vim.fn.bufadd(link.origin.file), link.origin.line, link.origin.column)
    end
  end
end

---@param buffer integer
---@param generated xcsp.Generated
local function fill(buffer, generated)
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, vim.split(vim.trim(generated.text), '\n', { plain = true }))
  vim.bo[buffer].modifiable = false
  vim.keymap.set('n', '<CR>', function()
    go_to_origin(generated)
  end, { buffer = buffer, desc = 'Go to the Python that made this line' })
end

---It only asks for what has been generated, and so never runs the model.
---@param status xcsp.Status
function M.on_status(status)
  local model = require('xcsp.status').buffer_of(status.uri)
  local buffer = model and vim.b[model].xcsp_generated ---@type integer?
  local client = model and require('xcsp').client(model)
  if not (model and client and buffer and vim.api.nvim_buf_is_valid(buffer)) then
    return
  elseif status.needsRun then
    local reason = require('xcsp.status').why_outdated(model)
    vim.b[buffer].xcsp_run = nil
    local text = '<!-- Out of date. ' .. reason .. ': run the model to see its XCSP3. -->'
    fill(buffer, { text = text, line = 1, links = {} })
  elseif vim.b[buffer].xcsp_run ~= status.run then
    vim.b[buffer].xcsp_run = status.run
    local params = { command = 'xcsp.showGenerated', arguments = { { uri = status.uri } } }
    client:request('workspace/executeCommand', params, function(failure, generated)
      if not failure and vim.api.nvim_buf_is_valid(buffer) and vim.b[buffer].xcsp_run == status.run then
        fill(buffer, generated)
      end
    end, model)
  end
end

---@param model integer
---@param generated xcsp.Generated
function M.show(model, generated)
  local buffer = vim.b[model].xcsp_generated ---@type integer?
  if not (buffer and vim.api.nvim_buf_is_valid(buffer)) then
    buffer = vim.api.nvim_create_buf(false, true)
    vim.api.nvim_buf_set_name(buffer, 'xcsp-generated://' .. vim.api.nvim_buf_get_name(model) .. '.xml')
    vim.bo[buffer].bufhidden = 'wipe'
    vim.b[model].xcsp_generated = buffer
  end
  fill(buffer, generated)
  vim.bo[buffer].syntax = 'xml'
  vim.keymap.set('n', 'q', '<Cmd>close<CR>', { buffer = buffer })
  go_to(buffer, generated.line, 1)
end

return M
