// What the protocol asks of a server, and what the server does when its threads or its texts fail it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createMessageConnection, ErrorCodes, LSPErrorCodes } from 'vscode-languageserver/node';
import { fromDist, fromRoot } from '../../scripts/build/paths.mjs';
import { clientWith } from '../../server/src/lsp/capabilities.ts';
import { iconless, unlinked } from '../../server/src/lsp/literal.ts';
import { commandLink } from '../../server/src/lsp/markup.ts';
import { fileKey } from '../../server/src/project/paths.ts';
import { sandbox } from '../support/cli.ts';
import { SIX_NANDS } from '../support/designs.ts';
import { startServer } from '../support/language-client.mjs';

const NOWHERE = { start: { line: 0, character: 0 }, end: { line: 0, character: 0 } };
const WITH_MUX = 'INPUT(s)\nINPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = MUX(s, a, b)\n';

test('only what comes between initialize and shutdown is served', async () => {
  const child = spawn(process.execPath, [fromDist('redoubt.mjs'), 'lsp'], { stdio: ['pipe', 'pipe', 'inherit'] });
  const connection = createMessageConnection(child.stdout, child.stdin);
  connection.listen();
  const codeOf = (...request) =>
    connection.sendRequest(...request).then(
      () => 'served',
      ({ code }) => code,
    );
  const hover = () => codeOf('textDocument/hover', { textDocument: { uri: 'file:///a.v' }, position: NOWHERE.start });
  const initialize = () => codeOf('initialize', { processId: null, rootUri: null, capabilities: {} });
  expect([
    await hover(),
    await initialize(),
    await hover(),
    await initialize(),
    await codeOf('shutdown'),
    await hover(),
  ]).toEqual([
    ErrorCodes.ServerNotInitialized,
    'served',
    'served',
    ErrorCodes.InvalidRequest,
    'served',
    ErrorCodes.InvalidRequest,
  ]);
  child.stdin.end();
  expect(await once(child, 'exit')).toEqual([0, null]);
});

test('capabilities are read as the protocol defines them', () => {
  const hasMarkdown = (...contentFormat) => clientWith({ textDocument: { hover: { contentFormat } } }).hasMarkdown;
  expect([hasMarkdown('markdown', 'plaintext'), hasMarkdown('plaintext', 'markdown')]).toEqual([true, false]);
  const hasVersions = (workspaceEdit) => clientWith({ workspace: { workspaceEdit } }).hasVersionedEdits;
  expect([{}, { documentChanges: true }, { resourceOperations: ['create'] }].map(hasVersions)).toEqual([
    false,
    true,
    true,
  ]);
});

test('a drive letter has one case', () => {
  expect(['C:/Work/a.v', 'c:\\Work\\b\\..\\a.v'].map((file) => fileKey(file, path.win32))).toEqual(
    Array(2).fill('c:\\Work\\a.v'),
  );
});

test("a link's argument is the same whether it is decoded once or twice", () => {
  const argument = { uri: 'file:///c%3A/my%20work/a.v', register: '50%(a)' };
  const query = decodeURIComponent(/\?(.*)\)$/.exec(commandLink('Go', 'go', argument))[1]);
  expect([JSON.parse(query), JSON.parse(decodeURIComponent(query))]).toEqual([[argument], [argument]]);
});

test('a name makes no link and no icon', () => {
  expect([unlinked('[a](command:b)'), iconless('$(bug) $(1+2)')]).toEqual(['[a] (command:b)', '\\$(bug) $(1+2)']);
});

describe('a thread that is lost', () => {
  let server;
  beforeAll(async () => {
    const preload = JSON.stringify(fromRoot('test/support/failing-worker.cjs'));
    server = await startServer({
      capabilities: { experimental: { redoubt: { version: 1 } } },
      env: { NODE_OPTIONS: `--max-old-space-size=100 --require ${preload}` },
    });
  });
  afterAll(() => server.stop());

  test.for([
    ['exit', 'exited with status 7'],
    ['throw', 'crashed: broken'],
    ['grow', 'ran out of memory'],
    ['hang', 'gave no sign of life for 1 s (redoubt.analysis.stuckAfter)'],
  ])('by %s is replaced, and the user is told', async ([fault, told]) => {
    const configure = (analysis) =>
      server.connection.sendNotification('workspace/didChangeConfiguration', { settings: { redoubt: { analysis } } });
    if (fault === 'hang') await configure({ stuckAfter: 1 });
    const document = server.open(`file:///${fault}.bench`, `${SIX_NANDS}# worker: ${fault}\n`);
    await server.notified('window/showMessage', ({ message }) => message.includes(told));
    expect((await document.results('unanalysed')).details).toEqual([`A worker thread ${told}.`]);
    document.replace('worker: ', '');
    await configure({});
    await document.results('ready');
    expect(await document.hover('n9 =')).toContain('93.75 %');
    await server.connection.sendNotification('textDocument/didClose', { textDocument: { uri: document.uri } });
  });

  test('in the first reading of a project is replaced too', async () => {
    const box = sandbox({ 'redoubt.json': '{ "version": 1, "files": ["a.v"] }' });
    const text = 'module a(input x, output y); not (y, x); endmodule // # worker: exit';
    const document = server.open(pathToFileURL(box.at('a.v')).href, text);
    await document.results('unanalysed');
    document.replace('worker: ', '');
    expect((await document.results('ready')).label).toBe('1 site, exact');
  });
});

describe('a running server', () => {
  let server;
  const edits = [];
  const run = (command, argument) =>
    server.connection.sendRequest('workspace/executeCommand', { command, arguments: [argument] });
  beforeAll(async () => {
    server = await startServer({
      capabilities: {
        workspace: { configuration: true, workspaceEdit: { documentChanges: true } },
        window: { workDoneProgress: true },
        textDocument: { hover: { contentFormat: ['markdown'] } },
      },
    });
    server.connection.onRequest('workspace/applyEdit', ({ edit }) => ({ applied: edits.push(edit) > 0 }));
  });
  afterAll(() => server.stop());

  test('counts columns in UTF-16', async () => {
    expect(server.introduction.capabilities.positionEncoding).toBe('utf-16');
    const document = server.open('file:///wide.v', 'module m(input a, output y);\n/* 🛰é */ not (y, b);\nendmodule\n');
    const [{ range }] = await document.diagnostics();
    expect(range).toEqual({ start: document.positionOf('b);'), end: document.positionOf('b|);') });
  });

  test('gives no answer for a position in an older text', async () => {
    const document = server.open('file:///moving.bench', SIX_NANDS);
    const answer = document.ask('definition', { position: document.positionOf('n9 =') });
    document.replace('INPUT', '\nINPUT');
    await expect(answer).rejects.toMatchObject({ code: LSPErrorCodes.ContentModified });
  });

  test('offers and applies an ignore comment only for the text that had the diagnostic', async () => {
    const document = server.open('file:///mux.bench', WITH_MUX);
    const offered = async (diagnostics) =>
      (await document.ask('codeAction', { range: NOWHERE, context: { diagnostics } })).find(({ title }) =>
        title.startsWith('Ignore mux-order'),
      );
    const old = await document.diagnostics();
    const {
      command,
      arguments: [argument],
    } = await offered(old);
    document.replace('INPUT(s)', '\nINPUT(s)');
    await expect(run(command, argument)).rejects.toThrow('the text changed');
    expect([await offered(old), edits]).toEqual([undefined, []]);
    await run(command, (await offered(await document.diagnostics())).arguments[0]);
    expect(edits.pop().documentChanges).toMatchObject([
      { textDocument: { version: 2 }, edits: [{ range: { start: { line: 5 } } }] },
    ]);
  });

  test('checks the set-up as the command does, and edits no file that has changed on the disk', async () => {
    const names = ['telemetry.v', 'telemetry.vh', 'peak_hold.v', 'redoubt.json'];
    const box = sandbox(
      Object.fromEntries(names.map((name) => [name, fs.readFileSync(fromRoot('examples/telemetry', name), 'utf8')])),
    );
    // It keeps its size and time, so that no poll sees the change.
    const file = box.at('peak_hold.v');
    const stamp = () => fs.utimesSync(file, 1e9, 1e9);
    stamp();
    const { uri } = server.open(pathToFileURL(box.at('telemetry.v')).href, box.read('telemetry.v'));
    // This is no file, and its text is no part of the design.
    server.open(pathToFileURL(box.at('peak_hold.v')).href.replace('file:', 'diff:'), 'broken');
    const [text, origin] = (await run('redoubt.server.setup', { uri })).split('\nIn ');
    expect(origin).toContain("'redoubt setup redoubt.json'");
    expect(text).toBe((await box.redoubt('setup', 'redoubt.json')).stdout);

    server.connection.onRequest('window/workDoneProgress/create', () => {
      fs.writeFileSync(file, box.read('peak_hold.v').replace('module', '\nmodule').replace('  ', ' '));
      stamp();
      return null;
    });
    const hardening = run('redoubt.server.hardenRegisters', {
      uri,
      scheme: 'register-tmr',
      values: { register: 'u_load.peak' },
    });
    await expect(hardening).rejects.toThrow('peak_hold.v is no longer the text');
    expect(edits).toEqual([]);
  });

  test('asks for the settings if it is told only that they changed', async () => {
    const document = server.open('file:///asked.bench', WITH_MUX);
    await document.diagnostics((found) => found.some(({ code }) => code === 'mux-order'));
    server.connection.onRequest('workspace/configuration', () => [
      { diagnostics: { severity: { 'mux-order': 'error' } } },
    ]);
    await server.connection.sendNotification('workspace/didChangeConfiguration', { settings: null });
    const found = await document.diagnostics((all) => all.some(({ severity }) => severity === 1));
    expect(found.find(({ severity }) => severity === 1).code).toBe('mux-order');
  });
});
