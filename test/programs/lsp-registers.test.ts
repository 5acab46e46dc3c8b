import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { sandbox } from '../support/cli.ts';
import { startServer } from '../support/language-client.mjs';

// An upset of `last` always shows, and one of `spare` only if `show` and `d[0]` are both set in that cycle.
const DESIGN = `module sampler (input clk, input show, input pin, input [1:0] d, output [1:0] q, output [1:0] r, output s);
  reg [1:0] last;
  reg [1:0] spare;
  reg [1:0] pin_sync;
  always @(posedge clk) last <= d;
  always @(posedge clk) spare <= ~d;
  always @(posedge clk) pin_sync <= {pin_sync[0], pin};
  assign q = last;
  assign r = show && d[0] ? spare : 0;
  assign s = pin_sync[1] & show;
endmodule
`;
const SETTINGS = { analysis: { vectors: 2048 } };

let server;
const edits = [];
beforeAll(async () => {
  server = await startServer({
    capabilities: {
      experimental: { redoubt: { version: 1 } },
      workspace: { workspaceEdit: { documentChanges: true } },
      textDocument: { codeAction: { codeActionLiteralSupport: {}, disabledSupport: true } },
    },
    settings: SETTINGS,
  });
  server.connection.onRequest('workspace/applyEdit', ({ edit }) => ({ applied: edits.push(edit) > 0 }));
});
afterAll(() => server.stop());

function opened(text = DESIGN) {
  const document = server.open(pathToFileURL(sandbox({ 'sampler.v': text }).at('sampler.v')).href, text);
  const { uri } = document;
  onTestFinished(() => server.connection.sendNotification('textDocument/didClose', { textDocument: { uri } }));
  return {
    ...document,
    measured: (version) =>
      server.notified(
        'redoubt/results',
        (results) => results.uri === uri && results.version === version && hasCampaign(results),
      ),
    ranked: async () => (await server.connection.sendRequest('redoubt/ranking', { uri })).vulnerable,
    async fixesAt(fragment) {
      const position = document.positionOf(fragment);
      const range = { start: position, end: position };
      const actions = await document.ask('codeAction', { range, context: { diagnostics: [] } });
      return actions.filter(({ title }) => title.startsWith('Harden register '));
    },
    harden: (scheme, values) =>
      run({ command: 'redoubt.server.hardenRegisters', arguments: [{ uri, scheme, values }] }),
  };
}

const hasCampaign = ({ details }) => details.some((line) => line.startsWith('Vulnerability is from'));
const vulnerabilityIn = (hover) => Number(/Vulnerability, all 2 bits: ([\d.]+)/.exec(hover)?.[1]);
const told = () => server.notifications.findLast(({ method }) => method === 'window/showMessage').params.message;
const configure = (redoubt) =>
  server.connection.sendNotification('workspace/didChangeConfiguration', { settings: { redoubt } });
const run = ({ command, arguments: given }) =>
  server.connection.sendRequest('workspace/executeCommand', { command, arguments: given });

test('vulnerability follows the other figures into the hover, the ranking and the heat map', async () => {
  const document = opened();
  const usual = await document.measured(1);
  const sent = server.notifications.filter(({ params }) => params?.uri === document.uri && params.state === 'ready');
  expect(sent[0].params.details).toContain('Vulnerability has not been measured yet.');

  expect(await document.hover('|last;')).toMatch(/: 100 ±\d % of upsets corrupt an output within 1,000 cycles/);
  expect(Math.abs(vulnerabilityIn(await document.hover('|spare;')) - 25)).toBeLessThan(8);
  expect(await document.hover('|r = show')).not.toContain('Vulnerability');
  const ranked = await document.ranked();
  expect(ranked.map(({ name }) => name)).toEqual(['last', 'pin_sync', 'spare']);
  expect(ranked[0]).toMatchObject({ share: '100 %', location: { range: { start: document.positionOf('|last;') } } });

  onTestFinished(() => configure(SETTINGS));
  await configure({ ...SETTINGS, heatMap: { shows: 'vulnerability' } });
  const { heat } = await server.notified(
    'redoubt/results',
    (results) => results.uri === document.uri && results.heat?.flat().length === 3,
  );
  expect([heat.flat(), heat.at(-1)]).toEqual([[2, 3, 1], [1]]);
  expect(usual.heat.flat()).toContain(document.positionOf('assign r').line);
});

test('neither a campaign nor an edit for old text reaches the user', async () => {
  const document = opened();
  // The campaign starts as the other figures are ready.
  await document.results('ready');
  const known = edits.length;
  const running = document.harden('register-tmr', {});
  await document.hover('|last;');
  document.replace('q = last', 'q = show ? last : 0');
  await expect(running).rejects.toThrow('the text changed');
  expect(edits).toHaveLength(known);

  const firstFigure = async () => {
    const hover = await document.hover('|last;');
    return hover.includes('Stale') ? NaN : vulnerabilityIn(hover);
  };
  let figure = NaN;
  await expect.poll(async () => (figure = await firstFigure()), { timeout: 60_000 }).not.toBeNaN();
  expect(Math.abs(figure - 50)).toBeLessThan(10);
});

test('a quick fix triples a register, whose copies are then not vulnerable', async () => {
  const document = opened();
  await document.results('ready');
  const fixes = await document.fixesAt('|last;');
  expect(fixes.map(({ title }) => title)).toEqual(
    ['TMR', 'a parity bit', 'a compared copy', 'SEC-DED'].map((scheme) => `Harden register 'last' with ${scheme}`),
  );
  await run(fixes[0].command);
  expect(told()).toMatch(/^'sampler.last' has TMR, proved\. Area \+/);
  const [{ textDocument, edits: changes }] = edits.at(-1).documentChanges;
  expect(textDocument).toEqual({ uri: document.uri, version: 1 });
  document.apply(changes);
  await document.measured(2);
  expect((await document.ranked()).flatMap(({ name, share }) => (share === '0 %' ? [name] : [])).sort()).toEqual([
    'lastA',
    'lastB',
    'lastC',
  ]);
});

test('a budget takes the most vulnerable; a synchroniser is left out, and the user is told', async () => {
  const document = opened();
  await document.results('ready');
  expect(await document.hover('|pin_sync;')).toContain('It looks like a synchroniser');
  expect((await document.fixesAt('|pin_sync;')).map(({ disabled }) => disabled.reason)).toEqual(
    Array(4).fill(expect.stringContaining('synchroniser')),
  );
  await document.harden('register-parity', { budget: 75 });
  expect(told()).toMatch(/^'sampler.last' has a parity bit, proved.*'sampler.pin_sync' is left out: .* synchroniser/);
});
