-- Finds the steps of a proof in the text of an explanation.
local M = {}

---@class sid.ProofLine
---@field text string
---@field rule? lsp.Location
---@field lines sid.ProofLine[]

---@class sid.Outline
---@field long boolean
---@field lemmas { lines: sid.ProofLine[] }[]
---@field lines sid.ProofLine[]

---@class sid.PlacedProof
---@field rules table<integer, lsp.Location> By the row of the step that uses it, from 1
---@field cases { first: integer, last: integer }[] Each comes after those inside it

---@param rows string[]
---@param outline sid.Outline?
---@return sid.PlacedProof
function M.place(rows, outline)
  ---@type sid.PlacedProof
  local placed = { rules = {}, cases = {} }
  local last = 0
  ---@param text string
  ---@return integer?
  local function next_row(text)
    for row = last + 1, #rows do
      if vim.trim(rows[row]) == text then
        last = row
        return row
      end
    end
  end
  ---@param lines sid.ProofLine[]
  local function visit(lines)
    for _, line in ipairs(lines) do
      local row = next_row(line.text)
      visit(line.lines)
      if row and type(line.rule) == 'table' then
        placed.rules[row] = line.rule
      end
      if row and row < last then
        table.insert(placed.cases, { first = row, last = last })
      end
    end
  end
  if outline then
    for _, lemma in ipairs(outline.lemmas) do
      visit(lemma.lines)
    end
    visit(outline.lines)
  end
  return placed
end

--- Replaces the folds of the current window.
---@param placed sid.PlacedProof
---@param closed boolean
function M.fold(placed, closed)
  vim.wo[0][0].foldmethod = 'manual'
  vim.wo[0][0].foldenable = true
  vim.cmd('normal! zE')
  for _, case in ipairs(placed.cases) do
    vim.cmd.fold({ range = { case.first, case.last } })
  end
  vim.cmd(closed and 'normal! zM' or 'normal! zR')
end

--- The line of a closed case, with its indentation.
---@return string
function M.fold_text()
  local count = vim.v.foldend - vim.v.foldstart
  return ('%s … %d line%s '):format(vim.fn.getline(vim.v.foldstart), count, count == 1 and '' or 's')
end

return M
