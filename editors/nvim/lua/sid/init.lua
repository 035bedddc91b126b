local M = {}

---@class sid.Settings
---@field timeout? number Seconds for one check or predicate
---@field strict? boolean A broken condition or a missing guard is an error
---@field checks? 'onType'|'onSave'|'onHover'

---@class sid.Options
---@field cmd? string[] The server's command line
---@field settings? sid.Settings
---@field verdicts? boolean Show each check's verdict beside it
---@field lenses? boolean Show code lenses
---@field smt2? boolean Also serve `.smt2` files

---@type sid.Options
local defaults = { verdicts = true, lenses = true, smt2 = false }

---@type sid.Options
M.options = defaults

---@param options? sid.Options
function M.setup(options)
  if vim.fn.has('nvim-0.11') == 0 then
    vim.notify('sid needs Neovim 0.11 or later', vim.log.levels.ERROR)
    return
  end
  M.options = vim.tbl_extend('force', defaults, options or {})
  if M.options.smt2 then
    vim.filetype.add({ extension = { smt2 = 'smt2' } })
  end
  vim.lsp.config('sid', {
    cmd = M.options.cmd,
    settings = M.options.settings and { sid = M.options.settings },
    filetypes = M.options.smt2 and { 'sid', 'smt2' } or nil,
  })
  vim.lsp.enable('sid')
end

return M
