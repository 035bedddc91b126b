-- The scratch window. It keeps explaining one check or predicate while the user edits.
local M = {}

local proof = require('sid.proof')

local namespace = vim.api.nvim_create_namespace('sid.explanation')

--- The extmark that moves with the subject's text.
local anchor = 1

local gone = 'What this explained is no longer in the file. It is shown again when it comes back.'

---@type table<string, boolean|string>
local window_options = {
  wrap = true,
  linebreak = true,
  breakindent = true,
  number = false,
  relativenumber = false,
  foldtext = "v:lua.require'sid.proof'.fold_text()",
}

---@class sid.Subject
---@field client vim.lsp.Client
---@field buffer integer
---@field command string
---@field identity? table What the server finds the item by, once it has explained it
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

--- The rules that the steps in the scratch buffer use, by row.
---@type table<integer, lsp.Location>
local rules = {}

--- Opens a closed case, or goes to the rule of the step under the cursor.
local function enter()
  local row = vim.fn.line('.')
  if vim.fn.foldclosed(row) ~= -1 then
    return vim.cmd('normal! zo')
  end
  if not (subject and rules[row]) then
    return vim.notify('sid: this line uses no rule')
  end
  -- The rule must not take the place of the proof.
  local window = vim.fn.bufwinid(subject.buffer)
  if window == -1 then
    window = vim.fn.win_getid(vim.fn.winnr('#'))
  end
  if window == 0 or window == vim.api.nvim_get_current_win() then
    window = vim.api.nvim_open_win(subject.buffer, false, { split = 'above' })
  end
  vim.api.nvim_set_current_win(window)
  vim.lsp.util.show_document(rules[row], subject.client.offset_encoding, { reuse_win = true, focus = true })
end

local function open()
  if not is_open() then
    scratch = vim.api.nvim_create_buf(false, true)
    vim.api.nvim_buf_set_name(scratch, 'sid://explanation')
    vim.bo[scratch].bufhidden = 'wipe'
    vim.bo[scratch].filetype = 'sid-explanation'
    vim.keymap.set('n', 'q', '<C-w>c', { buffer = scratch, nowait = true, desc = 'Close the explanation' })
    vim.keymap.set('n', '<CR>', enter, { buffer = scratch, desc = "Open the case, or go to the step's rule" })
  end
  if vim.fn.bufwinid(scratch) == -1 then
    local window = vim.api.nvim_open_win(scratch, false, { split = vim.o.columns >= 140 and 'right' or 'below' })
    for option, value in pairs(window_options) do
      vim.api.nvim_set_option_value(option, value, { win = window, scope = 'local' })
    end
  end
end

---@param text string
---@param outline sid.Outline?
local function display(text, outline)
  if not is_open() then
    return
  end
  local page = proof.page(text, outline)
  rules = page.rules
  -- The folds stay as the reader has left them.
  if vim.deep_equal(page.rows, vim.api.nvim_buf_get_lines(scratch, 0, -1, false)) then
    return
  end
  vim.bo[scratch].modifiable = true
  vim.api.nvim_buf_set_lines(scratch, 0, -1, false, page.rows)
  vim.bo[scratch].modifiable = false
  for _, window in ipairs(vim.fn.win_findbuf(scratch)) do
    vim.api.nvim_win_call(window, function()
      proof.fold(page, outline ~= nil and outline.long)
    end)
  end
end

---@param buffer integer
---@param line integer
---@return string
local function line_text(buffer, line)
  return vim.api.nvim_buf_get_lines(buffer, line, line + 1, false)[1] or ''
end

---@param asked sid.Subject
---@param range lsp.Range
local function set_anchor(asked, range)
  ---@param position lsp.Position
  local function byte(position)
    local text = line_text(asked.buffer, position.line)
    return vim.str_byteindex(text, asked.client.offset_encoding, position.character, false)
  end
  vim.api.nvim_buf_set_extmark(asked.buffer, namespace, range.start.line, byte(range.start), {
    id = anchor,
    end_row = range['end'].line,
    end_col = byte(range['end']),
    end_right_gravity = true,
    invalidate = true,
    strict = false,
  })
end

---@param asked sid.Subject
---@return lsp.Range? range None while the subject's text is deleted
local function anchor_range(asked)
  local mark = vim.api.nvim_buf_get_extmark_by_id(asked.buffer, namespace, anchor, { details = true })
  local details = mark[3]
  if not details or details.invalid then
    return nil
  end
  ---@param line integer
  ---@param byte integer
  local function position(line, byte)
    local text = line_text(asked.buffer, line)
    return { line = line, character = vim.str_utfindex(text, asked.client.offset_encoding, byte, false) }
  end
  return { start = position(mark[1], mark[2]), ['end'] = position(details.end_row, details.end_col) }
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
  local range = anchor_range(asked)
  if not (range or asked.identity) then
    return display(gone)
  end
  local target = {
    uri = vim.uri_from_bufnr(asked.buffer),
    position = range and range.start or { line = 0, character = 0 },
    identity = asked.identity,
    anchor = range,
  }
  local _, request
  ---@param failure lsp.ResponseError?
  ---@param explanation { title: string, text: string, identity?: table, anchor?: lsp.Range, outline?: sid.Outline }?
  local function on_answer(failure, explanation)
    if asked.request ~= request then
      return
    end
    asked.request = nil
    if failure then
      display(failure.message)
    elseif explanation then
      asked.identity = explanation.identity
      if type(explanation.anchor) == 'table' and asked.version == vim.lsp.util.buf_versions[asked.buffer] then
        set_anchor(asked, explanation.anchor)
      end
      local outline = type(explanation.outline) == 'table' and explanation.outline or nil
      display(explanation.title .. '\n\n' .. explanation.text, outline)
    elseif asked.identity then
      display(gone)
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
  subject = { client = client, buffer = buffer, command = command }
  set_anchor(subject, { start = position, ['end'] = { line = position.line, character = position.character + 1 } })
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
