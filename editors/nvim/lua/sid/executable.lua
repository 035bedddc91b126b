local M = {}

M.advice = "Put `sid` on PATH, or name it: require('sid').setup({ cmd = { '/path/to/sid', 'lsp' } })"

--- The `sid` on PATH, or else the one in the release archive or checkout that holds this plugin.
---@return string
function M.find()
  if vim.fn.executable('sid') == 1 then
    return 'sid'
  end
  local this_file = debug.getinfo(1, 'S').source:sub(2)
  local project = vim.fn.fnamemodify(vim.uv.fs_realpath(this_file) or this_file, ':h:h:h:h:h')
  for _, candidate in ipairs({ project .. '/bin/sid', project .. '/target/release/sid' }) do
    if vim.fn.executable(candidate) == 1 then
      return candidate
    end
  end
  return 'sid'
end

--- The configured program, unless a function starts the server.
---@return string?
function M.configured()
  local cmd = vim.lsp.config.sid.cmd
  return type(cmd) == 'table' and cmd[1] or nil
end

function M.warn_if_missing()
  local program = M.configured()
  if program and vim.fn.executable(program) == 0 then
    vim.notify_once(('sid: cannot run `%s`. %s'):format(program, M.advice), vim.log.levels.WARN)
  end
end

return M
