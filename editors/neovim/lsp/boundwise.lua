-- boundwise for Neovim 0.11. Copy this file to ~/.config/nvim/lsp/, and add to init.lua:
--
--   vim.lsp.enable("boundwise")

local function has_other_c_server()
  return vim.iter({ "clangd", "ccls" }):any(function(name)
    return #vim.lsp.get_clients({ name = name }) > 0 or (vim.lsp.is_enabled and vim.lsp.is_enabled(name))
  end)
end

---@type vim.lsp.Config
return {
  cmd = { "boundwise", "lsp" },
  filetypes = { "c" },
  root_markers = { "boundwise.toml", "compile_commands.json", "compile_flags.txt", ".git" },
  -- A terminal cannot draw the picture that a Markdown hover holds.
  capabilities = { textDocument = { hover = { contentFormat = { "plaintext" } } } },

  before_init = function(params, config)
    params.initializationOptions = {
      settings = vim.tbl_get(config, "settings", "boundwise"),
      otherCServer = has_other_c_server(),
    }
  end,

  on_attach = function(_, buffer)
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
    -- Neovim asks for lenses only when told to, and the counts in them change with the diagnostics.
    vim.api.nvim_create_autocmd("DiagnosticChanged", {
      group = vim.api.nvim_create_augroup("boundwise." .. buffer, {}),
      buffer = buffer,
      callback = function()
        vim.lsp.codelens.refresh({ bufnr = buffer })
      end,
    })
  end,
}
