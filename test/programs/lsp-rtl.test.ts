import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { sandbox } from '../support/cli.ts';
import { startServer } from '../support/language-client.mjs';

const NAMES = ['telemetry.v', 'peak_hold.v', 'telemetry.vh'];
const FILES = Object.fromEntries(
  NAMES.map((name) => [name, fs.readFileSync(fromRoot('examples/telemetry', name), 'utf8')]),
);
const PROJECT = { 'redoubt.json': '{ "version": 1, "files": ["telemetry.v"] }' };

let server;
beforeAll(async () => {
  server = await startServer({
    capabilities: { experimental: { redoubt: { version: 1 } } },
    settings: { analysis: { vectors: 2048 } },
  });
});
afterAll(() => server.stop());

function folder(more = {}) {
  const box = sandbox({ ...FILES, ...more });
  const uriOf = (name) => pathToFileURL(box.at(name)).href;
  const close = (uri) => server.connection.sendNotification('textDocument/didClose', { textDocument: { uri } });
  const open = (name) => {
    onTestFinished(() => close(uriOf(name)));
    return server.open(uriOf(name), box.read(name));
  };
  return { ...box, uriOf, open, close };
}

const hoverIs = (document, fragment, pattern) =>
  expect.poll(() => document.hover(fragment), { timeout: 20_000 }).toMatch(pattern);

test('a hover knows declarations, uses, selects, operators, statements, instances and modules', async () => {
  const document = folder().open('telemetry.v');
  expect(await document.hover('[1:0] |state')).toMatch(
    /^state\[1:0\]: [\d.]+ % of the failure rate.*\nstate\[\d\] DFF[^]*All its logic, \d+ gates/,
  );
  expect(await document.hover('case (|state')).toMatch(/^state\[1:0\]/);
  expect(await document.hover('*/ |overload')).toMatch(/^overload [A-Z]+: /);
  expect(await document.hover('heat |+ load')).toMatch(/^heat \+ load: [\d.]+ % of the failure rate, in \d+ gates/);
  expect(await document.hover('load |> LIMIT')).toMatch(/^heat \+ load > LIMIT: /);
  expect(await document.hover('|case (')).toMatch(/^case \(state\) IDLE.*…: /);
  expect(await document.hover('|u_heat')).toMatch(/^The instance u_heat: .* gates and 4 flip-flops/);
  expect(await document.hover('module |telemetry')).toMatch(/^The module telemetry: 100 %/);
  expect(await document.hover('|rst,')).toContain('It is a reset');
  expect(await document.hover('localparam |IDLE')).toBeUndefined();
  document.replace('heat + load', 'heat[2] + load[1:0]');
  await hoverIs(document, '|heat[2]', /^heat\[2\] DFF/);
  await hoverIs(document, '|load[1:0]', /^load\[1:0\]/);
});

test('in a project, a module shows its worst instance until the user picks another', async () => {
  const document = folder(PROJECT).open('peak_hold.v');
  const [, worst] = /^In (u_\w+), the most susceptible of 2 instances/.exec(await document.hover('LARGER(|peak'));
  const other = worst === 'u_heat' ? 'u_load' : 'u_heat';
  await server.connection.sendNotification('redoubt/pickInstance', { uri: document.uri, path: other });
  expect(await document.hover('] |peak')).toContain(`In ${other}, number 2 of 2 instances`);
  const [lens] = await document.ask('codeLens');
  expect([lens.range.start.line, lens.command.title]).toEqual([
    3,
    expect.stringMatching(/% of telemetry's failure rate · \d+ sites in 2 instances/),
  ]);
  const { modules, registers } = await server.connection.sendRequest('redoubt/ranking', { uri: document.uri });
  expect(modules.map(({ name }) => name)).toEqual(['telemetry', 'peak_hold']);
  expect(registers.find(({ name }) => name === 'u_load.peak')).toMatchObject({
    size: '4 bits',
    location: { uri: document.uri, range: { start: { line: 8 } } },
  });
});

test('a file that its project does not use is analysed alone', async () => {
  const document = folder({
    ...PROJECT,
    'spare.v': 'module spare(input [1:0] a, output [1:0] y); assign y = a + 1; endmodule',
  }).open('spare.v');
  await hoverIs(document, 'module |spare', /100 %/);
});

test('an unsaved include wins over the disk, until it is closed; and the disk is watched', async () => {
  const { open, close, write } = folder();
  const document = open('telemetry.v');
  await hoverIs(document, '] |word', /^word\[3:0\]/);
  const header = open('telemetry.vh');
  header.replace('BITS 4', 'BITS 6');
  await hoverIs(document, '] |word', /^word\[5:0\]/);
  expect(await header.diagnostics()).toEqual([]);
  await close(header.uri);
  await hoverIs(document, '] |word', /^word\[3:0\]/);
  write('telemetry.vh', FILES['telemetry.vh'].replace('BITS 4', 'BITS 10'));
  await hoverIs(document, '] |word', /^word\[9:0\]/);
});

test('a mistake in a file that is not open is marked there, and leaves stale figures', async () => {
  const { open, write, uriOf } = folder();
  const document = open('telemetry.v');
  await document.results('ready');
  write('peak_hold.v', FILES['peak_hold.v'].replace('rst || clear', 'rst || claer'));
  const marked = (test) =>
    server.notified(
      'textDocument/publishDiagnostics',
      ({ uri, diagnostics }) => uri === uriOf('peak_hold.v') && test(diagnostics),
    );
  expect((await marked(({ length }) => length > 0)).diagnostics).toMatchObject([
    { code: 'elaboration', range: { start: { line: 11, character: 19 }, end: { character: 24 } } },
  ]);
  expect(await document.hover('] |word')).toMatch(/^Stale:.*\nword/);
  write('peak_hold.v', FILES['peak_hold.v']);
  await marked(({ length }) => length === 0);
});

test('a module that is missing can be made a black box', async () => {
  const { open, read } = folder({
    'top.v': 'module top(input a, output y); wire q; vendor_pll u(.i(a), .o(q)); assign y = -q ^ a; endmodule',
  });
  const document = open('top.v');
  const diagnostics = await document.diagnostics(({ length }) => length > 0);
  const [action] = await document.ask('codeAction', { range: diagnostics[0].range, context: { diagnostics } });
  await server.connection.sendRequest('workspace/executeCommand', action);
  expect(JSON.parse(read('redoubt.json'))).toEqual({ version: 1, blackboxes: ['vendor_pll'] });
  await hoverIs(document, 'output |y', /XOR/);
});

test('a mistake in the project file is marked there', async () => {
  const { open, uriOf } = folder({ 'redoubt.json': '{ "version": 1, "topp": "x" }' });
  open('telemetry.v');
  const { diagnostics } = await server.notified(
    'textDocument/publishDiagnostics',
    ({ uri }) => uri === uriOf('redoubt.json'),
  );
  expect(diagnostics).toMatchObject([{ code: 'project', message: expect.stringContaining("'topp'") }]);
});
