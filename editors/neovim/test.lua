-- Tests lsp/boundwise.lua in a real Neovim. With `boundwise` on the PATH:
--
--   nvim --clean --headless -l editors/neovim/test.lua

local PATIENCE_MS = 60000

local folder = vim.fn.tempname()
vim.fn.mkdir(folder)
vim.fn.writefile({
  "#include <assert.h>",
  "void fill(int *slots) {",
  "  for (int i = 0; i <= SLOTS; i++) {",
  "    assert(i < SLOTS);",
  "    slots[i] = 0;",
  "  }",
  "}",
}, folder .. "/slots.c")

vim.opt.runtimepath:prepend(vim.fs.dirname(vim.fs.abspath(arg[0])))
vim.lsp.config("boundwise", { settings = { boundwise = { flags = { "-DSLOTS=16" } } } })
vim.lsp.enable("boundwise")
vim.cmd.edit(folder .. "/slots.c")
local buffer = vim.api.nvim_get_current_buf()

--- Waits until the text that `look` gives matches the Lua pattern.
local function expect(look, pattern)
  local seen
  local matched = vim.wait(PATIENCE_MS, function()
    seen = look()
    return seen:match(pattern) ~= nil
  end, 50)
  assert(matched, ("expected %q in %q"):format(pattern, seen))
end

local function diagnostics()
  return vim.iter(vim.diagnostic.get(buffer)):map(function(found)
    return ("%d %s %s"):format(found.lnum + 1, vim.diagnostic.severity[found.severity], found.code)
  end):join("\n")
end

local function hints()
  return vim.iter(vim.lsp.inlay_hint.get({ bufnr = buffer })):map(function(found)
    return ("%d %s"):format(found.inlay_hint.position.line + 1, found.inlay_hint.label)
  end):join("\n")
end

local function lenses()
  return vim.iter(vim.lsp.codelens.get(buffer)):map(function(lens)
    return lens.command.title
  end):join("\n")
end

local function hover_window()
  local window = vim.b[buffer].lsp_floating_preview
  return window and vim.iter(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, true)):join("\n") or ""
end

local tests = {
  { "an assert that can fail is an error", function()
    expect(diagnostics, "^4 ERROR assert$")
  end },
  { "a loop's first line has a hint", function()
    expect(hints, "3 [^\n]*i[^\n]*1[67]")
  end },
  { "a function has a lens", function()
    expect(lenses, "%d+ of %d+ checks proved")
  end },
  { "hover gives a range, as plain text", function()
    vim.api.nvim_win_set_cursor(0, { 5, #"    slots[" })
    vim.lsp.buf.hover()
    expect(hover_window, "^i ∈ %[0, 15%]")
  end },
  { "a fix clears the error, and marks the assert as proved", function()
    vim.cmd("3substitute/<=/</")
    expect(diagnostics, "^$")
    expect(hints, "4 ✓")
  end },
}

local failed = 0
for _, test in ipairs(tests) do
  local passed, reason = pcall(test[2])
  io.write(passed and "ok   " or "FAIL ", test[1], passed and "" or ": " .. reason, "\n")
  failed = failed + (passed and 0 or 1)
end
io.write(("neovim: %d passed, %d failed\n"):format(#tests - failed, failed))
vim.cmd(failed == 0 and "quitall!" or "cquit")
