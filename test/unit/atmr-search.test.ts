import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { sum } from '../../server/src/analysis/intervals.ts';
import { Vectors } from '../../server/src/analysis/vectors.ts';
import { Dice } from '../../server/src/engines/random.ts';
import { withSat } from '../../server/src/engines/sat/solver.ts';
import { Signatures } from '../../server/src/engines/signatures.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { atmr } from '../../server/src/harden/atmr/atmr.ts';
import { Annealer } from '../../server/src/harden/atmr/search/annealer.ts';
import { Problem } from '../../server/src/harden/atmr/search/problem.ts';
import { exactCopy } from '../../server/src/harden/replica.ts';
import { FULL_COPIES } from '../../server/src/harden/tmr.ts';
import { withVoters } from '../../server/src/harden/voting.ts';
import { areaOf, logicDepth, nodeArea } from '../../server/src/netlist/measures.ts';
import { proveClaims } from '../../server/src/prove/prove.ts';
import { netlists } from '../support/arbitrary.ts';
import { bench, multiplier, read, readFile, SIX_NANDS } from '../support/designs.ts';
import { hardened, silentVectors } from '../support/hardening.ts';
import { nodes } from '../support/naive.ts';

const INTERLOCK = readFile(fromRoot('examples/thruster_interlock.bench'));
const search = (netlist, values, work) => hardened(netlist, atmr, { effort: 0.1, ...values }, 'bench', work);

/** Tries `steps` edits, at a heat that keeps many. */
function stirred(design, values, steps, seed = 1) {
  const [copy, dice] = [exactCopy(design), new Dice(seed)];
  const vectors = new Vectors(design, 256, dice);
  const problem = new Problem(design, copy.logic, values, false);
  const tools = () => ({
    problem,
    vectors,
    dice,
    voterShare: 1,
    rows: new Signatures(vectors.sampleBits + vectors.checkBits),
  });
  return withSat((newSolver) => {
    const annealer = new Annealer(tools(), { pair: [copy, copy] }, newSolver);
    for (let step = 0; step < steps; step++) annealer.step({ temperature: 0.5, costOf: (area) => area / 8 });
    const { pair, voters } = annealer.choice;
    const built = withVoters(design, { replicas: pair, voters, parts: FULL_COPIES, style: problem.style });
    annealer.dispose();
    return { annealer, built };
  });
}

describe('after any edits', () => {
  const voters = fc.constantFrom({}, { voters: 'ordinary' }, { voter: 'and-or' }, { voteAt: 'before' });

  test('the replicas keep their bounds, and have the area that the search counts', () =>
    fc.assert(
      fc.asyncProperty(netlists({ inputs: [2, 12] }), voters, fc.nat(), async (original, values, seed) => {
        const { annealer, built } = await stirred(original, values, 60, seed);
        expect(await proveClaims({ original, design: built.netlist, claims: built.claims })).toMatchObject({
          status: 'proved',
        });
        expect(areaOf(built.netlist) - areaOf(original)).toBe(annealer.area);
      }),
    ));

  // Only paths that meet again inside a replica, and its inverters, are counted roughly.
  test.each([1, 2, 3, 4])(
    'the failures that it counts are nearly those that brute force finds, from seed %i',
    async (seed) => {
      const original = read(multiplier(3));
      const rate = (design, counts = () => true) =>
        sum(
          nodes(design)
            .filter(counts)
            .map((node) => nodeArea(design, node) * silentVectors(design, node).length),
        );
      const { annealer, built } = await stirred(original, seed % 2 ? {} : { voters: 'ordinary' }, 150, seed);
      const left = rate(built.netlist, (node) => seed % 2 === 0 || !built.voters.has(node)) / rate(original);
      expect(Math.abs(annealer.left - left)).toBeLessThan(0.03);
    },
  );
});

test('a case that no sample has is kept: the solver finds it', async () => {
  const inputs = Array.from({ length: 24 }, (_, at) => `x${at}`);
  const original = bench(
    `${inputs.map((name) => `INPUT(${name})`).join(';')}; OUTPUT(y); rare = AND(${inputs.slice(2)}); common = AND(x0, x1); y = XOR(rare, common)`,
  );
  const { verdict, measures } = await search(original, { logicBudget: 40 });
  expect([verdict.status, measures.residual.value < 0.7]).toEqual(['proved', true]);
});

test('it leaves fewer failures than static selection', async () => {
  const left = async (method) => (await hardened(INTERLOCK, atmr, { method, logicBudget: 40 })).measures.residual.value;
  expect(await left('search')).toBeLessThan(0.7 * (await left('static')));
});

test.each([0, 30, 90, 250])('it stays within a budget of %i percent', async (percent) => {
  expect((await search(INTERLOCK, { budget: percent })).measures.overhead).toBeLessThanOrEqual(percent / 100);
  expect((await search(INTERLOCK, { logicBudget: percent })).measures.logicOverhead).toBeLessThanOrEqual(percent / 100);
});

test('it meets a target for a part of the area of TMR, and a target of 0 with TMR', async () => {
  const { residual, logicOverhead } = (await search(INTERLOCK, { target: 0.3 })).measures;
  expect([residual.value <= 0.3, logicOverhead < 0.5]).toEqual([true, true]);
  expect((await search(INTERLOCK, { target: 0 })).measures).toMatchObject({ residual: { value: 0 }, logicOverhead: 2 });
});

describe('with ordinary voters', () => {
  test('it votes only where that helps', async () => {
    const [ordinary, plain] = await Promise.all(
      [{ voters: 'ordinary' }, {}].map((values) => search(INTERLOCK, { logicBudget: 200, ...values })),
    );
    expect(plain.measures.residualWithVoters.value).toBeGreaterThan(1);
    expect(ordinary.measures.residualWithVoters.value).toBeLessThan(0.6);
  });

  test.each(['search', 'static'])('%s says so when nothing helps', async (method) => {
    const original = bench('INPUT(a); INPUT(b); OUTPUT(y); y = NAND(a, b)');
    expect(await hardened(original, atmr, { method, voters: 'ordinary', logicBudget: 200 })).toMatchObject({
      measures: { overhead: 0, residualWithVoters: { value: 1 } },
      warnings: [expect.stringContaining('nothing was found that helps')],
    });
  });
});

test('with EP as its objective it does at least as well as the ten steps of the thesis on the six NANDs', async () => {
  // After five of them, H is gone and F is whole: 63 of 512 for 100 % of the area.
  const { figures } = (await hardened(read(SIX_NANDS), atmr, { objective: 'ep', logicBudget: 100 })).measures;
  expect(figures.find(({ key }) => key === 'ep').after).toBeLessThanOrEqual(63 / 512);
});

test.each([0, 3, 8])('stopped at its look number %i, it delivers a proved design within the budget', async (looks) => {
  const work = { ...ON_THIS_THREAD, shouldWrapUp: async () => looks-- <= 0 };
  const { text, measures, warnings } = await search(INTERLOCK, { logicBudget: 30, effort: 20 }, work);
  expect([measures.logicOverhead <= 0.3, measures.residual.value < 1]).toEqual([true, true]);
  expect(warnings).toContainEqual(expect.stringContaining('best result so far'));
  expect(text).toContain('from a search that was stopped');
});

test('hot edits leave the replicas no deeper than the original', async () => {
  const original = read(multiplier(3).replace(/= AND/g, '= NAND').replace(/= OR/g, '= NOR'));
  const { annealer } = await stirred(original, {}, 600);
  expect(Math.max(...annealer.choice.pair.map(({ logic }) => logicDepth(logic)))).toBeLessThanOrEqual(
    logicDepth(original),
  );
});
