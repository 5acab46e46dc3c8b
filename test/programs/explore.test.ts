import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { text } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { fromDist, fromRoot } from '../../scripts/build/paths.mjs';
import { planExploration, schemesNamed } from '../../server/src/harden/explore/plan.ts';
import { DESIGN_SCHEMES } from '../../server/src/harden/registry.ts';
import { DEFAULT_LIMITS } from '../../server/src/netlist/limits.ts';
import { explore } from '../../server/src/project/explore.ts';
import { sandbox } from '../support/cli.ts';
import { startServer } from '../support/language-client.mjs';

const INTERLOCK = fs.readFileSync(fromRoot('examples/thruster_interlock.bench'), 'utf8');
const WATCHDOG = fs.readFileSync(fromRoot('examples/watchdog.v'), 'utf8');
const TINY = 'INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(y)\nOUTPUT(z)\nn = NAND(a, b)\ny = NOR(n, c)\nz = NAND(n, c)\n';
const QUICK = ['tmr', 'partial-mask', 'duplicate'];
const EXPLORE = ['explore', 'm.bench', '--schemes', QUICK.join(',')];
/** The area, and the failures left. */
const figures = (words) => /Area (\S+).*left[^:]*: (\S+)/.exec(words).slice(1);

describe('redoubt explore', () => {
  test('accounts for every scheme, with the same bytes on any count of threads, and draws each point', async () => {
    const box = sandbox({ 'm.bench': TINY });
    const run = async (threads) => [
      await box.json('explore', 'm.bench', '--threads', threads, '-o', 'plot.svg'),
      box.read('plot.svg'),
    ];
    const [result, plot] = await run('1');
    expect(JSON.stringify(await run('3'))).toBe(JSON.stringify([result, plot]));
    expect(result.schemes.map(({ scheme, state }) => [scheme, state])).toEqual(
      DESIGN_SCHEMES.map(({ name }) => [name, expect.stringMatching(/done|refused/)]),
    );
    expect(plot.match(/data-point=/g)).toHaveLength(result.schemes.flatMap(({ points }) => points).length);
  });

  test('applies the point that it recommends, and its words for another point give just that one', async () => {
    const box = sandbox({ 'm.bench': INTERLOCK });
    const { recommendations, applied, schemes } = await box.json(
      ...EXPLORE,
      '--budget',
      '110',
      '--two-rail',
      '-o',
      'best.v',
    );
    const measures = ({ overhead, residual }) => ({ overhead, residual });
    expect(applied).toMatchObject({
      verdict: 'proved',
      scheme: recommendations[0].scheme,
      ...measures(recommendations[0]),
    });
    expect(box.read('best.v')).toContain(`redoubt harden ${applied.scheme} `);
    for (const { points } of schemes) {
      const point = points[points.length >> 1];
      expect(await box.json('harden', ...point.harden, 'm.bench', '-o', 'other.v')).toMatchObject(measures(point));
    }
    expect(box.read('other.v')).toContain('--two-rail');
  });

  test('does no worse for a budget than harden does with the scheme that it recommends', async () => {
    const box = sandbox({ 'm.bench': TINY });
    const goal = ['m.bench', '--budget', '150'];
    const { recommendations, applied } = await box.json(
      'explore',
      '--schemes',
      'partial-duplicate',
      ...goal,
      '-o',
      'a.v',
    );
    const direct = await box.json('harden', 'partial-duplicate', ...goal, '-o', 'b.v');
    expect(recommendations[0].residual).toBeLessThanOrEqual(direct.residual);
    expect(applied).toMatchObject({ verdict: 'proved', residual: recommendations[0].residual });
  });

  test.each([
    ['--budget 1 -o hard.v', 1, /nothing was written: no point meets the goal/],
    ['-o hard.v', 2, /give --budget or --target/],
    ['--budget 5 --target 0.5', 2, /only one of/],
    ['--only nothing', 2, /'nothing' is no output/],
    ['--schemes fsm-safe', 2, /unknown scheme/],
  ])('%s ends with status %i', async (words, status, message) => {
    const box = sandbox({ 'm.bench': INTERLOCK });
    expect(await box.redoubt(...EXPLORE, ...words.split(' '))).toMatchObject({
      status,
      stderr: expect.stringMatching(message),
    });
    expect(box.list()).toEqual(['m.bench']);
  });

  test('measures under the profile and the workload that it is given', async () => {
    const box = sandbox({ 'm.bench': TINY, 'run.csv': 'a,b,c\n1,1,0\n0,1,0\n1,1,1\n' });
    const common = ['m.bench', '--profile', 'depth', '--workload', 'run.csv'];
    const { schemes, sampling } = await box.json('explore', '--schemes', 'partial-mask', ...common);
    expect(sampling).toMatchObject({ vectors: 3, profile: 'depth' });
    const [{ harden, residual }] = schemes[0].points;
    expect(await box.json('harden', ...harden, ...common, '-o', 'hard.v')).toMatchObject({
      residual,
      profile: 'depth',
    });
  });

  test('gives what there is after Ctrl-C', async () => {
    const box = sandbox({ 'm.bench': INTERLOCK });
    const args = [fromDist('redoubt.mjs'), 'explore', 'm.bench', '--threads', '1', '--format', 'json'];
    const child = spawn(process.execPath, args, { cwd: box.at('.') });
    await once(child.stderr, 'data');
    child.kill('SIGINT');
    const [output, [status]] = await Promise.all([text(child.stdout), once(child, 'exit')]);
    const states = Object.fromEntries(JSON.parse(output).schemes.map(({ scheme, state }) => [scheme, state]));
    expect([status, states]).toMatchObject([0, { tmr: 'done', atmr: 'stopped' }]);
  });
});

test('a scheme that refuses or fails takes no other with it', async () => {
  const { trials, values } = planExploration(schemesNamed(['tmr', 'partial-mask', 'duplicate']), {});
  const spoilt = [{ ...trials[0], values: { budget: 'much' } }, { ...trials[1], values: null }, trials[2]];
  const request = { spec: { files: ['/m.bench'] }, language: 'bench', limits: DEFAULT_LIMITS };
  const options = { language: 'bench', threads: 1, signal: new AbortController().signal, onChange: () => undefined };
  const result = await explore(
    { values, trials: spoilt },
    { ...options, design: { request, texts: new Map([['/m.bench', INTERLOCK]]) } },
  );
  expect(result.trials).toMatchObject([
    { state: 'refused', reason: expect.stringContaining('--budget must be') },
    { state: 'failed', reason: expect.stringContaining('internal error') },
    { state: 'done', series: { points: [{ residual: { value: 0 } }] } },
  ]);
});

describe('the language server', () => {
  test('advises for a goal, then for another without a new search, and delivers a point of any scheme', async () => {
    const { connection, notified, open, stop } = await startServer({
      capabilities: { experimental: { redoubt: { version: 1 } } },
    });
    onTestFinished(stop);
    const { uri } = open('untitled:m', INTERLOCK, 'bench');
    const advised = async () => {
      const { view } = await notified('redoubt/curveNews');
      const { scheme, index } = view.advice[0].point;
      const { summary } = await connection.sendRequest('redoubt/harden', { uri, scheme, point: { id: 'a', index } });
      const point = view.points.find((known) => known.scheme === scheme && known.index === index);
      expect(figures(summary)).toEqual(figures(point.summary));
      return scheme;
    };
    await connection.sendRequest('redoubt/explore', { uri, id: 'a', among: QUICK, values: { budget: 110 } });
    expect(await advised()).toBe('partial-mask');
    await connection.sendRequest('redoubt/goal', { id: 'a', goal: { target: 0 } });
    expect(await advised()).toBe('duplicate');
  });

  test('has a short light bulb, each scheme among the refactorings, and a dialogue for a selection', async () => {
    const box = sandbox();
    const { connection, open, stop } = await startServer();
    onTestFinished(stop);
    const document = open(pathToFileURL(box.at('watchdog.v')).href, WATCHDOG);
    const actionsFor = (fragment, context) =>
      document.ask('codeAction', {
        range: { start: document.positionOf(fragment), end: document.positionOf(`${fragment}|`) },
        context: { diagnostics: [], ...context },
      });
    connection.onRequest('window/showMessageRequest', ({ actions }) =>
      actions.find(({ title }) => /^(duplicate:|two-rail$)/.test(title)),
    );
    const run = async ({ command, arguments: given }) =>
      fs.readFileSync(
        new URL(await connection.sendRequest('workspace/executeCommand', { command, arguments: given })),
        'utf8',
      );

    expect(await actionsFor('A gate-level', { triggerKind: 2 })).toEqual([]);
    expect((await actionsFor('A gate-level', { only: ['refactor'] })).length).toBeGreaterThanOrEqual(5);
    const actions = await actionsFor('output [3:0] count;', { triggerKind: 2 });
    expect(actions.map(({ title }) => title)).toEqual([
      expect.stringMatching(/^Detect errors in 'count'/),
      'Generate Approximate TMR Module',
      'Mask errors with another scheme...',
    ]);
    expect(await run(actions[0])).toMatch(/harden duplicate --two-rail --only count\b/);
    const [inModule] = await actionsFor('module counter_bit');
    expect(await run(inModule)).toMatch(/module counter_bit\b[^;]*alarm/);
  });
});
