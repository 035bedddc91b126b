local M = {}

---@param command 'sid.explain'|'sid.showExamples'|'sid.showTypes'|'sid.checkAgain'
function M.at_cursor(command)
  local buffer = vim.api.nvim_get_current_buf()
  local client = vim.lsp.get_clients({ name = 'sid', bufnr = buffer })[1]
  if not client then
    vim.notify('sid: no server is attached to this buffer; see :checkhealth sid', vim.log.levels.WARN)
    return
  end
  local cursor = vim.lsp.util.make_position_params(0, client.offset_encoding)
  local target = { uri = cursor.textDocument.uri, position = cursor.position }
  client:exec_cmd({ title = command, command = command, arguments = { target } }, { bufnr = buffer })
end

return M
