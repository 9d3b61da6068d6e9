vim.filetype.add({ extension = { saw = 'saw' } })
