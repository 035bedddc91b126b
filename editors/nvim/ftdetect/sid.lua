vim.filetype.add({
  extension = { sid = 'sid', hrs = 'sid', defs = 'sid', SID = 'sid', HRS = 'sid', DEFS = 'sid' },
})
