import fs from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { sandbox } from '../support/cli.ts';
import { startServer } from '../support/language-client.mjs';

const GAIN = fs.readFileSync(fromRoot('examples/gain_setting.v'), 'utf8');

// Neither of the quiet outputs of `stage` has a name that tells.
const STAGES = `module stage (input clk, input rst, input [1:0] d, output reg [1:0] q, output flag, output spare);
  reg [1:0] copy;
  (* keep *) always @(posedge clk) {q, copy} <= rst ? 0 : {d, d};
  assign flag = q != copy;
  assign spare = 0;
endmodule
module pipe (input clk, input rst, input [1:0] d, output [1:0] q, output reg mismatch);
  wire flag;
  stage u_stage (clk, rst, d, q, flag, );
  always @(posedge clk) mismatch <= !rst && flag;
endmodule
`;

let server;
const [edits, questions] = [[], []];
beforeAll(async () => {
  server = await startServer({
    capabilities: {
      experimental: { redoubt: { version: 1 } },
      workspace: { workspaceEdit: { documentChanges: true } },
      textDocument: { hover: { contentFormat: ['markdown'] }, codeAction: { codeActionLiteralSupport: {} } },
    },
    settings: { analysis: { vectors: 2048 } },
  });
  server.connection.onRequest('workspace/applyEdit', ({ edit }) => ({ applied: edits.push(edit) > 0 }));
  server.connection.onRequest('window/showMessageRequest', ({ actions }) => (questions.push(actions), actions[0]));
});
afterAll(() => server.stop());

const run = ({ command, arguments: given }) =>
  server.connection.sendRequest('workspace/executeCommand', { command, arguments: given });
const withCode = (code) => (diagnostics) => diagnostics.some((diagnostic) => diagnostic.code === code);
const logged = () => server.notifications.findLast(({ method }) => method === 'window/logMessage').params.message;

function opened(text) {
  const box = sandbox({ 'design.v': text });
  const document = server.open(pathToFileURL(box.at('design.v')).href, text);
  const { uri } = document;
  onTestFinished(() => server.connection.sendNotification('textDocument/didClose', { textDocument: { uri } }));
  return {
    ...document,
    box,
    marked: async (code) => (await document.diagnostics(withCode(code))).filter((one) => one.code === code),
    actionsFor: (diagnostic) =>
      document.ask('codeAction', { range: diagnostic.range, context: { diagnostics: [diagnostic] } }),
    /** Those of the module on a line, after the one with its share. */
    lenses: async (line) =>
      (await document.ask('codeLens'))
        .flatMap(({ range, command }) => (range.start.line === line ? [command] : []))
        .slice(1),
  };
}

test('a broken voter gets a diagnostic and a waveform, and the proof follows its repair', async () => {
  const document = opened(GAIN);
  const titles = async () => (await document.lenses(2)).map(({ title }) => title).join(' | ');
  const [lens] = await document.lenses(2);
  expect([lens.title, await run(lens)]).toEqual(['Verify protection', 'refuted']);
  expect(await titles()).toMatch(/Refuted.* \| Open waveform/);
  const refutations = await document.marked('protection-refuted');
  expect(refutations.map(({ range }) => range.start.line)).toEqual([document.positionOf('assign gain[1]').line]);
  expect(refutations[0].message).toMatch(/gain_b\[1\][^]*gain\[1\]/);

  const [{ command }] = await document.actionsFor(refutations[0]);
  const write = () => run({ ...command, command: 'redoubt.server.waveform' });
  expect(fs.readFileSync(fileURLToPath(await write()), 'utf8')).toMatch(
    /\$var wire \d+ \S+ gain_b[^]*\$enddefinitions/,
  );
  await write();
  expect(document.box.list()).toEqual(['design.v', 'design_gain_b_1.vcd']);

  document.replace('gain_b[1] & gain_a[1]', 'gain_c[1] & gain_a[1]');
  await expect.poll(titles, { timeout: 60_000 }).toMatch(/Proved[^|]*$/);
  expect(withCode('protection-refuted')(await document.diagnostics())).toBe(false);
  await expect(write()).rejects.toThrow('the text has changed');
});

test('an edit leaves the proofs of other cones standing', async () => {
  const document = opened(fs.readFileSync(fromRoot('test/cases/redundancy/regfile_parity.v'), 'utf8'));
  const cones = async () => {
    expect(await run({ command: 'redoubt.server.verify', arguments: [{ uri: document.uri }] })).toBe('proved');
    return /Cones: (\d+) proved, (\d+) reused/.exec(logged()).slice(1).map(Number);
  };
  const [first] = await cones();
  document.replace('endmodule', 'assign last = waddr == 3;\nendmodule');
  document.replace('output wire [3:0] rdata,', 'output wire [3:0] rdata, output wire last,');
  const [proved, reused] = await cones();
  expect([first > 0, proved, reused > 0]).toEqual([true, 0, true]);
});

test('merged copies get a diagnostic, which a comment hides and the quick fix ends', async () => {
  const document = opened(GAIN.replaceAll('\n', '\r\n'));
  const [diagnostic] = await document.marked('merged-copies');
  expect(diagnostic.range.start).toEqual(document.positionOf('gain_a, gain_b, gain_c;'));
  const actions = await document.actionsFor(diagnostic);
  expect(actions[0].title).toBe("Add keep rules for 'gain_a', 'gain_b' and 'gain_c'");
  await run(actions[0].command);
  const [{ edits: changes }] = edits.at(-1).documentChanges;
  expect(changes.map(({ newText }) => newText).join('')).not.toMatch(/[^\r]\n/);
  const isMarked = async (edited) => {
    await edited.results('ready');
    return withCode('merged-copies')(await edited.diagnostics());
  };
  document.apply(changes);
  expect(await isMarked(document)).toBe(false);

  const other = opened(GAIN);
  other.apply([actions.find(({ title }) => title.startsWith('Ignore merged')).command.arguments[0].edit]);
  expect(await isMarked(other)).toBe(false);
});

test('the alarm is guessed by its name or asked for, and a module is proved by itself', async () => {
  const document = opened(STAGES);
  const verify = (module, question) =>
    run({ command: 'redoubt.server.verify', arguments: [{ uri: document.uri, module, question }] });
  expect([await verify('stage'), questions]).toEqual([
    'proved',
    [['flag', 'spare', 'No alarm'].map((title) => ({ title }))],
  ]);
  expect((await document.lenses(0))[0].title).toContain("'flag'");
  expect(await verify('stage', { alarm: 'spare' })).toBe('refuted');
  expect((await document.marked('protection-refuted')).map(({ range }) => range.start.line)).toContain(0);
  await expect(verify('stage', { alarm: 'absent' })).rejects.toThrow("no output 'absent'");

  expect([await verify(), questions.length]).toEqual(['proved', 1]);
  expect((await document.lenses(6))[0].title).toContain("raises 'mismatch' within 1 cycle");
  expect(await verify('pipe', { alarm: 'mismatch', latency: 0 })).toBe('refuted');
});

test('a memory that is too large to be read is not proved', async () => {
  const document = opened(`module m (input clk, input we, input [15:0] at, input [7:0] d, output [7:0] q);
    reg [7:0] words [0:65535];
    always @(posedge clk) if (we) words[at] <= d;
    assign q = words[at];
  endmodule`);
  const request = { uri: document.uri, question: { faults: 'seu' } };
  expect(await run({ command: 'redoubt.server.verify', arguments: [request] })).toBe('undecided');
});

test('a proof that is stopped is undecided', async () => {
  // Nothing quick shows that the two products are equal.
  const document = opened(`module m (input clk, input [11:0] a, b, output reg q, output alarm);
    always @(posedge clk) q <= a[0];
    wire [23:0] left = a * b, right = b * a;
    assign alarm = left != right;
  endmodule`);
  const verdict = run((await document.lenses(0))[0]);
  await expect.poll(async () => (await document.lenses(0))[0].title, { timeout: 60_000 }).toContain('stop');
  await run((await document.lenses(0))[0]);
  expect(await verdict).not.toBe('proved');
  expect(logged()).toContain('cancelled');
});

test("a link in a register's hover says when its upset is harmless", async () => {
  const document = opened(GAIN);
  await document.results('ready');
  const [, query] = /command:redoubt\.explainRegister\?([^)]*)/.exec(await document.hover('|gain_b, gain_c;'));
  const text = await server.connection.sendRequest('redoubt/explain', JSON.parse(decodeURIComponent(query))[0]);
  expect(text).toMatch(/^gain_b: 3 flip-flops[^]*gain_b\[1\]\n.*exactly when/);
  expect(await document.hover('|next = ')).not.toContain('explainRegister');
});
