-- Runs each test in a Neovim of its own, with the plugin installed as a package.
--
--   SAW_BINARY=/path/to/saw nvim --clean --headless -l tests/editors/neovim/run.lua [part of a name]
local here = vim.fs.dirname(vim.fn.fnamemodify(arg[0], ':p'))
local repository = vim.fs.normalize(here .. '/../../..')
package.path = here .. '/?.lua;' .. package.path

local function run_alone(suite, name)
  local home = vim.fn.tempname()
  for _, folder in ipairs({ 'bin', 'work', 'data/nvim/site/pack/saw/start' }) do
    vim.fn.mkdir(home .. '/' .. folder, 'p')
  end
  local plugin = home .. '/data/nvim/site/pack/saw/start/saw'
  assert(vim.system({ 'cp', '-R', repository .. '/editors/neovim', plugin }):wait().code == 0)
  assert(vim.uv.fs_symlink(assert(vim.env.SAW_BINARY, 'set SAW_BINARY'), home .. '/bin/saw'))
  local start = ('lua package.path = %q; require("support").main(%q, %q)'):format(package.path, suite, name)
  return vim
    .system({ vim.v.progpath, '--headless', '-n', '-i', 'NONE', '-c', start }, {
      cwd = home .. '/work',
      clear_env = true,
      env = {
        HOME = home,
        PATH = home .. '/bin',
        LANG = 'C.UTF-8',
        XDG_DATA_HOME = home .. '/data',
        SAW_PATIENCE_MS = vim.env.SAW_PATIENCE_MS,
        SAW_REPOSITORY = repository,
      },
    })
    :wait(300000)
end

local passed, failed = 0, 0
for _, suite in ipairs({ 'editing', 'commands', 'margins', 'setup' }) do
  for name in vim.spairs(require(suite)) do
    if name:find(arg[1] or '', 1, true) then
      local result = run_alone(suite, name)
      if result.code == 0 and result.stdout == 'passed' then
        passed = passed + 1
        io.write(('ok      %s: %s\n'):format(suite, name))
      else
        failed = failed + 1
        io.write(('FAILED  %s: %s\n%s\n%s\n'):format(suite, name, result.stdout, result.stderr))
      end
    end
  end
end
io.write(('neovim: %d passed, %d failed\n'):format(passed, failed))
vim.cmd.cquit({ count = (failed > 0 or passed == 0) and 1 or 0 })
