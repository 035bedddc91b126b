---@param command lsp.Command
---@param context { bufnr: integer, client_id: integer }
local function show_explanation(command, context)
  local client = assert(vim.lsp.get_client_by_id(context.client_id))
  require('sid.explanation').show(client, context.bufnr, command.command, command.arguments[1].position)
end

---@type vim.lsp.Config
return {
  cmd = { require('sid.executable').find(), 'lsp' },
  filetypes = { 'sid' },
  root_markers = { '.git' },
  -- Neovim gives all unnamed buffers one URI, so each would get the others' verdicts.
  root_dir = function(buffer, start)
    if vim.api.nvim_buf_get_name(buffer) ~= '' then
      start()
    end
  end,
  capabilities = { experimental = { sid = { verdicts = true, images = false, panels = true } } },
  -- The settings then hold from the first file on.
  before_init = function(params, config)
    params.initializationOptions = params.initializationOptions or vim.tbl_get(config, 'settings', 'sid')
  end,
  commands = {
    ['sid.explain'] = show_explanation,
    ['sid.showExamples'] = show_explanation,
    ['sid.showTypes'] = show_explanation,
  },
  handlers = {
    ['sid/verdicts'] = function(_, verdicts, context)
      require('sid.notification').on_verdicts(verdicts, context.client_id)
    end,
  },
}
