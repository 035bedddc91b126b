local executable = require('sid.executable')

local M = {}

---@param program string
local function check_program(program)
  if vim.fn.executable(program) == 0 then
    vim.health.error(('cannot run `%s`'):format(program), executable.advice)
    return
  end
  local result = vim.system({ program, '--version' }, { text = true }):wait(10000)
  if result.code == 0 and vim.startswith(result.stdout, 'sid ') then
    vim.health.ok(('%s at %s'):format(vim.trim(result.stdout), vim.fn.exepath(program)))
  else
    vim.health.error(('`%s --version` does not answer as sid does'):format(program), executable.advice)
  end
end

function M.check()
  vim.health.start('sid')
  if vim.fn.has('nvim-0.11') == 0 then
    vim.health.error('sid needs Neovim 0.11 or later')
    return
  end
  local program = executable.configured()
  if program then
    check_program(program)
  end
  if vim.lsp.is_enabled and not vim.lsp.is_enabled('sid') then
    vim.health.warn('the server is not enabled', "Call require('sid').setup() or vim.lsp.enable('sid')")
  end
  vim.health.info(('running servers: %d'):format(#vim.lsp.get_clients({ name = 'sid' })))
end

return M
