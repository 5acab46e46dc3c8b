import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { boundsOf, candidateTies, withTies } from '../../server/src/harden/atmr/approximate.ts';
import { worthUndoing } from '../../server/src/harden/atmr/dynamic/adapt.ts';
import { circuitOf, linesBehind, outputsAfter } from '../../server/src/harden/atmr/dynamic/circuit.ts';
import { dynamicMethod, stepsToReach } from '../../server/src/harden/atmr/dynamic/dynamic.ts';
import { unblocked, untested } from '../../server/src/harden/atmr/dynamic/filters.ts';
import { Implication } from '../../server/src/harden/atmr/dynamic/implication.ts';
import { Selection } from '../../server/src/harden/atmr/dynamic/selection.ts';
import { SubstituteFinder } from '../../server/src/harden/atmr/dynamic/substitution.ts';
import { wiringOf, withChanges } from '../../server/src/harden/atmr/dynamic/wiring.ts';
import { errorProbability } from '../../server/src/harden/atmr/error-probability.ts';
import { expand } from '../../server/src/harden/atmr/expand.ts';
import { emptyReplica, exactCopy } from '../../server/src/harden/replica.ts';
import { netlists } from '../support/arbitrary.ts';
import { departures, escapes } from '../support/bounds.ts';
import { bench, multiplier, read, SIX_NANDS } from '../support/designs.ts';
import { truthTable } from '../support/naive.ts';
import { tieName } from '../support/ties.ts';

function setUp(netlist, rules = {}) {
  const expansion = expand(netlist);
  const { graph, origin } = expansion;
  const inputChances = graph.inputs.map(() => 0.5);
  const ties = candidateTies(expansion);
  const circuit = circuitOf(graph, wiringOf(graph));
  const nameOf = (tie) => tieName(netlist, expansion, tie);
  const literalName = (literal) => `${literal & 1 ? '!' : ''}${netlist.names[origin[literal >> 1]]}`;
  return {
    expansion,
    ties,
    nameOf,
    literalName,
    tie: (name) => ties.find((tie) => nameOf(tie) === name),
    cubeName: (cube) => cube.map((literal) => literalName(2 * circuit.origin[literal >> 1] + (literal & 1))).sort(),
    implication: new Implication(circuit, inputChances),
    selection: new Selection(expansion, { inputChances, substitutes: false, isPerLine: false, ...rules }),
    replicas: (steps) =>
      [0, 1].map((side) =>
        withChanges(
          graph,
          steps.flatMap(({ changes }) => changes).filter((change) => change.side === side),
        ),
      ),
  };
}

function runToEnd(selection) {
  const steps = [];
  for (let next; (next = selection.cheapest());) steps.push(selection.apply(next.change));
  return steps;
}

const setting = (netlist, values = {}) => ({ netlist, values, seed: 1, work: ON_THIS_THREAD });

describe("the thesis's six NANDs", () => {
  const netlist = read(SIX_NANDS);
  const ORDER = 'PI2>n7/1 n8>n9/1 n8>n11/1 PI0>n7/1 PI1>n9/1 n7>PO0/1 n11>PO1/1 PI2>n8/1 n9>PO1/1 PI3>n8/1'.split(' ');
  const ESCAPES = [12, 26, 30, 48, 63, 75, 91, 109, 125, 139];
  const estimate = (steps) => 512 * steps.reduce((total, { cost }) => total + cost, 0);
  const truth = ({ expansion, ties, replicas }, steps) =>
    escapes(
      netlist,
      replicas(steps),
      ties.map((tie) => withTies(expansion, [tie])),
    );

  test('have the published estimates', () => {
    const { selection, nameOf } = setUp(netlist);
    expect(Object.fromEntries(selection.accounts.map((account) => [nameOf(account), account.masked]))).toEqual({
      'PI2>n8/1': 0.1875,
      'PI3>n8/1': 0.25,
      'n7>PO0/1': 0.1875,
      'n9>PO0/1': 0.28125,
      'n9>PO1/1': 0.1875,
      'n11>PO1/1': 0.1875,
      'PO0/0': 0.53125,
      'PO1/0': 0.609375,
      'PI0>n7/1': 0.1875,
      'PI1>n9/1': 0.3125,
      'PI2>n7/1': 0.125,
      'PI4>n11/1': 0.1875,
      'n8>n9/1': 0.125,
      'n8>n11/1': 0.125,
      'PO0/1': 0.46875,
      'PO1/1': 0.390625,
    });
  });

  test('have the published frontiers', () => {
    const { implication, tie, cubeName } = setUp(netlist);
    const frontiers = (name) =>
      implication.showings(tie(name)).map(({ output, cube, chance }) => [output, cubeName(cube).join(' '), chance]);
    expect(frontiers('n11>PO1/1')).toEqual([[1, '!PI1 PI4 n8', 3 / 16]]);
    expect(frontiers('n7>PO0/1')).toEqual([[0, 'PI0 PI2 n9', 3 / 16]]);
    expect(frontiers('PI3>n8/1')).toEqual([
      [0, '!PI0 !PI3 PI1 PI2', 1 / 16],
      [1, '!PI3 PI2', (1 / 4) * (3 / 4)],
    ]);
  });

  test('lose the published share at each of ten steps, and each step is one of the cheapest', () => {
    const run = setUp(netlist);
    const { selection, tie, nameOf, replicas } = run;
    const steps = [];
    ORDER.forEach((name, index) => {
      expect(selection.accounts.find((account) => nameOf(account) === name).masked).toBe(selection.cheapest().chance);
      steps.push(selection.apply(tie(name)));
      expect([estimate(steps), truth(run, steps)]).toEqual([ESCAPES[index], ESCAPES[index]]);
    });
    expect(selection.cheapest()).toBeUndefined();
    const ors = bench(SIX_NANDS.replace(/^n7[^]*/m, 'PO0 = OR(PI0, PI1); PO1 = OR(PI1, PI4)'));
    expect(truthTable(replicas(steps.slice(0, 3))[1])).toEqual(truthTable(ors));
    expect(new Set(truthTable(replicas(steps.slice(0, 5))[1]))).toEqual(new Set(['11']));
  });

  test('pass a target by one step, unless that step is rolled back', () => {
    const steps = runToEnd(setUp(netlist).selection);
    const counts = (target) => [false, true].map((rollsBack) => stepsToReach(steps, target, rollsBack));
    expect([0, 0.1, 48 / 512, 1].map(counts)).toEqual([
      [0, 0],
      [5, 4],
      [4, 4],
      [10, 10],
    ]);
  });

  test('take PO0 for PO1 at step 7, and the faults that this bypasses still count', () => {
    const run = setUp(netlist, { substitutes: true });
    const { selection, tie, nameOf, literalName } = run;
    const steps = ORDER.slice(0, 6).map((name) => selection.apply(tie(name)));
    const { change, chance } = selection.cheapest();
    expect([nameOf(change), literalName(change.substitute), change.side, chance]).toEqual(['PO1/0', 'PO0', 0, 3 / 16]);
    steps.push(selection.apply(change), ...runToEnd(selection));
    expect(steps).toHaveLength(9);
    for (const [count, expected] of [
      [7, 91],
      [8, 109],
      [9, 139],
    ])
      expect([estimate(steps.slice(0, count)), truth(run, steps.slice(0, count))]).toEqual([expected, expected]);
  });

  test('break both bounds with ties of both sides in one replica', () => {
    const { expansion, tie } = setUp(netlist);
    const mixed = withChanges(expansion.graph, [tie('PI2>n7/1'), tie('n11>PO1/1')]);
    for (const value of [0, 1]) expect(departures(netlist, mixed, () => value)).not.toEqual([]);
  });

  test('have a measured error probability that equals the published one', async () => {
    const { expansion, selection, tie, replicas } = setUp(netlist);
    const steps = ORDER.slice(0, 7).map((name) => selection.apply(tie(name)));
    const pair = replicas(steps).map((logic, side) => ({ logic, bounds: boundsOf(expansion, side) }));
    const figure = await errorProbability(setting(netlist), { pair });
    expect(figure).toMatchObject({ key: 'ep', before: 139 / 512, after: 91 / 512, vectors: undefined });
  });
});

test('the error probability of a sequential design is 0 under TMR, and unchanged with no replicas', async () => {
  const counter = bench('INPUT(en); OUTPUT(y); q = DFF(d); d = XOR(q, en); y = AND(q, en)');
  const [exact, under, over] = [exactCopy(counter), emptyReplica(counter, 'under'), emptyReplica(counter, 'over')];
  expect((await errorProbability(setting(counter), { pair: [exact, exact] })).after).toBe(0);
  const { before, after } = await errorProbability(setting(counter), { pair: [under, over] });
  expect([before, after]).toEqual([expect.closeTo(0.45, 1), before]);
});

test('only n3 can stand in for n1, at a cost of one vector in eight', () => {
  const netlist = bench(
    'INPUT(a); INPUT(b); INPUT(c); OUTPUT(O1); OUTPUT(n3); n1 = AND(a, b); O1 = OR(n1, c); n3 = OR(b, c)',
  );
  const { expansion, implication, tie, literalName } = setUp(netlist);
  const finder = new SubstituteFinder(implication, expansion.parity, linesBehind(implication.circuit));
  const found = finder.substitutes(tie('n1>O1/0'));
  expect(found.map(({ change, chance }) => [literalName(change.substitute), change.side, chance])).toEqual([
    ['n3', 1, 1 / 8],
  ]);
  const replica = withChanges(expansion.graph, [found[0].change]);
  expect([0, 1].map((value) => departures(netlist, replica, () => value))).toEqual([[], ['010']]);
});

test('of two faults that are each redundant, only the first is free', () => {
  const netlist = bench('INPUT(a); OUTPUT(y); b = BUF(a); c = BUF(a); y = OR(b, c)');
  const { selection, tie, replicas } = setUp(netlist);
  const first = selection.apply(tie('b>y/0'));
  expect([first.cost, truthTable(replicas([first])[0])]).toEqual([0, ['0', '1']]);
  expect(selection.apply(tie('c>y/0')).cost).toBeGreaterThan(0);
});

test('the second heuristic takes the change that costs least for each line', () => {
  const { selection } = setUp(read(SIX_NANDS), { isPerLine: true });
  expect(selection.cheapest()).toMatchObject({ chance: 3 / 16, saving: 3 });
  expect(setUp(read(SIX_NANDS)).selection.cheapest()).toMatchObject({ chance: 1 / 8, saving: 1 });
});

test('a design with too many faults or paths is refused, and so is a roll-back with no target', async () => {
  await expect(dynamicMethod.choose(setting(read(multiplier(14))))).rejects.toThrow(/at most \d+ million gates/);
  await expect(dynamicMethod.choose(setting(read(multiplier(24))))).rejects.toThrow(/at most \d+ .*--method search/);
  await expect(dynamicMethod.choose(setting(read(SIX_NANDS), { rollBack: true }))).rejects.toThrow('--target-ep');
});

const designs = netlists({ inputs: [2, 4], gates: 12, flipFlops: 1 });

test('implication and its filters never rule out a fault that shows, nor pass a redundant one as tested', () =>
  fc.assert(
    fc.property(designs, (netlist) => {
      const { expansion, ties, implication } = setUp(netlist);
      const { circuit, values } = implication;
      const good = truthTable(netlist);
      for (const tie of ties.filter(({ line }) => outputsAfter(circuit, line).length > 0)) {
        const faulty = truthTable(withTies(expansion, [tie]));
        const shownAt = outputsAfter(circuit, tie.line).filter((end) =>
          faulty.some((row, at) => row[end] !== good[at][end]),
        );
        for (const output of shownAt) {
          expect(implication.imply(tie, output)).toBe(true);
          expect(unblocked(values, [tie], output)).toEqual([0]);
          values.undoTo(0);
        }
        if (shownAt.length === 0) expect(untested(circuit, [tie])).toEqual([tie]);
      }
    }),
    { numRuns: 40 },
  ));

test('after any step, and with any tie undone, each replica errs only in its own direction', () =>
  fc.assert(
    fc.property(designs, fc.boolean(), fc.boolean(), (netlist, substitutes, isPerLine) => {
      const { expansion, selection } = setUp(netlist, { substitutes, isPerLine });
      const steps = runToEnd(selection);
      steps.forEach(({ changes: [{ side }] }, index) => {
        const taken = steps.slice(0, index + 1);
        const made = taken.flatMap(({ changes }) => changes).filter((change) => change.side === side);
        for (const undone of [undefined, ...worthUndoing(expansion, taken, side).slice(0, 1)]) {
          const replica = withChanges(
            expansion.graph,
            made.filter((change) => change !== undone),
          );
          expect(departures(netlist, replica, (end) => 1 ^ side ^ expansion.phase[end])).toEqual([]);
        }
      });
    }),
  ));
