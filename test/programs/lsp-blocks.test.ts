import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { CancellationTokenSource, LSPErrorCodes } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import { GENERATORS } from '../../server/src/generate/registry.ts';
import { blockResult } from '../../server/src/lsp/blocks.ts';
import { sandbox } from '../support/cli.ts';
import { startServer } from '../support/language-client.mjs';

let server;
beforeAll(async () => {
  server = await startServer();
});
afterAll(() => server.stop());

const settle = (kind, values) => server.connection.sendRequest('redoubt/settleBlock', { kind, values });
const generate = (...params) => server.connection.sendRequest('redoubt/generateBlock', ...params);
const uriIn = (box, name) => pathToFileURL(box.at(name)).href;

test('the server offers each kind of the registry, with defaults that it accepts', async () => {
  const { blocks } = server.introduction.capabilities.experimental.redoubt;
  expect(blocks.map(({ name }) => name)).toEqual(GENERATORS.map(({ name }) => name));
  for (const { name, questions, options } of blocks) {
    expect(options.map(({ key }) => key)).toEqual(expect.arrayContaining(questions));
    const { values } = await settle(name);
    expect(await settle(name, values), name).toEqual({
      values: expect.objectContaining({ [questions[0]]: expect.anything() }),
    });
  }
});

test('it settles what was typed, or gives the nearest values', async () => {
  expect(await settle('state-code', { states: ' 6' })).toEqual({ values: { states: 6, distance: 3 } });
  expect((await settle('state-code', { distance: '9' })).refusal).toContain('nearest that works is distance 6');
  expect((await settle('voter', { width: 'wide' })).refusal).toContain("not 'wide'");
  await expect(settle('nothing')).rejects.toThrow("there is no kind 'nothing'; there are ecc");
  await expect(settle(7)).rejects.toThrow('expected { kind, values? }');
});

test('with no document open, it gives the files of the command line, and writes none', async () => {
  const box = sandbox();
  const request = { kind: 'state-code', values: { states: '3' }, hasTestbench: true, workDoneToken: 'block' };
  const { files, summary, report } = await generate({ ...request, output: uriIn(box, 'my mode.v') });
  expect(box.list()).toEqual([]);
  await box.redoubt('generate', 'state-code', '--states', '3', '--testbench', '-o', 'my mode.v', '--threads', '1');
  const names = ['my mode.v', 'my mode_tb.v', 'my mode.vh'];
  expect(files).toEqual(names.map((name) => ({ uri: uriIn(box, name), text: box.read(name) })));
  expect(files[0].text).toContain('module my_mode_correct');
  expect(summary).toMatch(/^State code proved\. Bits of a state: 5\./);
  expect(report).toContain('Not guaranteed:');
  const told = server.notifications.filter(({ params }) => params.token === 'block').map(({ params }) => params.value);
  expect(told.map(({ kind, message }) => message ?? kind)).toEqual(['begin', 'Building', 'Proving', 'end']);
});

test('a kind that takes a design gets the open text, and does not replace its file', async () => {
  const box = sandbox({ 'pair.v': '' });
  const design = uriIn(box, 'pair.v');
  server.open(design, 'module pair (a, y); input [7:0] a; output y; nand (y, a[0], a[7]); endmodule');
  const request = { kind: 'scan-decompressor', values: { channels: 3, chains: 4 }, design };
  await expect(generate({ ...request, output: design })).rejects.toThrow('pair.v is a part of the design');
  const { files } = await generate({ ...request, output: uriIn(box, 'scan.v') });
  expect(files[0].text).toContain('generate scan-decompressor pair.v --top pair');
  expect(files.at(-1)).toEqual({ uri: uriIn(box, 'scan_tests.json'), text: expect.stringContaining('a[7]') });
});

test('a request can be cancelled', async () => {
  const cancel = new CancellationTokenSource();
  const output = uriIn(sandbox(), 'wide.v');
  const answer = generate({ kind: 'checker', values: { width: 256 }, output, workDoneToken: 'wide' }, cancel.token);
  await server.notified('$/progress', ({ token, value }) => token === 'wide' && value.message === 'Proving');
  cancel.cancel();
  await expect(answer).rejects.toMatchObject({ code: LSPErrorCodes.RequestCancelled });
});

test('it refuses a file or a design that will not do, before it builds', async () => {
  const box = sandbox();
  const refusal = (name, more) => expect(generate({ kind: 'voter', output: uriIn(box, name), ...more })).rejects;
  await refusal('vote.txt').toThrow('must end in .v or .sv');
  await refusal('missing/vote.v').toThrow('no such file or folder');
  await refusal('vote.v', { design: uriIn(box, 'top.v') }).toThrow('voter takes no design');
});

test.each(['refuted', 'undecided'])('a block that is %s has no result, only the reason', (status) => {
  const block = { verdict: { status, reason: 'a bit is lost' }, files: [], figures: {} };
  expect(() => blockResult('Voter', block, URI.file('/vote.v'))).toThrow(`the block is ${status}: a bit is lost`);
});
