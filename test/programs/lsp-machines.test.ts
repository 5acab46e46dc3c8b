import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { sandbox } from '../support/cli.ts';
import { startServer } from '../support/language-client.mjs';
import { machineCase } from '../support/machines.ts';

const VALVE = fs.readFileSync(fromRoot('examples/latch_valve.v'), 'utf8');

let server;
const edits = [];
beforeAll(async () => {
  server = await startServer({
    capabilities: {
      experimental: { redoubt: { version: 1 } },
      workspace: { workspaceEdit: { documentChanges: true } },
      textDocument: { codeAction: { codeActionLiteralSupport: {}, disabledSupport: true } },
    },
    settings: { analysis: { vectors: 2048 } },
  });
  server.connection.onRequest('workspace/applyEdit', ({ edit }) => ({ applied: edits.push(edit) > 0 }));
});
afterAll(() => server.stop());

async function opened(files) {
  const box = sandbox(files);
  const [name] = Object.keys(files);
  const document = server.open(pathToFileURL(box.at(name)).href, files[name]);
  onTestFinished(() =>
    server.connection.sendNotification('textDocument/didClose', { textDocument: { uri: document.uri } }),
  );
  await document.results('ready');
  const findings = async () => (await document.diagnostics()).filter(({ code }) => code.startsWith('fsm-'));
  const actionsAt = async (fragment, diagnostics = []) => {
    const position = document.positionOf(fragment);
    return document.ask('codeAction', { range: { start: position, end: position }, context: { diagnostics } });
  };
  return { ...document, findings, actionsAt };
}

const run = ({ command, arguments: given }) =>
  server.connection.sendRequest('workspace/executeCommand', { command, arguments: given });

test('a diagnostic leads to a quick fix with its figures, and that to one edit which ends it', async () => {
  const document = await opened({ 'valve.v': VALVE });
  const findings = await document.findings();
  expect(findings.map(({ code, message, range }) => [code, message, range.start])).toEqual([
    [
      'fsm-lockup',
      "an upset can lock 'state' in an unused code: one flip turns OPENING into 3'b101, and only a reset leads out",
      document.positionOf('|state, next'),
    ],
    [
      'fsm-distance',
      expect.stringMatching(/^one flip of 'state' turns SHUT into FAULT, .* 4 more pairs/),
      document.positionOf('|state, next'),
    ],
  ]);
  expect(await document.hover('case (|state')).toContain(
    '5 states, 3-bit binary, distance 1, 3 unused codes (can lock it up); no protection',
  );
  const hamming = async () =>
    (await document.actionsAt('|state, next', findings)).find(({ title }) => title.includes('Hamming'));
  await expect
    .poll(async () => (await hamming()).title, { timeout: 30_000 })
    .toMatch(/: area \+\d+ %, depth \d+ to \d+, \d+ % of failures left \(\d+ % with/);

  await run((await hamming()).command);
  const [change, ...others] = edits.at(-1).documentChanges;
  expect([change.textDocument, others]).toEqual([{ uri: document.uri, version: 1 }, []]);
  document.apply(change.edits);
  await document.results('ready');
  expect(await document.findings()).toEqual([]);
  expect(await document.hover('case (|state')).toContain('protection: fsm-hamming, so an upset is corrected');
  expect((await document.actionsAt('case (|state')).filter(({ title }) => title.startsWith('Harden'))).toEqual([]);
});

test('an x default is marked where it stands, and a scheme that cannot apply says why', async () => {
  const ticket = await opened(machineCase('ticket_machine').files);
  expect((await ticket.findings())[0]).toMatchObject({
    code: 'fsm-x-default',
    range: { start: ticket.positionOf("|'bx") },
  });
  expect((await ticket.actionsAt("'b|x")).map(({ title }) => title)).toContainEqual(
    expect.stringContaining('with recovery from lock-ups'),
  );
  const rail = await opened(machineCase('rail_sequencer').files);
  expect((await rail.actionsAt('case (|stage')).filter(({ disabled }) => disabled)).toMatchObject([
    { disabled: { reason: expect.stringContaining('is a port') } },
  ]);
});

test('one edit covers the files that are not open', async () => {
  const document = await opened(machineCase('sensor_hub').files);
  const [{ register }] = await server.connection.sendRequest('redoubt/machines', { uri: document.uri });
  await run({
    command: 'redoubt.server.hardenMachine',
    arguments: [{ uri: document.uri, register, scheme: 'fsm-parity', values: { sticky: true } }],
  });
  expect(
    edits
      .at(-1)
      .documentChanges.map(({ textDocument }) => textDocument.version)
      .sort(),
  ).toEqual([1, null, null, null]);
});

test('an edit for old text is never applied', async () => {
  const document = await opened({ 'valve.v': VALVE });
  const known = edits.length;
  const request = {
    uri: document.uri,
    register: 'latch_valve.state',
    scheme: 'fsm-duplicate',
    values: { twoRail: true },
  };
  const running = run({ command: 'redoubt.server.hardenMachine', arguments: [request] });
  await document.hover('|pulse;');
  document.replace('eight', '8');
  await expect(running).rejects.toThrow('the text changed');
  expect(edits).toHaveLength(known);
});
