---Solutions as files: the server reads and writes their text.
local M = {}

---@param words string[]
---@return string?
function M.path_of(words)
  return words[1] and vim.fs.normalize(table.concat(words, ' ')) or nil
end

---@param words string[] The name of a file, or none.
---@return string?
function M.read(words)
  local path = M.path_of(words)
  if not path then
    return nil
  end
  local file, failure = io.open(path, 'rb')
  local bytes = file and file:read('*a')
  if file then
    file:close()
  end
  if not bytes then
    error(failure or (path .. ' is no file'), 0)
  end
  -- A spreadsheet may write UTF-16, or its system's code page.
  if vim.startswith(bytes, '\255\254') then
    return vim.iconv(bytes:sub(3), 'utf-16le', 'utf-8') or ''
  end
  return vim.iconv(bytes, 'utf-8', 'utf-8') == bytes and bytes or vim.iconv(bytes, 'latin1', 'utf-8')
end

---It asks before it replaces a file.
---@param path string
---@param text string
function M.write(path, text)
  local function write()
    local is_written = pcall(vim.fn.writefile, vim.split(text, '\n'), path, 'b')
    local level = is_written and vim.log.levels.INFO or vim.log.levels.ERROR
    vim.notify('xcsp: ' .. path .. (is_written and ' was written' or ' could not be written'), level)
  end
  if vim.fn.getfsize(path) == -1 then
    return write()
  end
  vim.ui.select({ 'Keep it', 'Replace it' }, { prompt = path .. ' exists' }, function(_, choice)
    if choice == 2 then
      write()
    end
  end)
end

return M
