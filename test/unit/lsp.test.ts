import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { CancellationTokenSource } from 'vscode-languageserver';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { sandbox } from '../support/cli.ts';
import { multiplier, SIX_NANDS } from '../support/designs.ts';
import { startServer } from '../support/language-client.mjs';

const WATCHDOG = fs.readFileSync(fromRoot('examples/watchdog.v'), 'utf8');
const CONSENSUS =
  'INPUT(s)\nINPUT(a)\nINPUT(b)\nOUTPUT(y)\nn = NOT(s)\np = AND(s, a)\nq = AND(n, b)\nr = AND(a, b)\ny = OR(p, q, r)\n';
const NOWHERE = { range: { start: { line: 0, character: 0 }, end: { line: 0, character: 0 } } };
const FULL_CLIENT = {
  experimental: { redoubt: { version: 1 } },
  textDocument: {
    hover: { contentFormat: ['markdown'] },
    codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: [] } } },
  },
};

const codes = (diagnostics) => diagnostics.map(({ code, range }) => `${code} ${range.start.line + 1}`);

function serving(options) {
  const context = { opened: 0 };
  beforeAll(async () => {
    context.server = await startServer(options);
  });
  afterAll(async () => {
    expect(await context.server.stop()).toBe(0);
  });
  context.open = (text, extension = 'bench') =>
    context.server.open(`file:///design${++context.opened}.${extension}`, text);
  return context;
}

describe('a client that declares nothing', () => {
  const context = serving();

  test('gets a plain hover straight after opening', async () => {
    const document = context.open(SIX_NANDS);
    const { contents, range } = await document.ask('hover', { position: document.positionOf('NAND(n7, n|9') });
    expect(contents.kind).toBe('plaintext');
    expect(contents.value).toMatch(
      /^n9 NAND: 18.99 % of the failure rate, rank 3 of 6\nObservability 93.75 %.*\n.* PO0.* PO1/,
    );
    expect(contents.value).toContain('P(1) 62.5 % · SCOAP CC0 4, CC1 2, CO 3 · odd parity');
    expect(contents.value).toMatch(/Exact, over all 32 vectors\.$/);
    expect(range).toEqual({ start: { line: 11, character: 15 }, end: { line: 11, character: 17 } });
    await expect.poll(() => document.hover('n9 =')).toContain('Reaches PO0 75 %, PO1 62.5 %');
    expect([await document.hover('INP|UT'), await document.hover('PI0)')]).toEqual([
      undefined,
      expect.stringContaining('PI0 is an input'),
    ]);
  });

  test('finds definitions, references and the outline', async () => {
    const document = context.open(SIX_NANDS.replaceAll('\n', '\r\n'));
    const lines = async (method, fragment, more) =>
      (await document.ask(method, { position: document.positionOf(fragment), ...more })).map(
        ({ range }) => range.start.line + 1,
      );
    expect([
      await lines('definition', 'NAND(PI1, |n8'),
      await lines('definition', 'NAND(|PI1'),
      await lines('definition', 'OUTPUT(|PO1'),
    ]).toEqual([[9], [2], [13]]);
    expect(await lines('references', 'n8 =', { context: { includeDeclaration: true } })).toEqual([9, 10, 11]);
    expect(await lines('references', 'n8 =', { context: { includeDeclaration: false } })).toEqual([10, 11]);
    expect((await document.ask('documentSymbol')).map(({ name }) => name).join(' ')).toBe(
      'PI0 PI1 PI2 PI3 PI4 n7 n8 n9 n11 PO0 PO1',
    );
  });

  test('hardens through a command, a question and a new file', async () => {
    const { at, read, list } = sandbox({ 'six_atmr.v': 'mine' });
    const { connection, open, notified, notifications } = context.server;
    const document = open(pathToFileURL(at('six.bench')).href, SIX_NANDS);
    const [{ title, command, arguments: given }] = await document.ask('codeAction', {
      ...NOWHERE,
      context: { diagnostics: [] },
    });
    expect(title).toBe('Generate Approximate TMR Module');
    connection.onRequest('window/showMessageRequest', ({ actions }) => actions[1]);
    await connection.sendRequest('workspace/executeCommand', { command, arguments: given });
    expect((await notified('window/showMessage')).message).toMatch(/proved\. Area \+\d+.*Failures left/);
    expect([list(), read('six_atmr.v'), read('six_atmr_2.v')]).toEqual([
      ['six_atmr.v', 'six_atmr_2.v'],
      'mine',
      expect.stringContaining('--logic-budget 100'),
    ]);
    expect(notifications.filter(({ method }) => /^(redoubt|\$)\//.test(method))).toEqual([]);
  });
});

describe('our own client', () => {
  const context = serving({ capabilities: FULL_CLIENT });

  test('sees an edit in the figures, and keeps the last good ones while the text is broken', async () => {
    const document = context.open(SIX_NANDS);
    await document.results('ready');
    document.replace('PO1 = NAND', 'PO1 = XOR');
    await document.results('ready');
    expect(await document.hover('n9 =')).toContain('Observability **100 %**');

    document.replace('n7 = NAND(PI0, PI2)', '# a new line\nn7 = NAND(PI0, PI22)');
    expect(await document.diagnostics()).toEqual([
      expect.objectContaining({
        code: 'undriven-net',
        severity: 1,
        source: 'redoubt',
        message: "nothing drives 'PI22'",
      }),
    ]);
    document.replace('PO0 = NAND(n7, n9)', 'PO0 = NAND(n7, n9');
    await document.results('stale');
    for (const [fragment, name] of [
      ['PI1)', 'PI1'],
      ['n9 =', 'n9'],
      ['n11)', 'n11'],
    ])
      expect(await document.hover(fragment)).toMatch(new RegExp(`^\\*\\*Stale.*\n\`${name}\``));
  });

  test('answers for the newest of many quick edits', async () => {
    const document = context.open(`${multiplier(12)}OUTPUT(tap)\ntap = AND(a0, a0)\n`);
    for (let pin = 1; pin < 6; pin++) document.replace(`tap = AND(a0, a${pin - 1})\n`, `tap = AND(a0, a${pin})\n`);
    document.replace('tap = AND', 'tap = NOR');
    expect((await document.results('ready')).label).toMatch(/sites, sampled$/);
    expect(await document.hover('tap =')).toMatch(/`tap` NOR.* ±[^]*_Sampled on 65,536 vectors/);
  });

  test('shows a bus at a glance, and the worst of several instances', async () => {
    const document = context.open(WATCHDOG, 'v');
    await document.results('ready');
    expect(await document.hover('[4:0] |carry')).toMatch(/^`carry\[4:0\]`: .* by bit `█[▁-█]{4}`.*\n`carry\[4\]` AND/);
    expect(await document.hover('buf (|carry[0]')).toMatch(/^`carry\[0\]` BUF/);
    expect(await document.hover('xor (|sum')).toMatch(/^In `bit\d`, the most susceptible of 4 instances/);
    expect(await document.hover('input        |clk')).toContain('It is a clock');
  });

  test('keeps a name from turning into markup', async () => {
    const name = '`[x]<b>*';
    const document = context.open(`INPUT(a)\nOUTPUT(${name})\n${name} = NOT(a)\n`);
    expect(await document.hover(`${name} =`)).toContain(`\`\` ${name} \`\` NOT`);
  });

  test('gets the heat of each line', async () => {
    expect((await context.open(SIX_NANDS).results('ready')).heat).toEqual([[], [], [], [7, 8, 10], [9, 11, 12]]);
  });

  test('is told of untestable logic, until a comment says that it is meant', async () => {
    const document = context.open(CONSENSUS);
    const diagnostics = await document.diagnostics((found) => codes(found).includes('untestable-logic 9'));
    expect(diagnostics.at(-1).message).toContain("the pin 'r' of 'y' stuck at 0");
    const actions = await document.ask('codeAction', { ...NOWHERE, context: { diagnostics } });
    const { command } = actions.find(({ title }) => title.includes('untestable-logic'));
    const { connection } = context.server;
    connection.onRequest(
      'workspace/applyEdit',
      ({ edit }) => (document.apply(edit.changes[document.uri]), { applied: true }),
    );
    await connection.sendRequest('workspace/executeCommand', command);
    await document.results('ready');
    expect(codes(await document.diagnostics())).not.toContain('untestable-logic 9');
  });

  test('is told of a gate that dominates, with a fix', async () => {
    const chain = Array.from({ length: 6 }, (_, index) => `n${index + 1} = NOT(n${index})`).join('\n');
    const document = context.open(`INPUT(n0)\nINPUT(b)\nOUTPUT(y)\ny = XOR(n6, b)\n${chain}\n`);
    const diagnostics = await document.diagnostics();
    expect(diagnostics).toEqual([
      expect.objectContaining({ code: 'dominant-gate', message: expect.stringContaining("'y' causes 45.5 %") }),
    ]);
    const [fix] = await document.ask('codeAction', { ...NOWHERE, context: { diagnostics, only: ['quickfix'] } });
    expect(fix.command).toMatchObject({
      command: 'redoubt.harden',
      arguments: [{ uri: document.uri, scheme: 'atmr' }],
    });
  });

  test('refuses to harden broken text, or text that changed meanwhile', async () => {
    const harden = ({ uri }) =>
      context.server.connection.sendRequest('redoubt/harden', { uri, scheme: 'atmr', workDoneToken: uri });
    await expect(harden(context.open('OUTPUT(y)'))).rejects.toThrow('has errors');
    const document = context.open(SIX_NANDS);
    const hardening = harden(document);
    await context.server.notified('$/progress', ({ token }) => token === document.uri);
    document.replace('n7 = NAND', 'n7 = NOR');
    await expect(hardening).rejects.toThrow('the file changed');
  });

  test('can cancel hardening', async () => {
    const cancel = new CancellationTokenSource();
    const { uri } = context.open(multiplier(14));
    const hardening = context.server.connection.sendRequest(
      'redoubt/harden',
      { uri, scheme: 'atmr', workDoneToken: uri },
      cancel.token,
    );
    await context.server.notified('$/progress', ({ token, value }) => token === uri && value.kind === 'report');
    cancel.cancel();
    await expect(hardening).rejects.toMatchObject({ code: -32800 });
  });
});

describe('settings', () => {
  const context = serving({
    capabilities: FULL_CLIENT,
    settings: {
      analysis: { maxGates: 5, vectors: 'many' },
      diagnostics: { severity: { 'untestable-logic': 'warning' } },
    },
  });

  test('set severities and limits, and apply as soon as they change', async () => {
    const [small, large] = [context.open(CONSENSUS), context.open(SIX_NANDS)];
    expect(await small.diagnostics((found) => found.length > 0)).toContainEqual(
      expect.objectContaining({ code: 'untestable-logic', severity: 2 }),
    );
    expect((await large.results('unanalysed')).details).toEqual([expect.stringContaining('redoubt.analysis.maxGates')]);
    await context.server.connection.sendNotification('workspace/didChangeConfiguration', { settings: { redoubt: {} } });
    expect((await large.results('ready')).label).toBe('6 sites, exact');
  });
});
