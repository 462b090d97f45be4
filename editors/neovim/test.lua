-- Run by editors/test: the set-up of docs/editor.md, on the running example, against the real server.

local PATIENCE = 120000

vim.opt.runtimepath:append(vim.fs.dirname(arg[0]))
vim.cmd('runtime! ftdetect/pipta.lua')
vim.cmd('syntax on')
vim.lsp.config('pipta', { cmd = { vim.env.PIPTA_SERVER, 'lsp' } })
vim.lsp.enable('pipta')

local file = vim.fn.tempname() .. ' é.pipta'
assert(vim.uv.fs_copyfile(vim.env.PIPTA_EXAMPLE, file))
vim.cmd.edit(vim.fn.fnameescape(file))

--- Puts the cursor on a pattern outside the comments.
local function go(pattern)
  assert(vim.fn.search([[^[^/]*\zs]] .. pattern, 'w') > 0, 'the example has no ' .. pattern)
end

local function colour(pattern)
  go(pattern)
  return vim.fn.synIDattr(vim.fn.synID(vim.fn.line('.'), vim.fn.col('.'), 1), 'name')
end

local function warning()
  return vim.iter(vim.diagnostic.get(0)):find(function(diagnostic)
    return diagnostic.message:gsub('`', ''):find('inconsistent when gamma >= 2', 1, true) ~= nil
  end)
end

local function await(what, condition)
  assert(vim.wait(PATIENCE, condition, 20), 'never saw ' .. what)
end

local tests = {
  { 'highlights', function()
    assert(vim.bo.filetype == 'pipta')
    for pattern, group in pairs({
      ['automaton'] = 'piptaDeclaration',
      ['initial'] = 'piptaModifier',
      ['when'] = 'piptaKeyword',
      ['b when'] = 'piptaAction',
      ['0\\.5'] = 'piptaNumber',
      ['->'] = 'piptaArrow',
      ['l1 do'] = 'piptaPlace',
    }) do
      assert(colour(pattern) == group, pattern .. ' is ' .. colour(pattern))
    end
  end },
  { 'shows the warning and the verdict', function()
    await('the warning', function() return warning() ~= nil end)
    go('on b')
    assert(warning().lnum + 1 == vim.fn.line('.'))
    await('the verdict', function() return (vim.b.pipta_status or ''):find('gamma < 2', 1, true) ~= nil end)
  end },
  { 'hovers a location', function()
    go('l1 {')
    local text
    repeat -- No request waits for the zones, and on a loaded machine only the first may be there.
      vim.lsp.buf.hover()
      await('the hover', function() return vim.b.lsp_floating_preview ~= nil end)
      local window = vim.b.lsp_floating_preview
      text = table.concat(vim.api.nvim_buf_get_lines(vim.fn.winbufnr(window), 0, -1, true), '\n')
      vim.api.nvim_win_close(window, true)
      vim.b.lsp_floating_preview = nil
    until not text:find('still being computed', 1, true) and not text:find('the first', 1, true)
    assert(text:find('x - y < 2', 1, true), text)
  end },
  { 'applies the quick fix', function()
    vim.api.nvim_win_set_cursor(0, { warning().lnum + 1, warning().col })
    vim.lsp.buf.code_action({ filter = function(action) return action.isPreferred end, apply = true })
    await('the warning go', function() return vim.bo.modified and warning() == nil and vim.b.pipta_status:match('^consistent') and not vim.b.pipta_status:find('gamma') end)
  end },
}

local failed = 0
for _, test in ipairs(tests) do
  local passed, failure = pcall(test[2])
  failed = failed + (passed and 0 or 1)
  io.write(passed and 'ok ' or 'FAILED ', test[1], passed and '' or ': ' .. failure, '\n')
end
io.write(('neovim: %d passed, %d failed\n'):format(#tests - failed, failed))
vim.cmd(failed == 0 and 'qall!' or 'cquit!')
