-- A sign and a few words beside each check, faded from an edit until the verdicts of the new text arrive.
local M = {}

local namespace = vim.api.nvim_create_namespace('sid.verdicts')

---@type table<sid.State|'vacuous', { sign: string, group: string, link: string, priority: integer }>
local styles = {
  fails = { sign = '✗', group = 'SidFails', link = 'DiagnosticError', priority = 24 },
  undecided = { sign = '?', group = 'SidUndecided', link = 'DiagnosticWarn', priority = 23 },
  vacuous = { sign = '∅', group = 'SidVacuous', link = 'DiagnosticWarn', priority = 22 },
  running = { sign = '…', group = 'SidRunning', link = 'DiagnosticInfo', priority = 9 },
  pending = { sign = '·', group = 'SidPending', link = 'NonText', priority = 8 },
  -- Below the signs of diagnostics, so that a tick hides no warning.
  holds = { sign = '✓', group = 'SidHolds', link = 'DiagnosticOk', priority = 7 },
}

for _, style in pairs(styles) do
  vim.api.nvim_set_hl(0, style.group, { link = style.link, default = true })
end
vim.api.nvim_set_hl(0, 'SidStale', { link = 'NonText', default = true })

--- The buffers that have not been edited since their marks were set.
---@type table<integer, true>
local current = {}

---@param buffer integer
local function fade(buffer)
  for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(buffer, namespace, 0, -1, { details = true })) do
    local id, line, column, details = unpack(mark)
    vim.api.nvim_buf_set_extmark(buffer, namespace, line, column, {
      id = id,
      strict = false,
      priority = details.priority,
      sign_text = details.sign_text,
      sign_hl_group = details.sign_text and 'SidStale',
      virt_text = details.virt_text and { { details.virt_text[1][1], 'SidStale' } },
    })
  end
end

---@param buffer integer
local function fade_at_next_edit(buffer)
  ---@return boolean detach
  local function on_edit()
    current[buffer] = nil
    vim.schedule(function()
      if vim.api.nvim_buf_is_loaded(buffer) and not current[buffer] then
        fade(buffer)
      end
    end)
    return true
  end
  vim.api.nvim_buf_attach(buffer, false, { on_lines = on_edit, on_detach = on_edit })
end

---@param buffer integer
---@param checks sid.Check[]
function M.show(buffer, checks)
  vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  for _, check in ipairs(checks) do
    local state = check.state == 'holds' and check.vacuous and 'vacuous' or check.state
    local style = styles[state]
    -- A bare "✓ invalid", for a claim of `|/=`, would read as a contradiction.
    local words = (state == 'holds' and '%s holds (%s)' or '%s %s'):format(style.sign, check.summary)
    vim.api.nvim_buf_set_extmark(buffer, namespace, check.range.start.line, 0, {
      strict = false,
      priority = style.priority,
      sign_text = style.sign,
      sign_hl_group = style.group,
      virt_text = { { words, style.group } },
    })
  end
  if not current[buffer] then
    fade_at_next_edit(buffer)
  end
  current[buffer] = true
end

vim.api.nvim_create_autocmd('LspDetach', {
  group = vim.api.nvim_create_augroup('sid.marks', {}),
  desc = 'Remove the verdicts of a server that is gone',
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'sid' then
      vim.api.nvim_buf_clear_namespace(event.buf, namespace, 0, -1)
    end
  end,
})

return M
