import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { sum } from '../../server/src/analysis/intervals.ts';
import { Bdd } from '../../server/src/engines/bdd/bdd.ts';
import { ONE, ZERO } from '../../server/src/engines/bdd/nodes.ts';
import { complementForm, graphOfForms } from '../../server/src/engines/bdd/to-graph.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { grownWithin, onCareSet, underApproximations } from '../../server/src/harden/atmr/repair/candidates.ts';
import { blockGamma, injectionFigures } from '../../server/src/harden/atmr/repair/figures.ts';
import { chiOf, gammaOf, leastChi, worthwhileBounds } from '../../server/src/harden/atmr/repair/select.ts';
import { sharedCores, sharingGroups } from '../../server/src/harden/atmr/repair/shared.ts';
import { sweepWeight } from '../../server/src/harden/atmr/repair/sweep.ts';
import { bestCareSet, VARIANTS } from '../../server/src/harden/atmr/repair/variants.ts';
import { Workspace } from '../../server/src/harden/atmr/repair/workspace.ts';
import { tmr } from '../../server/src/harden/tmr.ts';
import { areaOf } from '../../server/src/netlist/measures.ts';
import { gatesOf } from '../../server/src/netlist/netlist.ts';
import { netlists } from '../support/arbitrary.ts';
import { bench, multiplier, read, SIX_NANDS } from '../support/designs.ts';
import { endValues, everyVector } from '../support/naive.ts';

const INPUTS = 'INPUT(a); INPUT(b); INPUT(c); INPUT(d); na = NOT(a); nb = NOT(b); nc = NOT(c); nd = NOT(d)';
const PUBLISHED_WEIGHTS = { alpha: 1, beta: 0.3, voterArea: 0 };

/** A design of a, b, c and d. Minterms are numbered with a as the highest bit. */
function example(text) {
  const space = new Workspace(bench(`${INPUTS}; ${text}`), 1000);
  const { bdd } = space;
  const holds = (f, row) =>
    f > ONE ? holds((row >> (3 - bdd.topVariable(f))) & 1 ? bdd.high(f) : bdd.low(f), row) : f;
  return {
    space,
    bdd,
    variables: [0, 1, 2, 3].map((variable) => bdd.variable(variable)),
    functions: space.targets.map(({ edge }) => edge),
    minterms: (f) => [...Array(16).keys()].filter((row) => holds(f, row)),
    bounds: (f, h) => [space.piece(f), space.piece(h ^ 1)],
  };
}

describe("the thesis's two outputs", () => {
  const { space, bdd, variables, functions, minterms, bounds } = example(
    'OUTPUT(G0); OUTPUT(G1); t0 = OR(a, nb, nd); G0 = AND(c, t0); t1 = OR(na, d); G1 = AND(nb, t1)',
  );
  const [a, b, c] = variables;
  const plan = [bounds(bdd.and(a, c), c), bounds(bdd.and(a ^ 1, b ^ 1), b ^ 1)];

  test('are each protected on 12 vectors, but together on only 8', () => {
    const [first, second] = plan.map((pair) => space.protectedBy(pair));
    expect(functions.map(minterms)).toEqual([
      [2, 3, 6, 10, 11, 14, 15],
      [0, 1, 2, 3, 9, 11],
    ]);
    expect([...plan.map(gammaOf), gammaOf(plan[0]) * gammaOf(plan[1])]).toEqual([0.75, 0.75, 0.5625]);
    expect([first, second].map((set) => minterms(set).includes(0b1001))).toEqual([true, false]);
    expect(minterms(bdd.and(first, second))).toEqual([0, 1, 4, 5, 12, 13, 14, 15]);
    expect(blockGamma(space, plan)).toBe(0.5);
  });

  test('share three minterms, which every candidate built on them holds', () => {
    const cores = sharedCores(bdd, functions);
    expect(cores.map(minterms)).toEqual([
      [2, 3, 11],
      [2, 3, 11],
    ]);
    for (const f of underApproximations(bdd, functions[0], cores[0]))
      expect(minterms(f)).toEqual(expect.arrayContaining([2, 3, 11]));
  });

  test('are together protected on 12 vectors with a common care set', () => {
    const second = onCareSet(bdd, functions[1], space.protectedBy(plan[0]));
    expect(second.map(minterms)).toEqual([
      [0, 1, 9, 11],
      [4, 5, 8, 10, 12, 13, 14, 15],
    ]);
    expect(blockGamma(space, [plan[0], second.map((edge) => space.piece(edge))])).toBe(0.75);
    expect(grownWithin(bdd, second[0], functions[1])).toBe(functions[1]);
  });

  test('get the bounds of least chi, whatever is skipped', () => {
    for (const target of space.targets) {
      const [ones, zeros] = [0, 1].map((side) =>
        underApproximations(bdd, target.edge ^ side).map((f) => space.piece(f)),
      );
      const menu = worthwhileBounds(ones, zeros);
      for (const weights of [0.01, 0.3, 1, 100].map((beta) => ({ ...PUBLISHED_WEIGHTS, beta }))) {
        const chis = menu.map((pair) => chiOf(target, pair, weights));
        expect(leastChi(target, menu, weights)).toBe(menu[chis.indexOf(Math.min(...chis))]);
      }
      expect([gammaOf(menu[0]), gammaOf(menu.at(-1))]).toEqual([1, 0]);
    }
  });
});

test("the thesis's single output has a gamma of 14/16, and its misprinted H is no bound", () => {
  const { bdd, variables, functions, minterms, bounds } = example(
    'OUTPUT(G); p = AND(na, nc); q = AND(b, nc, d); G = OR(p, q)',
  );
  const [[a, b, c], [g]] = [variables, functions];
  const [f, h, printed] = [bdd.and(a ^ 1, c ^ 1), bdd.and(c ^ 1, bdd.or(a ^ 1, b)), bdd.and(c, bdd.or(a ^ 1, b ^ 1))];
  expect(minterms(g)).toEqual([0, 1, 4, 5, 13]);
  expect(bounds(f, h).map(({ share }) => 16 * share)).toEqual([4, 10]);
  expect([h, printed].map((upper) => bdd.and(g, upper ^ 1) === ZERO)).toEqual([true, false]);
});

test('five outputs have 26 groups, and one disjoint pair takes its 7 supersets with it', () => {
  const bdd = new Bdd([0, 1, 2, 3, 4]);
  const functions = [0, 1, 2, 3, 4].map((variable) => bdd.variable(variable));
  expect(sharingGroups(bdd, functions)).toHaveLength(26);
  expect(sharingGroups(bdd, functions.with(1, functions[0] ^ 1))).toHaveLength(26 - 1 - 7);
});

function expectBounds(netlist, space, plan, vectors) {
  const [f, h] = [0, 1].map((side) =>
    graphOfForms(
      space.bdd.variables,
      plan.map((pair) => (side ? complementForm(pair[1].logic().form) : pair[0].logic().form)),
    ),
  );
  const agree = vectors.map((vector) => {
    const [under, good, over] = [f, netlist, h].map((graph) => endValues(graph, vector));
    const wanted = space.targets.map(({ endpoints }) => good[endpoints[0]]);
    if (wanted.some((value, at) => under[at] > value || value > over[at])) throw new Error(`no bound on ${vector}`);
    return Number(`${under}` === `${over}`);
  });
  return sum(agree) / vectors.length;
}

test.each(Object.keys(VARIANTS))('%s gives true bounds, and the gamma that enumeration finds', (variant) =>
  fc.assert(
    fc.property(netlists({ inputs: [3, 4] }), fc.constantFrom(0.3, 0.6, 1.2), (netlist, beta) => {
      const space = new Workspace(netlist, 10_000);
      const weights = { ...PUBLISHED_WEIGHTS, beta };
      const plan = VARIANTS[variant](space, weights);
      expect(blockGamma(space, plan)).toBe(expectBounds(netlist, space, plan, everyVector(space.bdd.variables)));
      const care = variant === 'bestrc' ? bestCareSet(space, weights) : ZERO;
      expect(plan.filter((pair) => space.bdd.and(care, space.protectedBy(pair) ^ 1) !== ZERO)).toEqual([]);
    }),
    { numRuns: Math.ceil(fc.readConfigureGlobal().numRuns / 4) },
  ),
);

test('a sweep runs from exact copies to nothing, and an output past the node limit is one or the other', async () => {
  const netlist = read(multiplier(4));
  const space = new Workspace(netlist, 700);
  const plans = await sweepWeight(space, VARIANTS.bestrc, 0, ON_THIS_THREAD);
  const tooLarge = space.targets.flatMap(({ edge }, index) => (edge === undefined ? index : []));
  expect([plans[0], plans.at(-1)].map((plan) => blockGamma(space, plan))).toEqual([1, 0]);
  expect(new Set(plans.flatMap((plan) => tooLarge.map((index) => gammaOf(plan[index]))))).toEqual(new Set([0, 1]));
  for (const plan of plans)
    expectBounds(
      netlist,
      space,
      plan,
      everyVector(8).filter((_, row) => row % 13 === 0),
    );
});

test('injection strikes every gate alike, voters too, and R scales it by area', async () => {
  const original = read(SIX_NANDS);
  const built = tmr.build(original);
  const wrongShare = (graph) => {
    const isWrong = (flip, vector) => `${endValues(graph, vector, { flip })}` !== `${endValues(graph, vector)}`;
    const trials = gatesOf(graph).flatMap((flip) => everyVector(5).map((vector) => Number(isWrong(flip, vector))));
    return sum(trials) / trials.length;
  };
  const [before, after] = [original, built.netlist].map(wrongShare);
  expect(await injectionFigures(original, built, { seed: 1, work: ON_THIS_THREAD })).toMatchObject([
    { before: expect.closeTo(1 - before, 12), after: expect.closeTo(1 - after, 12), vectors: undefined },
    { after: expect.closeTo((after * areaOf(built.netlist)) / (before * areaOf(original)), 12) },
  ]);
});
