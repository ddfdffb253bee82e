local M = {}

---@class xcsp.Status
---@field uri string
---@field treewidth? string
---@field running? string
---@field verdict? string
---@field standing? string
---@field isOutdated? boolean
---@field outdatedBy? string
---@field needsRun? boolean
---@field run? integer

---@type table<string, xcsp.Status>
local statuses = {}

---@param value any
---@return string?
local function text_of(value)
  return type(value) == 'string' and value or nil
end

---@param uri string
---@return integer?
function M.buffer_of(uri)
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_is_loaded(buffer) and vim.bo[buffer].buftype == '' and vim.uri_from_bufnr(buffer) == uri then
      return buffer
    end
  end
  return nil
end

---@param _ lsp.ResponseError?
---@param status xcsp.Status
function M.on_status(_, status)
  local was_running = text_of((statuses[status.uri] or {}).running)
  statuses[status.uri] = status
  vim.cmd.redrawstatus()
  require('xcsp.results').on_status(status)
  require('xcsp.generated').on_status(status)
  local running, standing = text_of(status.running), text_of(status.standing)
  if not (running or was_running) or vim.fn.bufwinid(M.buffer_of(status.uri) or -1) == -1 then
    return
  end
  local progress = running and 'xcsp: ' .. (standing and standing .. ' · ' or '') .. running
  require('xcsp.messages').show_progress(progress or '')
end

---@param buffer integer
---@return string
function M.why_outdated(buffer)
  return text_of((statuses[vim.uri_from_bufnr(buffer)] or {}).outdatedBy) or 'The model has changed'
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
  parts[#parts + 1] = text_of(status.running) or text_of(status.verdict) or (status.isOutdated and 'out of date' or nil)
  parts[#parts + 1] = text_of(status.standing)
  return table.concat(parts, ' · ')
end

return M
