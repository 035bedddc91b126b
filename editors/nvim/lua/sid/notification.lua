-- New verdicts are the cue for all that the plugin shows.
local M = {}

---@alias sid.State 'pending'|'running'|'holds'|'fails'|'undecided'

---@class sid.Check
---@field range lsp.Range
---@field state sid.State
---@field vacuous? boolean The entailment is valid only because its left side has no model
---@field summary string

---@class sid.Verdicts
---@field uri string
---@field version integer
---@field checks sid.Check[]

---@param client vim.lsp.Client
---@param uri string
---@return integer?
local function attached_buffer(client, uri)
  -- Not vim.uri_to_bufnr, which would bring back a buffer that was just deleted.
  local name = vim.uri_to_fname(uri)
  return vim.iter(vim.tbl_keys(client.attached_buffers)):find(function(buffer)
    return vim.api.nvim_buf_is_loaded(buffer) and vim.uri_to_fname(vim.uri_from_bufnr(buffer)) == name
  end)
end

---@param verdicts sid.Verdicts
---@param client_id integer
function M.on_verdicts(verdicts, client_id)
  local client = vim.lsp.get_client_by_id(client_id)
  local buffer = client and attached_buffer(client, verdicts.uri)
  -- The ranges of an older version would land on the wrong lines.
  if not buffer or verdicts.version ~= vim.lsp.util.buf_versions[buffer] then
    return
  end
  local options = require('sid').options
  if options.verdicts then
    require('sid.marks').show(buffer, verdicts.checks)
  end
  if options.lenses then
    require('sid.lenses').refresh_soon(buffer)
  end
  require('sid.explanation').follow(buffer)
end

return M
