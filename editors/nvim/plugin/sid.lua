vim.api.nvim_create_user_command('SidExplain', function()
  require('sid.commands').at_cursor('sid.explain')
end, { desc = 'Explain the check or predicate under the cursor' })

vim.api.nvim_create_user_command('SidExamples', function()
  require('sid.commands').at_cursor('sid.showExamples')
end, { desc = 'Show some models of the predicate under the cursor' })

vim.api.nvim_create_user_command('SidTypes', function()
  require('sid.commands').at_cursor('sid.showTypes')
end, { desc = 'Show the types of the predicate under the cursor' })

vim.api.nvim_create_user_command('SidCheckAgain', function()
  require('sid.commands').at_cursor('sid.checkAgain')
end, { desc = 'Decide the check under the cursor again, with a longer limit' })
