-- Neovim 0.11 asks for code lenses only when it is told to.
local M = {}

local pause_milliseconds = 200

---@type table<integer, true>
local scheduled = {}

---@param buffer integer
function M.refresh_soon(buffer)
  if scheduled[buffer] then
    return
  end
  scheduled[buffer] = true
  vim.defer_fn(function()
    scheduled[buffer] = nil
    if #vim.lsp.get_clients({ name = 'sid', bufnr = buffer }) == 0 then
      return
    end
    if vim.lsp.codelens.enable then
      vim.lsp.codelens.enable(true, { bufnr = buffer })
    else
      vim.lsp.codelens.refresh({ bufnr = buffer })
    end
  end, pause_milliseconds)
end

return M
