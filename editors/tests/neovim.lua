-- Drives the plugin in a real Neovim that has lists.sid open; scripts/test-neovim starts it.
local buffer = vim.api.nvim_get_current_buf()
local window = vim.api.nvim_get_current_win()

local function await(what, condition)
  assert(vim.wait(30000, condition, 20), 'timed out waiting for ' .. what)
end

local function equal(found, wanted)
  assert(vim.deep_equal(found, wanted), ('wanted %s, found %s'):format(vim.inspect(wanted), vim.inspect(found)))
end

local function contains(text, part)
  assert(text:find(part, 1, true), ('no %q in:\n%s'):format(part, text))
end

local function text_of(some_buffer)
  return table.concat(vim.api.nvim_buf_get_lines(some_buffer, 0, -1, false), '\n')
end

local function go_to(text)
  vim.api.nvim_set_current_win(window)
  assert(vim.fn.search('\\V' .. text, 'cw') > 0, 'no ' .. text)
end

local function diagnostic(code)
  return vim.iter(vim.diagnostic.get(buffer)):find(function(found)
    return found.code == code
  end)
end

local function marks()
  local namespace = vim.api.nvim_create_namespace('sid.verdicts')
  return vim.tbl_map(function(mark)
    return ('%d %s'):format(mark[2] + 1, mark[4].virt_text[1][2])
  end, vim.api.nvim_buf_get_extmarks(buffer, namespace, 0, -1, { details = true }))
end

local function await_marks(wanted)
  vim.wait(30000, function()
    return vim.deep_equal(marks(), wanted)
  end, 20)
  equal(marks(), wanted)
end

local function await_explanation(pattern)
  local text = ''
  vim.wait(30000, function()
    local scratch = vim.fn.bufnr('sid://explanation')
    text = scratch ~= -1 and vim.fn.bufwinid(scratch) ~= -1 and text_of(scratch) or ''
    return text:find(pattern) ~= nil
  end, 20)
  assert(text:find(pattern), ('no %q in:\n%s'):format(pattern, text))
end

local function hover()
  vim.lsp.buf.hover()
  await('the hover', function()
    return vim.b[buffer].lsp_floating_preview ~= nil and vim.api.nvim_win_is_valid(vim.b[buffer].lsp_floating_preview)
  end)
  local float = vim.b[buffer].lsp_floating_preview
  local text = text_of(vim.api.nvim_win_get_buf(float))
  vim.api.nvim_win_close(float, true)
  return text
end

-- Answers the next menu as a user would.
local function choose(part)
  vim.ui.select = function(items, options, on_choice)
    on_choice(vim.iter(items):find(function(item)
      return options.format_item(item):find(part, 1, true) ~= nil
    end))
  end
end

local tests = {}
local function test(name, body)
  table.insert(tests, { name = name, body = body })
end

test('the file type, comments and syntax', function()
  equal({ vim.bo.filetype, vim.bo.commentstring }, { 'sid', '# %s' })
  for _, name in ipairs({ 'a.hrs', 'a.defs', 'UPPER.SID' }) do
    equal(vim.filetype.match({ filename = name }), 'sid')
  end
  for text, group in pairs({
    check = 'sidKeyword',
    exists = 'sidKeyword',
    two_cells = 'sidCheckName',
    leaky = 'sidPredicate',
    ['nil'] = 'sidConstant',
    ['|/='] = 'sidTurnstile',
    ['->'] = 'sidOperator',
  }) do
    go_to(text)
    equal(vim.fn.synIDattr(vim.fn.synID(vim.fn.line('.'), vim.fn.col('.'), 1), 'name'), group)
  end
end)

test('a warning on the dangling variable', function()
  await('the warning', function()
    return diagnostic('not-established') ~= nil
  end)
  local found = diagnostic('not-established')
  equal(found.severity, vim.diagnostic.severity.WARN)
  equal(vim.api.nvim_buf_get_text(buffer, found.lnum, found.col, found.end_lnum, found.end_col, {}), { 'dangling' })
end)

test('a verdict beside each check', function()
  await_marks({ '6 SidFails', '7 SidHolds' })
end)

test('the hover gives the aliasing and draws the heap as text', function()
  go_to('check cell')
  local text = hover()
  contains(text, 'invalid')
  contains(text, 'cell = next')
  contains(text, '```')
  assert(not text:find('data:image'), text)
end)

test('an empty base case has no diagnostic', function()
  equal(diagnostic('no-progress'), nil)
end)

test(':SidExamples', function()
  go_to('ls(x, y) <= x = y')
  vim.cmd.SidExamples()
  await_explanation('2 cells')
  vim.cmd.only()
end)

test('the first lens of a predicate shows its examples', function()
  go_to('leaky')
  await('the lenses', function()
    return #vim.lsp.codelens.get(buffer) > 0
  end)
  choose('xamples')
  vim.lsp.codelens.run()
  await_explanation('leaky.*1 cell')
  vim.cmd.only()
end)

test(':SidTypes', function()
  go_to('ls(x, y) <= x = y')
  vim.cmd.SidTypes()
  await_explanation('x != y')
  vim.cmd.only()
end)

test('a code lens opens the explanation', function()
  go_to('check cell')
  await('the lenses', function()
    return #vim.lsp.codelens.get(buffer) > 0
  end)
  choose('Explain')
  vim.lsp.codelens.run()
  await_explanation('cell = next')
end)

test(':SidExplain', function()
  go_to('check two_cells')
  vim.cmd.SidExplain()
  await_explanation('two_cells.*invalid')
end)

test('no other check takes the place of a deleted one, which comes back with its line', function()
  vim.cmd('let &undolevels = &undolevels')
  go_to('check two_cells')
  vim.cmd('silent delete')
  await_explanation('no longer in the file')
  vim.cmd('silent undo')
  await_explanation('two_cells.*invalid')
  await_marks({ '6 SidFails', '7 SidHolds' })
end)

test('marks fade at an edit, and move with their checks', function()
  vim.api.nvim_buf_set_lines(buffer, 0, 0, false, { '# 𝓁ists' })
  local faded
  vim.schedule(function()
    faded = marks()
  end)
  await('the next turn of the event loop', function()
    return faded ~= nil
  end)
  equal(faded, { '7 SidStale', '8 SidStale' })
  await_marks({ '7 SidFails', '8 SidHolds' })
end)

test('an action claims the other verdict, and undo takes it back', function()
  vim.cmd('let &undolevels = &undolevels')
  go_to('check two_cells')
  choose('|/=')
  vim.lsp.buf.code_action()
  await_marks({ '7 SidHolds', '8 SidHolds' })
  vim.cmd('silent undo')
  await_marks({ '7 SidFails', '8 SidHolds' })
end)

test('the fix makes the check hold, and the explanation follows', function()
  go_to('check two_cells')
  choose('!=')
  vim.lsp.buf.code_action()
  await_marks({ '7 SidHolds', '8 SidHolds' })
  await_explanation('two_cells.*%f[%a]valid')
  await('the error to go', function()
    return diagnostic('check-failed') == nil
  end)
end)

test('a syntax error in a predicate takes the ticks away', function()
  vim.api.nvim_buf_set_lines(buffer, 1, 2, false, { 'ls(x, y) <= x = ;' })
  await_marks({ '7 SidUndecided', '8 SidUndecided' })
  vim.api.nvim_buf_set_lines(buffer, 1, 2, false, { 'ls(x, y) <= x = y;' })
  await_marks({ '7 SidHolds', '8 SidHolds' })
end)

test('a vacuous entailment gets no tick', function()
  vim.api.nvim_buf_set_lines(buffer, -1, -1, false, { 'check a -> b * a -> c |= emp;', 'check a != a |/= emp;' })
  await_marks({ '7 SidHolds', '8 SidHolds', '9 SidVacuous', '10 SidFails' })
  await('the warning', function()
    return diagnostic('vacuous') ~= nil
  end)
  vim.cmd.redraw()
  contains(vim.api.nvim_eval_statusline('%s', { winid = window, use_statuscol_lnum = 9 }).str, '∅')
  vim.api.nvim_buf_set_lines(buffer, -3, -1, false, {})
  await_marks({ '7 SidHolds', '8 SidHolds' })
end)

test('marks go with the server, and come back with it', function()
  vim.lsp.enable('sid', false)
  await_marks({})
  await('the server to end', function()
    return #vim.lsp.get_clients({ name = 'sid' }) == 0
  end)
  vim.lsp.config('sid', { settings = { sid = { strict = true } } })
  vim.lsp.enable('sid')
  await_marks({ '7 SidHolds', '8 SidHolds' })
end)

test('the settings reach the server', function()
  await('an error in place of the warning', function()
    local found = diagnostic('not-established')
    return found ~= nil and found.severity == vim.diagnostic.severity.ERROR
  end)
end)

test('completing the start of a name gives the predicate', function()
  local editor = vim.fn.jobstart({ vim.v.progpath, '--clean', '--embed', '--headless', '-n', '-u', 'init.lua' }, {
    rpc = true,
  })
  -- Keys need a main loop, which this Neovim does not reach while it runs the tests.
  local function ask(expression)
    return vim.rpcrequest(editor, 'nvim_eval', expression)
  end
  vim.fn.writefile({ 'list(x) <= x = nil;', 'check sat a -> b * li' }, 'completion.sid')
  vim.rpcrequest(editor, 'nvim_command', 'edit completion.sid')
  await('the server', function()
    return ask('&omnifunc') ~= ''
  end)
  vim.rpcrequest(editor, 'nvim_input', 'GA<C-x><C-o>')
  await('the completion', function()
    return ask('getline(2)') ~= 'check sat a -> b * li'
  end)
  local line = ask('getline(2)')
  vim.rpcnotify(editor, 'nvim_command', 'qall!')
  vim.fn.jobwait({ editor }, 30000)
  equal(line, 'check sat a -> b * list')
end)

test('an unnamed buffer is served once it has a name', function()
  vim.cmd('new | setfiletype sid')
  vim.wait(100)
  equal(vim.lsp.get_clients({ bufnr = 0 }), {})
  vim.api.nvim_set_current_line('check x -> y |= emp;')
  vim.cmd('silent write! named.sid | silent edit')
  await('the error', function()
    return #vim.diagnostic.get(0) == 1
  end)
  vim.cmd.bwipeout()
end)

local function explain_proof(check)
  vim.api.nvim_set_current_win(window)
  vim.cmd('silent only | silent edit proofs.sid')
  await('the server', function()
    return #vim.lsp.get_clients({ bufnr = 0 }) > 0
  end)
  go_to('check ' .. check)
  vim.cmd.SidExplain()
  await_explanation(check .. '.*; checked.*Proof%.')
  vim.api.nvim_set_current_win(vim.fn.bufwinid('sid://explanation'))
end

local function press_enter()
  vim.cmd.normal(vim.keycode('<CR>'))
end

test('the cases of a short proof are open folds, and a step leads to its rule', function()
  explain_proof('splice')
  local step = vim.fn.search('By rule 2 of `rope`')
  equal({ vim.fn.foldlevel(step), vim.fn.foldclosed(step) }, { 1, -1 })
  press_enter()
  equal({ vim.fn.expand('%:t'), vim.fn.line('.') }, { 'ropes.sid', 2 })
  await_explanation('By rule 2')
end)

test('the cases of a long proof are closed, and one that is opened stays so', function()
  explain_proof('both_ways')
  local case = vim.fn.search('^  Case')
  equal(vim.fn.foldclosed(case), case)
  contains(vim.fn.foldtextresult(case), vim.fn.getline(case))
  press_enter()
  equal(vim.fn.foldclosed(case), -1)
  local client, proofs = vim.lsp.get_clients({ name = 'sid' })[1], vim.api.nvim_win_get_buf(window)
  require('sid.explanation').follow(proofs)
  await('the answer', function()
    return not vim.iter(pairs(client.requests)):any(function(_, request)
      return request.method == 'workspace/executeCommand'
    end)
  end)
  equal(vim.fn.foldclosed(case), -1)
  vim.api.nvim_set_current_win(window)
  vim.cmd('silent only')
  vim.api.nvim_set_current_buf(buffer)
end)

test(':checkhealth', function()
  vim.cmd('silent checkhealth sid')
  await('the report', function()
    return text_of(0):find('running servers: 1') ~= nil
  end)
  contains(text_of(0), 'OK sid ')
end)

test(':help', function()
  vim.cmd.helptags(vim.fn.fnameescape(vim.fs.dirname(vim.api.nvim_get_runtime_file('doc/sid.txt', false)[1])))
  vim.cmd.help(':SidExplain')
  contains(vim.api.nvim_get_current_line(), '*:SidExplain*')
end)

test('a server that is not there gets advice', function()
  local notify, said = vim.notify, ''
  vim.notify = function(message)
    said = said .. message
  end
  vim.lsp.config('sid', { cmd = { 'no-such-sid', 'lsp' } })
  vim.cmd('silent new other.sid')
  vim.notify = notify
  contains(said, 'cannot run `no-such-sid`. Put `sid` on PATH')
end)

test('no callback raised an error', function()
  equal(vim.v.errmsg, '')
end)

for _, each in ipairs(tests) do
  local passed, failure = xpcall(each.body, debug.traceback)
  io.stdout:write(('%s %s\n'):format(passed and 'ok' or 'FAILED', each.name))
  if not passed then
    io.stdout:write(failure, '\n')
    vim.cmd('cquit! 1')
  end
end
io.stdout:write(('%d passed, 0 failed\n'):format(#tests))
vim.fn.writefile(vim.tbl_map(tostring, vim.api.nvim_get_proc_children(vim.fn.getpid())), vim.env.SERVER_PIDS)
vim.bo[buffer].modified = false
vim.cmd.qall()
