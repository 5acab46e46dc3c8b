import fc from 'fast-check';
import { expect, test } from 'vitest';
import { benchmark } from '../../scripts/setup/benchmarks.mjs';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { atmr } from '../../server/src/harden/atmr/atmr.ts';
import { harden } from '../../server/src/harden/harden.ts';
import { areaOf } from '../../server/src/netlist/measures.ts';
import { inputWords, netlists } from '../support/arbitrary.ts';
import { sandbox } from '../support/cli.ts';
import { bench, multiplier, read } from '../support/designs.ts';
import { unlessRefused } from '../support/hardening.ts';
import { outputTrace } from '../support/naive.ts';

const VARIANTS = ['independent', 'shared', 'bestrc', 'hybrid'];
const run = (netlist, values) =>
  harden(netlist, atmr, { values: { method: 'repair', ...values }, language: 'bench' }, ON_THIS_THREAD);

test('repair is proved on any design, with any variant, goal, voter and node limit', () =>
  fc.assert(
    fc.asyncProperty(
      netlists({ awkwardNames: true, resets: true, gates: 14 }),
      fc.record({
        variant: fc.constantFrom(...VARIANTS),
        voter: fc.constantFrom('majority', 'and-or', 'majority-detect'),
        voteAt: fc.constantFrom('after', 'before'),
        nodeLimit: fc.constantFrom(undefined, 1, 90),
      }),
      fc.constantFrom({ beta: 0.3 }, { beta: 0.7 }, { budget: 120 }, { target: 0.5 }),
      inputWords,
      async (netlist, values, goal, words) => {
        const result = await run(netlist, { ...values, ...goal }).catch(unlessRefused);
        fc.pre(result !== undefined);
        expect(result).toMatchObject({ verdict: { status: 'proved' }, measures: { isWithinBudget: true } });
        if (result.measures.missesTarget)
          return expect([result.text, result.measures.residual.value > 0.5]).toEqual([undefined, true]);
        const trace = outputTrace(read(result.text), words).map((outputs) => outputs.slice(0, netlist.outputs.length));
        expect(trace).toEqual(outputTrace(netlist, words));
      },
    ),
    { numRuns: Math.ceil(fc.readConfigureGlobal().numRuns / 8) },
  ));

test('repair warns of R and of the node limit, and refuses a weight that it would not use', async () => {
  const gate = bench('INPUT(a); INPUT(b); OUTPUT(y); y = NAND(a, b)');
  expect((await run(gate, { beta: 0.6, variant: 'independent' })).warnings).toContainEqual(
    expect.stringMatching(/^R is /),
  );
  expect((await run(gate, { beta: 5, nodeLimit: 2 })).warnings).toContainEqual(
    expect.stringContaining("too few for 'y'"),
  );
  await expect(run(gate, { alpha: 2 })).rejects.toThrow('give both');
});

test('repair of clip satisfies the referee within a budget, with the same bytes on one thread and two', async () => {
  const box = sandbox();
  const original = benchmark('mapped/clip.bench');
  const options = ['--method', 'repair', '--variant', 'hybrid', '--logic-budget', '90'];
  const repair = (threads) =>
    box.json('harden', 'atmr', original, ...options, '--threads', threads, '-o', `${threads}.bench`);
  const [ours] = [await repair('1'), await repair('2')];
  const judged = JSON.parse(
    await box.succeed('python3', '-B', benchmark('../tools/referee.py'), 'judge', original, '1.bench'),
  );
  expect(box.read('2.bench')).toBe(box.read('1.bench'));
  expect([judged.equivalent, judged.logicOverhead <= 0.9, judged.residual < 1]).toEqual([true, true, true]);
  expect(ours.residual).toBeCloseTo(judged.residual, 6);
});

test('the curve of repair runs from full TMR down, whatever the budget', async () => {
  const netlist = read(multiplier(3));
  const points = [];
  const offer = async (point) => void points.push(areaOf(point.netlist) / areaOf(netlist) - 1);
  const build = (design, values, context) => atmr.build(design, values, { ...context, offer });
  const values = { method: 'repair', variant: 'independent', budget: 80 };
  const { measures } = await harden(netlist, { ...atmr, build }, { values, language: 'bench' }, ON_THIS_THREAD);
  expect([points.length > 5, points[0] > 1, points.at(-1) < 0.5, measures.overhead <= 0.8]).toEqual(
    Array(4).fill(true),
  );
});
