return {
  cmd = { 'pipta', 'lsp' },
  filetypes = { 'pipta' },
  root_markers = { '.git' },
  handlers = {
    -- Keeps the verdict in b:pipta_status, for a status line.
    ['pipta/status'] = function(_, status)
      local buffer = vim.fn.bufnr(vim.uri_to_fname(status.uri))
      if buffer ~= -1 then
        vim.b[buffer].pipta_status = status.text
        vim.cmd.redrawstatus({ bang = true })
      end
    end,
  },
}
