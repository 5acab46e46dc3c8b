import fs from 'node:fs';
import { expect, test } from 'vitest';
import { fromDist, fromRoot } from '../../scripts/build/paths.mjs';
import { sandbox } from '../support/cli.ts';
import { SIX_NANDS } from '../support/designs.ts';

const SCRIPT = `
local ok, failure = pcall(function()
  local client = vim.lsp.start_client { cmd = ${JSON.stringify([process.execPath, fromDist('redoubt.mjs'), 'lsp', '--stdio']).replace(/^\[(.*)\]$/, '{$1}')} }
  vim.lsp.buf_attach_client(0, client)
  assert(vim.wait(20000, function() return vim.lsp.get_client_by_id(client).initialized end))
  vim.api.nvim_win_set_cursor(0, { 10, 0 })
  local hover = vim.lsp.buf_request_sync(0, 'textDocument/hover', vim.lsp.util.make_position_params(), 20000)[client].result
  vim.api.nvim_buf_set_lines(0, 7, 8, true, { 'n7 = NAND(PI0, typo)' })
  assert(vim.wait(20000, function() return #vim.diagnostic.get(0) > 0 end))
  local diagnostic = vim.diagnostic.get(0)[1].message

  vim.cmd('edit! valve.v')
  vim.lsp.buf_attach_client(0, client)
  local function lockUp()
    return vim.tbl_filter(function(found) return found.code == 'fsm-lockup' end, vim.diagnostic.get(0))[1]
  end
  assert(vim.wait(60000, lockUp))
  vim.api.nvim_win_set_cursor(0, { lockUp().lnum + 1, lockUp().col })
  vim.ui.select = function(items, options, choose)
    choose(vim.tbl_filter(function(item) return options.format_item(item):find('recovery from lock') end, items)[1])
  end
  vim.lsp.buf.code_action()
  assert(vim.wait(60000, function() return vim.bo.modified and not lockUp() end))
  vim.cmd('write')
  vim.fn.writefile({ vim.fn.json_encode { hover = hover.contents.value, diagnostic = diagnostic } }, 'seen.json')
end)
if not ok then io.stderr:write(failure) end
vim.cmd(ok and 'qa!' or 'cquit')
`;

test('Neovim gets a hover, diagnostics and a quick fix', async () => {
  const valve = fs.readFileSync(fromRoot('examples/latch_valve.v'), 'utf8');
  const box = sandbox({ 'six.bench': SIX_NANDS, 'valve.v': valve, 'drive.lua': SCRIPT });
  await box.succeed('nvim', '--headless', '--clean', '-n', 'six.bench', '-c', 'luafile drive.lua');
  expect(JSON.parse(box.read('seen.json'))).toEqual({
    hover: expect.stringContaining('93.75 %'),
    diagnostic: "nothing drives 'typo'",
  });
  expect(box.read('valve.v')).toContain('else if (state_unused) state <= SHUT;');
});
