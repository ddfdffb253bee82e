local xcsp = require('xcsp')

---@type vim.lsp.Config
return {
  cmd = { xcsp.server_path() },
  filetypes = { 'xml', 'xcsp' },
  -- XCSP files are named `.xml`, so their content decides. All share one server.
  root_dir = function(buffer, attach)
    if xcsp.is_instance(buffer) then
      attach(nil)
    end
  end,
  capabilities = { experimental = { xcsp = true } },
  handlers = {
    ['xcsp/status'] = require('xcsp.status').on_status,
    ['xcsp/report'] = require('xcsp.windows').on_report,
  },
  on_attach = xcsp.on_attach,
}
