vim.bo.commentstring = '// %s'
vim.bo.comments = 's1:/*,mb:*,ex:*/,:///,://'
vim.bo.expandtab = true
vim.bo.shiftwidth = 4
vim.bo.smartindent = true
-- Only braces indent; `for` and `do` are not C's.
vim.bo.cinwords = ''
vim.b.undo_ftplugin = 'setlocal commentstring< comments< expandtab< shiftwidth< smartindent< cinwords<'
