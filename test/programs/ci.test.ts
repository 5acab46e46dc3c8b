import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { fromDist, fromRoot } from '../../scripts/build/paths.mjs';
import { execute, sandbox } from '../support/cli.ts';
import { startServer } from '../support/language-client.mjs';
import { schemaErrors, validRun } from '../support/sarif.ts';

const INTERLOCK = fs.readFileSync(fromRoot('examples/thruster_interlock.bench'), 'utf8');
const ONE_GATE = 'INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)\n';
const SARIF = ['--format', 'sarif'];

test("SARIF has the editor's diagnostics, in the same bytes from any folder", async () => {
  const text = `${INTERLOCK.replace(/^valve_xn.*/m, '$& # redoubt ignore dominant-gate')}
    INPUT(p)\nINPUT(q)\nOUTPUT(r)\nspare = AND(p, q)\nr = MUX(p, p, spare)\n`;
  const box = sandbox({ '.git/HEAD': '', 'my rtl/a.bench': text });
  const { status, stdout } = await box.redoubt('analyze', 'my rtl/a.bench', ...SARIF);
  const inside = await execute(
    process.execPath,
    [fromDist('redoubt.mjs'), 'analyze', 'a.bench', ...SARIF],
    box.at('my rtl'),
  );
  expect([status, inside.stdout]).toEqual([0, stdout]);
  const { results } = validRun(stdout);
  expect(schemaErrors(JSON.parse(stdout.replace('"level":"note"', '"level":"hint"')))).not.toEqual([]);
  expect(new Set(results.map(({ ruleId }) => ruleId))).toEqual(
    new Set(['dominant-gate', 'mux-order', 'untestable-logic']),
  );
  expect(results[0].locations[0].physicalLocation.artifactLocation).toEqual({
    uri: 'my%20rtl/a.bench',
    uriBaseId: '%SRCROOT%',
  });

  const server = await startServer();
  onTestFinished(server.stop);
  const document = server.open(pathToFileURL(box.at('my rtl/a.bench')).href, text);
  const shown = await document.diagnostics((all) => all.some(({ code }) => code === 'untestable-logic'));
  const ofEditor = shown.map(({ code, message, range: { start, end } }) =>
    [code, message, start.line + 1, start.character + 1, end.line + 1, end.character + 1].join(),
  );
  const ofLog = results.map(({ ruleId, message, locations }) =>
    [ruleId, message.text, ...Object.values(locations[0].physicalLocation.region)].join(),
  );
  expect(ofLog.sort()).toEqual(ofEditor.sort());
});

test('--fail-above names the sites that are over, and not one that is level', async () => {
  const box = sandbox({ 'a.bench': `${ONE_GATE}OUTPUT(z)\nz = NOT(a)\n` });
  expect((await box.json('analyze', 'a.bench', '--fail-above', '75')).findings).toEqual([]);
  expect(await box.redoubt('analyze', 'a.bench', '--fail-above', '74.9')).toMatchObject({
    status: 1,
    stderr: `a.bench:4:1: error: 'y' causes 75 % of this design's failures, over the limit of 74.9 % [share-over-limit]\nredoubt: 'a' fails on 1 finding\n`,
  });
});

test('with a baseline, only new findings fail', async () => {
  const box = sandbox({ 'a.bench': `${ONE_GATE}OUTPUT(z)\nz = OR(a, y)\n` });
  const analyze = ['analyze', 'a.bench', '--fail-on', 'information', '--baseline', 'b.json'];
  expect(await box.redoubt(...analyze)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('add --update-baseline'),
  });
  expect((await box.redoubt(...analyze, '--update-baseline')).status).toBe(0);
  box.write('b.json', box.read('b.json').replaceAll(':1"}', ':1","reason":"wanted"}'));
  box.write('a.bench', `# A title\n${box.read('a.bench')}OUTPUT(w)\nw = AND(b, b)\n`);
  const { status, stdout, stderr } = await box.redoubt(...analyze, ...SARIF);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^a\.bench:9:1: .*\n.* fails on 1 new finding\n$/)]);
  expect(
    validRun(stdout).results.map(({ baselineState, suppressions }) => [baselineState, suppressions[0]?.justification]),
  ).toEqual([
    ['unchanged', 'wanted'],
    ['new', undefined],
  ]);
  expect((await box.redoubt(...analyze, '--update-baseline')).stderr).toContain('1 added, 0 dropped');
  expect(box.read('b.json')).toContain('"reason":"wanted"');
  expect((await box.json(...analyze)).findings.map(({ fails }) => fails)).toEqual([false, false]);
});

test.each([
  ['undriven-net', { 'a.bench': ONE_GATE.replace('a, b', 'a, c') }],
  ['project', { 'a.bench': ONE_GATE, 'redoubt.json': '{ "version": 1, "top": 3 }' }],
])('a run that stops on %s still gives a log', async (code, files) => {
  const { status, stdout } = await sandbox(files).redoubt('analyze', 'a.bench', ...SARIF);
  const { results, invocations } = validRun(stdout);
  expect([status, invocations[0].executionSuccessful, results.map(({ ruleId }) => ruleId)]).toEqual([2, false, [code]]);
});

test('verify gives its refutations, and a comment does not change the verdict', async () => {
  const box = sandbox({ 'a.bench': `${ONE_GATE}OUTPUT(z)\nz = NOT(a) # redoubt ignore protection-refuted\n` });
  const { status, stdout } = await box.redoubt('verify', 'a.bench', ...SARIF);
  expect(status).toBe(1);
  expect(validRun(stdout)).toMatchObject({
    properties: { verdict: 'refuted' },
    results: [
      { ruleId: 'protection-refuted', level: 'error', message: { text: expect.stringContaining("inverts 'y'") } },
    ],
  });
});
