vim.filetype.add({ extension = { pipta = 'pipta' } })
