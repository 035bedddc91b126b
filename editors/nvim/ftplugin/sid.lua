if vim.b.did_ftplugin then
  return
end
vim.b.did_ftplugin = true

vim.bo.commentstring = '# %s'
vim.bo.comments = 's1:/*,mb:*,ex:*/,://,:#'
vim.opt_local.iskeyword:append("'")
vim.b.undo_ftplugin = 'setlocal commentstring< comments< iskeyword<'

-- Neovim only logs a server that it cannot find.
if vim.lsp.is_enabled and vim.lsp.is_enabled('sid') then
  require('sid.executable').warn_if_missing()
end
