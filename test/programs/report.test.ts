import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { CancellationTokenSource, LSPErrorCodes } from 'vscode-languageserver';
import { sandbox } from '../support/cli.ts';
import { startServer } from '../support/language-client.mjs';
import { PARTLY_TRIPLED, sectionText, sheetRows } from '../support/report.ts';

const ORIGINAL = 'INPUT(d)\nOUTPUT(y)\nOUTPUT(bare)\ny = DFF(d)\nbare = DFF(e)\ne = NOT(d)\n';
const FILES = { 'part.bench': PARTLY_TRIPLED, 'original.bench': ORIGINAL };

test('the sheet has the figures of analyze and inject, and the same bytes on any threads', async () => {
  const box = sandbox(FILES);
  const run = await box.redoubt('report', 'part.bench', '-o', 'a.html', '-o', 'a.csv', '--threads', '1');
  expect(run).toMatchObject({ status: 0, stdout: 'Verdict: refuted.\nWrote a.html\nWrote a.csv\n' });
  const { nodes } = await box.json('analyze', 'part.bench');
  const { registers, gates } = await box.json('inject', 'part.bench', '--faults', 'both');
  const rows = sheetRows(box.read('a.csv'));
  expect(rows).toHaveLength(9);
  for (const { element, share, injections, masked, detected, undetected, still_stored } of rows) {
    expect(Number(share)).toBeCloseTo(nodes.find(({ name }) => name === element).susceptibility, 5);
    expect([...registers, ...gates].find(({ name }) => name === element)).toMatchObject({
      masked: masked / injections,
      detected: detected / injections,
      vulnerability: undetected / injections,
      latent: still_stored / injections,
    });
  }
  expect((await box.redoubt('report', 'part.bench', '--format', 'html', '--threads', '2')).stdout).toBe(
    box.read('a.html'),
  );
});

test('a proof that is asked for sets the exit status, and the page records the question', async () => {
  const box = sandbox(FILES);
  const report = (...more) =>
    box.redoubt('report', 'part.bench', '--against', 'original.bench', '-o', 'a.html', ...more);
  expect((await report()).status).toBe(1);
  expect((await report('--exclude', 'bar*')).status).toBe(0);
  expect(sectionText(box.read('a.html'), 'summary')).toMatch(
    /proved Every single upset .* equal those of the original.* 1 site was left out/,
  );
  expect(sectionText(box.read('a.html'), 'record')).toMatch(
    /redoubt report part.bench --against original.bench --exclude 'bar\*' .* original.bench original [\da-f]{64}/,
  );
});

test.each([
  [[], 'name the file to write'],
  [['-o', 'a.pdf'], 'must end in .html or .csv'],
  [['-o', 'a.csv', '--format', 'html'], 'does not fit'],
  [['-o', 'part.bench', '--format', 'csv'], 'is an input'],
  [['-o', 'a.html', '--alarm', 'nothing'], "no output 'nothing'"],
  [['-o', 'a.html', '--verify', '--skip', 'proof'], 'leaves out what other options ask for'],
])('%j is refused', async (words, message) => {
  const box = sandbox(FILES);
  expect(await box.redoubt('report', 'part.bench', ...words)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
  expect(box.list()).toEqual(['original.bench', 'part.bench']);
});

test('the server reports on unsaved text, with progress, and can be cancelled', async () => {
  const box = sandbox({ 'part.bench': ORIGINAL });
  const server = await startServer();
  onTestFinished(() => server.stop());
  const uriOf = (name) => pathToFileURL(box.at(name)).href;
  const uri = uriOf('part.bench');
  const report = (name, workDoneToken, ...token) =>
    server.connection.sendRequest('redoubt/report', { uri, output: uriOf(name), workDoneToken }, ...token);
  await expect(report('a.html')).rejects.toThrow('open a Verilog');
  await server.connection.sendNotification('textDocument/didOpen', {
    textDocument: { uri, languageId: 'bench', version: 1, text: PARTLY_TRIPLED },
  });
  await expect(report('part.bench')).rejects.toThrow('must end in .html or .csv');

  const cancel = new CancellationTokenSource();
  const cancelled = report('a.html', 'first', cancel.token);
  await server.notified('$/progress', ({ token }) => token === 'first');
  cancel.cancel();
  await expect(cancelled).rejects.toMatchObject({ code: LSPErrorCodes.RequestCancelled });

  const { text, gaps } = await report('a.html', 'second');
  await server.notified('$/progress', ({ token, value }) => token === 'second' && value.message === 'Injecting faults');
  expect(sectionText(text, 'record')).toContain(' part.bench design, unsaved');
  expect(sectionText(text, 'summary')).toContain('3 are proved safe');
  expect(text).not.toContain(box.at(''));
  expect(gaps).toEqual([expect.stringContaining('protected already')]);
  expect(box.list()).toEqual(['part.bench']);
});
