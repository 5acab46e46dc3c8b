import { expect, test } from 'vitest';
import { benchmark } from '../../scripts/setup/benchmarks.mjs';
import { sum } from '../../server/src/analysis/intervals.ts';
import { candidateTies } from '../../server/src/harden/atmr/approximate.ts';
import { expand } from '../../server/src/harden/atmr/expand.ts';
import { sandbox } from '../support/cli.ts';
import { readFile } from '../support/designs.ts';
import { DEFAULT_RUNS, SCHEME_RUNS } from '../support/hardening.ts';
import { abcFindsEquivalent, expectToSurvive, withQuietAlarm } from '../support/oracles.ts';
import { tieName } from '../support/ties.ts';

/** Circuit, logic budget, and the residual of a reference implementation of static selection. */
const REFERENCE = [
  ['b9', 49.48, 0.546],
  ['c880', 63.54, 0.585],
];

const refereeOn = async ({ succeed }, original) =>
  JSON.parse(await succeed('python3', '-B', benchmark('../tools/referee.py'), 'judge', original, 'hard.bench'));

test('static ATMR satisfies the referee at the reference budgets, and masks as well as the reference', async () => {
  const { json, succeed } = sandbox();
  const ratios = [];
  for (const [name, budget, reference] of REFERENCE) {
    const original = benchmark(`mapped/${name}.bench`);
    const ours = await json(
      'harden',
      'atmr',
      original,
      '--method',
      'static',
      '--logic-budget',
      String(budget),
      '-o',
      'hard.bench',
    );
    const judged = await refereeOn({ succeed }, original);
    expect(judged.equivalent, name).toBe(true);
    expect(judged.logicOverhead, name).toBeLessThanOrEqual(budget / 100);
    for (const figure of ['overhead', 'logicOverhead', 'residual', 'residualWithVoters']) {
      expect(Math.abs(ours[figure] - judged[figure]), `${name} ${figure}`).toBeLessThan(0.02);
    }
    ratios.push(judged.residual / reference);
  }
  expect(sum(ratios) / ratios.length).toBeLessThan(1.1);
});

test("the ties of s27 fall into the thesis's classes", () => {
  const netlist = readFile(benchmark('iscas89/s27.bench'));
  const expansion = expand(netlist);
  const ofSide = (side) =>
    candidateTies(expansion)
      .flatMap((tie) => (tie.side === side ? [tieName(netlist, expansion, tie)] : []))
      .sort();
  // The D pins of G5, G6 and G7 are the nets G10, G11 and G13.
  const under = 'G1>G12/0 G5>G11/0 G6>G8/1 G7>G12/0 G9>G11/0 G5/0 G6/1 G7/0 G14>G8/1 G15>G9/1 G16>G9/1 G17/0';
  const over = 'G2>G13/0 G3>G16/0 G8>G15/0 G8>G16/0 G6/0 G11>G10/0 G5/1 G12>G13/0 G12>G15/0 G7/1 G14>G10/0 G17/1';
  expect([ofSide(0), ofSide(1)]).toEqual([under.split(' ').sort(), over.split(' ').sort()]);
});

test.each(['bench', 'blif', 'v'])('TMR of s298.%s leaves no failure', async (extension) => {
  expect(await sandbox().json('harden', 'tmr', benchmark(`iscas89/s298.${extension}`), '-o', 'hard.v')).toMatchObject({
    verdict: 'proved',
    residual: 0,
  });
});

const VOTER_RUNS = ['and-or', 'majority-detect'].map((voter) => ({
  name: 'atmr',
  title: `atmr with ${voter}`,
  options: ['--voter', voter, '--effort', '0.1', '--logic-budget', '150'],
}));

test.concurrent.for([...SCHEME_RUNS, ...VOTER_RUNS])(
  '$title has the figures that the referee finds, and the same bytes on one and two threads',
  async ({ name, options }, context) => {
    const [box, original] = [sandbox({}, context), benchmark('mapped/wim.bench')];
    await box.json('harden', name, original, '-o', 'one.bench', '--threads', '1', ...options);
    const ours = await box.json('harden', name, original, '-o', 'hard.bench', '--threads', '2', ...options);
    expect(box.read('one.bench')).toBe(box.read('hard.bench'));
    const theirs = await refereeOn(box, original);
    expect([ours.verdict, theirs.equivalent, theirs.residual < 1]).toEqual(['proved', true, true]);
    expect(theirs.logicOverhead).toBeLessThanOrEqual(name === 'tmr' ? 2 : 1.5);
    for (const figure of ['overhead', 'logicOverhead', 'residual', 'residualWithVoters'])
      expect(ours[figure], figure).toBeCloseTo(theirs[figure], 6);
  },
);

test.concurrent.for(REFERENCE)(
  'the search on %s leaves fewer failures than static selection, and with ordinary voters does no harm',
  async ([name, budget, reference], context) => {
    const [box, original] = [sandbox({}, context), benchmark(`mapped/${name}.bench`)];
    const run = async (...more) => {
      await box.json(
        'harden',
        'atmr',
        original,
        '--logic-budget',
        String(budget),
        '--effort',
        '0.5',
        '-o',
        'hard.bench',
        ...more,
      );
      return refereeOn(box, original);
    };
    expect((await run()).residual).toBeLessThan(0.9 * reference);
    expect((await run('--voters', 'ordinary')).residualWithVoters).toBeLessThanOrEqual(1);
  },
);

const FILES = ['iscas85/c432.v', 'iscas89/s298.bench', 'iscas89/s641.bench', 'itc99/b03.bench'];
const RUNS = DEFAULT_RUNS.flatMap((run, at) =>
  (at === 0 ? FILES.slice(0, 2) : [FILES[run.scheme.effect === 'detects' ? at % 2 : at]]).map((file) => ({
    ...run,
    file,
  })),
);

test.concurrent.for(RUNS)(
  '$name of $file passes ABC, Icarus, Verilator and synthesis',
  async ({ scheme, name, options, file }, context) => {
    const box = sandbox({}, context);
    await box.json('convert', benchmark(file), '-o', 'plain.bench');
    for (const output of ['hard.bench', 'hard.v'])
      await box.json('harden', name, benchmark(file), '-o', output, ...options);
    if (scheme.effect === 'detects') box.write('plain.bench', withQuietAlarm(box.read('plain.bench')));
    const design = readFile(box.at('hard.v'));
    expect(await abcFindsEquivalent(box, 'plain.bench', 'hard.bench', design.flipFlops.length > 0)).toBe(true);
    await box.succeed('iverilog', '-o', 'run', 'hard.v');
    await box.succeed('verilator', '--lint-only', 'hard.v');
    await expectToSurvive(box, 'hard.v', design.name);
  },
);
