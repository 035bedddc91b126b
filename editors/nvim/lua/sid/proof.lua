-- A proof in the scratch window: its rows, its folds, and the rules of its steps.
local M = {}

---@class sid.ProofLine
---@field text string
---@field rule? lsp.Location
---@field lines sid.ProofLine[]

---@class sid.Outline
---@field long boolean
---@field lemmas { name: string, text: string, lines: sid.ProofLine[] }[]
---@field lines sid.ProofLine[]

---@class sid.Page
---@field rows string[]
---@field rules table<integer, lsp.Location> By the row of the step that uses it, from 1
---@field cases { first: integer, last: integer }[] Each comes after those inside it

---@param page sid.Page
---@param row string
local function add_row(page, row)
  table.insert(page.rows, (row:gsub('%c', ' ')))
end

---@param page sid.Page
---@param lines sid.ProofLine[]
---@param depth integer
local function add_lines(page, lines, depth)
  for _, line in ipairs(lines) do
    add_row(page, ('  '):rep(depth) .. line.text)
    local row = #page.rows
    page.rules[row] = type(line.rule) == 'table' and line.rule or nil
    add_lines(page, line.lines, depth + 1)
    if row < #page.rows then
      table.insert(page.cases, { first = row, last = #page.rows })
    end
  end
end

---@param page sid.Page
---@param outline sid.Outline
local function add_proof(page, outline)
  ---@param heading string
  ---@param lines sid.ProofLine[]
  local function add_part(heading, lines)
    add_row(page, heading)
    add_lines(page, lines, 1)
    add_row(page, '')
  end
  if outline.long and #outline.lemmas > 0 then
    for _, lemma in ipairs(outline.lemmas) do
      add_row(page, lemma.name .. '. ' .. lemma.text)
    end
    add_row(page, '')
    add_part('Proof.', outline.lines)
    for _, lemma in ipairs(outline.lemmas) do
      add_part('Proof of ' .. lemma.name .. '.', lemma.lines)
    end
  else
    for _, lemma in ipairs(outline.lemmas) do
      add_part(lemma.name .. '. ' .. lemma.text, lemma.lines)
    end
    add_part('Proof.', outline.lines)
  end
end

---@param paragraph string
---@return boolean
local function is_of_the_proof(paragraph)
  return paragraph:find('^Proof[. ]') ~= nil or paragraph:find('^Lemma %d+%. ') ~= nil
end

--- The proof in `text` gives way to that of `outline`, which leaves out no case and knows the rules.
---@param text string
---@param outline sid.Outline?
---@return sid.Page
function M.page(text, outline)
  ---@type sid.Page
  local page = { rows = {}, rules = {}, cases = {} }
  local waiting = outline
  for paragraph in vim.gsplit(text:gsub('\n+$', ''), '\n\n', { plain = true }) do
    if not (outline and is_of_the_proof(paragraph)) then
      vim.list_extend(page.rows, vim.split(paragraph .. '\n', '\n', { plain = true }))
    elseif waiting then
      add_proof(page, waiting)
      waiting = nil
    end
  end
  table.remove(page.rows)
  return page
end

--- Replaces the folds of the current window.
---@param page sid.Page
---@param closed boolean
function M.fold(page, closed)
  vim.wo[0][0].foldmethod = 'manual'
  vim.wo[0][0].foldenable = true
  vim.cmd('normal! zE')
  for _, case in ipairs(page.cases) do
    vim.cmd.fold({ range = { case.first, case.last } })
  end
  vim.cmd(closed and 'normal! zM' or 'normal! zR')
end

--- The row of a closed case, with its indentation.
---@return string
function M.fold_text()
  local count = vim.v.foldend - vim.v.foldstart
  return ('%s … (%d line%s) '):format(vim.fn.getline(vim.v.foldstart), count, count == 1 and '' or 's')
end

return M
