local M = {}

---@class xcsp.Status
---@field uri string
---@field treewidth? string
---@field running? string
---@field verdict? string

---@type table<string, xcsp.Status>
local statuses = {}

---@param _ lsp.ResponseError?
---@param status xcsp.Status
function M.on_status(_, status)
  statuses[status.uri] = status
  vim.cmd.redrawstatus()
end

---@param value any
---@return string?
local function text_of(value)
  return type(value) == 'string' and value or nil
end

---@param buffer integer
---@return string
function M.text(buffer)
  local status = statuses[vim.uri_from_bufnr(buffer)]
  if not status then
    return ''
  end
  local parts = {} ---@type string[]
  parts[#parts + 1] = text_of(status.treewidth) and 'treewidth ' .. status.treewidth
  parts[#parts + 1] = text_of(status.running) or text_of(status.verdict)
  return table.concat(parts, ' · ')
end

return M
