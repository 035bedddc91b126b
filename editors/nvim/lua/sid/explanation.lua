-- The scratch window. It keeps explaining one check or predicate while the user edits.
local M = {}

local namespace = vim.api.nvim_create_namespace('sid.explanation')

---@type table<string, boolean>
local window_options = { wrap = true, linebreak = true, breakindent = true, number = false, relativenumber = false }

---@class sid.Subject
---@field client vim.lsp.Client
---@field buffer integer
---@field command string
---@field anchor integer An extmark, which moves with the text
---@field request? integer The request whose answer is awaited
---@field version? integer The version of the text that was last asked about

---@type sid.Subject?
local subject

---@type integer?
local scratch

---@return boolean
local function is_open()
  return scratch ~= nil and vim.api.nvim_buf_is_loaded(scratch)
end

local function open()
  if not is_open() then
    scratch = vim.api.nvim_create_buf(false, true)
    vim.api.nvim_buf_set_name(scratch, 'sid://explanation')
    vim.bo[scratch].bufhidden = 'wipe'
    vim.bo[scratch].filetype = 'sid-explanation'
    vim.keymap.set('n', 'q', '<C-w>c', { buffer = scratch, nowait = true, desc = 'Close the explanation' })
  end
  if vim.fn.bufwinid(scratch) == -1 then
    local window = vim.api.nvim_open_win(scratch, false, { split = vim.o.columns >= 140 and 'right' or 'below' })
    for option, value in pairs(window_options) do
      vim.api.nvim_set_option_value(option, value, { win = window, scope = 'local' })
    end
  end
end

---@param text string
local function display(text)
  if is_open() then
    vim.bo[scratch].modifiable = true
    vim.api.nvim_buf_set_lines(scratch, 0, -1, false, vim.split(text, '\n', { trimempty = true }))
    vim.bo[scratch].modifiable = false
  end
end

---@param asked sid.Subject
---@return lsp.Position
local function anchor_position(asked)
  local line, byte = unpack(vim.api.nvim_buf_get_extmark_by_id(asked.buffer, namespace, asked.anchor, {}))
  local text = vim.api.nvim_buf_get_lines(asked.buffer, line, line + 1, false)[1] or ''
  return { line = line, character = vim.str_utfindex(text, asked.client.offset_encoding, byte, false) }
end

---@param asked sid.Subject
local function cancel(asked)
  if asked.request then
    asked.client:cancel_request(asked.request)
    asked.request = nil
  end
end

---@param asked sid.Subject
local function ask(asked)
  cancel(asked)
  local target = { uri = vim.uri_from_bufnr(asked.buffer), position = anchor_position(asked) }
  local _, request
  ---@param failure lsp.ResponseError?
  ---@param explanation { title: string, text: string }?
  local function on_answer(failure, explanation)
    if asked.request ~= request then
      return
    end
    asked.request = nil
    if failure then
      display(failure.message)
    elseif explanation then
      display(explanation.title .. '\n\n' .. explanation.text)
    else
      display('There is no check or predicate here. Put the cursor on one, and ask again.')
    end
  end
  local params = { command = asked.command, arguments = { target } }
  _, request = asked.client:request('workspace/executeCommand', params, on_answer, asked.buffer)
  asked.request = request
  asked.version = vim.lsp.util.buf_versions[asked.buffer]
end

---@param client vim.lsp.Client
---@param buffer integer
---@param command string
---@param position lsp.Position
function M.show(client, buffer, command, position)
  if subject then
    cancel(subject)
  end
  local text = vim.api.nvim_buf_get_lines(buffer, position.line, position.line + 1, false)[1] or ''
  local byte = vim.str_byteindex(text, client.offset_encoding, position.character, false)
  local anchor = vim.api.nvim_buf_set_extmark(buffer, namespace, position.line, byte, { id = 1, strict = false })
  subject = { client = client, buffer = buffer, command = command, anchor = anchor }
  open()
  display('Working…')
  ask(subject)
end

--- Brings the window up to date, if it explains something in this buffer.
---@param buffer integer
function M.follow(buffer)
  if not (subject and subject.buffer == buffer and is_open()) or subject.client:is_stopped() then
    return
  end
  if not subject.request or subject.version ~= vim.lsp.util.buf_versions[buffer] then
    ask(subject)
  end
end

return M
