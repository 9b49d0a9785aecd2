vim.filetype.add({ extension = { hsp = "hsp" } })
vim.api.nvim_create_autocmd("FileType", {
  pattern = "hsp",
  callback = function()
    vim.bo.commentstring = "# %s"
    vim.lsp.start({ name = "timeway", cmd = { "timeway", "lsp" } })
  end,
})
