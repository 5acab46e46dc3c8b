import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { analyze } from '../../server/src/analysis/analyze.ts';
import { failureRates } from '../../server/src/analysis/failure-rate.ts';
import { proportionInterval, ratioInterval, sum } from '../../server/src/analysis/intervals.ts';
import { lineParities } from '../../server/src/analysis/parity.ts';
import { chooseStimulus } from '../../server/src/analysis/sampling.ts';
import { scoapOf } from '../../server/src/analysis/scoap.ts';
import { dominantSites, figuresOf, intervalsOf, rankOf } from '../../server/src/analysis/susceptibility.ts';
import { proveTestability } from '../../server/src/analysis/testability/testability.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { Kind } from '../../server/src/netlist/kind.ts';
import { areaOf, logicDepth, nodeArea } from '../../server/src/netlist/measures.ts';
import { netlists } from '../support/arbitrary.ts';
import { bench, multiplier, nodeNamed, read, SIX_NANDS } from '../support/designs.ts';
import { cycle, endValues, everyVector, nodes, sources } from '../support/naive.ts';

const byName = (netlist, names, value) =>
  Object.fromEntries(names.map((name) => [name, value(nodeNamed(netlist, name))]));
const inputLines = (count) => Array.from({ length: count }, (_, index) => `INPUT(i${index})`).join(';');
const inputList = (count) => Array.from({ length: count }, (_, index) => `i${index}`).join(', ');

describe('susceptibility', () => {
  test('of six NANDs', async () => {
    const netlist = read(SIX_NANDS);
    const { susceptibility, perOutput } = await analyze(netlist, { perOutput: true }, ON_THIS_THREAD);
    const n9 = nodeNamed(netlist, 'n9');
    expect(byName(netlist, ['n7', 'n8', 'n9', 'n11', 'PO0', 'PO1'], (node) => susceptibility.flips[node])).toEqual({
      n7: 20,
      n8: 24,
      n9: 30,
      n11: 20,
      PO0: 32,
      PO1: 32,
    });
    expect(figuresOf(susceptibility, n9)).toEqual({
      probability: 0.625,
      observability: 0.9375,
      susceptibility: 30 / 158,
    });
    expect(byName(netlist, ['PO0', 'PO1', 'n9'], (node) => rankOf(susceptibility, node))).toEqual({
      PO0: 1,
      PO1: 1,
      n9: 3,
    });
    expect(perOutput.get(n9)).toEqual([
      { endpoint: 0, flips: 24 },
      { endpoint: 1, flips: 20 },
    ]);
    expect(intervalsOf(susceptibility, n9)).toBeUndefined();
    expect(dominantSites(susceptibility)).toEqual([]);
  });

  test('weighs each site by its area', async () => {
    const netlist = bench('INPUT(a); INPUT(b); OUTPUT(x); OUTPUT(n); OUTPUT(q); x = XOR(a, b); n = NOT(a); q = DFF(b)');
    const { susceptibility } = await analyze(netlist, { state: 'free' }, ON_THIS_THREAD);
    expect(byName(netlist, ['x', 'n', 'q'], (node) => figuresOf(susceptibility, node).susceptibility)).toEqual({
      x: 10 / 36,
      n: 2 / 36,
      q: 24 / 36,
    });
  });

  test('has intervals that hold the exact value about 95 times in 100', async () => {
    const netlist = read(multiplier(7));
    const exact = (await analyze(netlist, { vectors: 'all' }, ON_THIS_THREAD)).susceptibility;
    const uncertain = [...exact.ranked].filter((node) => exact.flips[node] < exact.sampling.vectors);
    const held = [];
    for (let seed = 0; seed < 40; seed++) {
      const { susceptibility } = await analyze(netlist, { vectors: 1000, seed }, ON_THIS_THREAD);
      for (const node of uncertain) {
        const [low, high] = intervalsOf(susceptibility, node).observability;
        held.push(Number(low <= figuresOf(exact, node).observability && figuresOf(exact, node).observability <= high));
      }
    }
    expect(sum(held) / held.length).toBeGreaterThan(0.93);
    expect(sum(held) / held.length).toBeLessThan(0.97);
  });

  test("gives even a site that is always seen a share's interval that holds", async () => {
    const netlist = read(multiplier(7));
    const [node] = netlist.outputs;
    const exact = figuresOf((await analyze(netlist, { vectors: 'all' }, ON_THIS_THREAD)).susceptibility, node);
    for (let seed = 0; seed < 20; seed++) {
      const { susceptibility } = await analyze(netlist, { vectors: 8000, seed }, ON_THIS_THREAD);
      const [low, high] = intervalsOf(susceptibility, node).susceptibility;
      expect([low <= exact.susceptibility, exact.susceptibility <= high, high / low < 1.05]).toEqual([
        true,
        true,
        true,
      ]);
    }
  });

  test('depends on which states occur', async () => {
    const netlist = bench('INPUT(a); OUTPUT(y); q = DFF(q); g = NOT(a); y = AND(g, q)');
    const seen = async (state) =>
      figuresOf((await analyze(netlist, { state }, ON_THIS_THREAD)).susceptibility, nodeNamed(netlist, 'g'))
        .observability;
    expect([await seen('reachable'), await seen('free')]).toEqual([0, 0.5]);
  });
});

test('intervals have their textbook values', () => {
  expect(proportionInterval(0, 100)).toEqual([0, expect.closeTo(0.037, 3)]);
  expect(proportionInterval(50, 100)).toEqual([expect.closeTo(0.4038, 4), expect.closeTo(0.5962, 4)]);
  // Mean 0.5, standard error 0.0408, t(3) 3.182.
  expect(ratioInterval([4, 5, 5, 6], [10, 10, 10, 10])).toEqual([expect.closeTo(0.3701, 4), expect.closeTo(0.6299, 4)]);
});

test.each([
  [18, {}, 'exhaustive'],
  [21, {}, 'random'],
  [21, { vectors: 'all' }, 'exhaustive'],
  [12, { vectors: 1000 }, 'random'],
  [9, { vectors: 1000 }, 'exhaustive'],
])('%i inputs with %j are %s', (count, options, type) => {
  expect(chooseStimulus(bench(`${inputLines(count)}; OUTPUT(y); y = AND(${inputList(count)})`), options).type).toBe(
    type,
  );
});

test('area and depth', () => {
  const netlist = bench(
    'INPUT(a); INPUT(b); OUTPUT(m); n = NOT(a); f = BUFF(n); d = NOR(a, b, f); o = OR(a, b, d); x = XNOR(a, b, o); q = DFF(x); m = MUX(q, a, b)',
  );
  expect(byName(netlist, ['n', 'f', 'd', 'o', 'x', 'q', 'm'], (node) => nodeArea(netlist, node))).toEqual({
    n: 2,
    f: 4,
    d: 6,
    o: 8,
    x: 20,
    q: 24,
    m: 12,
  });
  expect([areaOf(netlist), logicDepth(netlist)]).toEqual([76, 5]);
});

test('line parity', () => {
  const parities = (netlist, names) => byName(netlist, names, (node) => lineParities(netlist)[node]);
  expect(parities(read(SIX_NANDS), ['PI1', 'PI2', 'PI3', 'n8', 'n9', 'PO0'])).toEqual({
    PI1: 'even',
    PI2: 'binate',
    PI3: 'odd',
    n8: 'even',
    n9: 'odd',
    PO0: 'even',
  });
  const mixed = bench(
    'INPUT(s); INPUT(a); INPUT(b); INPUT(c); OUTPUT(y); n = NOT(b); x = XOR(n, c); m = MUX(s, a, x); y = NOT(m)',
  );
  expect(parities(mixed, ['s', 'a', 'x', 'n', 'b'])).toEqual({
    s: 'binate',
    a: 'odd',
    x: 'odd',
    n: 'binate',
    b: 'binate',
  });
});

test('SCOAP', () => {
  const scoap = (netlist, names) =>
    byName(netlist, names, (node) => Object.values(scoapOf(netlist)).map((efforts) => efforts[node]));
  expect(scoap(read(SIX_NANDS), ['n7', 'n8', 'n9', 'PO0', 'PO1', 'PI2'])).toEqual({
    n7: [3, 2, 3],
    n8: [3, 2, 5],
    n9: [4, 2, 3],
    PO0: [5, 4, 0],
    PO1: [5, 5, 0],
    PI2: [1, 1, 5],
  });
  const mixed = bench(
    'INPUT(a); INPUT(b); OUTPUT(x); OUTPUT(t); o = NOR(a, b); x = XOR(o, b); z = gnd; t = AND(z, c); c = NOT(a); dead = BUFF(a)',
  );
  expect(scoap(mixed, ['o', 'x', 't', 'c', 'dead'])).toEqual({
    o: [2, 3, 2],
    x: [4, 4, 0],
    t: [2, Infinity, 0],
    c: [2, 2, Infinity],
    dead: [2, 2, Infinity],
  });
});

describe('testability', () => {
  const isUntestable = (netlist, fault) =>
    everyVector(sources(netlist).length).every(
      (vector) => `${endValues(netlist, vector, fault)}` === `${endValues(netlist, vector)}`,
    );

  test('agrees with brute force', () =>
    fc.assert(
      fc.asyncProperty(netlists(), async (netlist) => {
        const { redundant, undecided, unobservable } = await proveTestability(netlist, {}, ON_THIS_THREAD);
        expect(undecided).toBe(0);
        expect(redundant.filter((fault) => !isUntestable(netlist, fault))).toEqual([]);
        const sites = nodes(netlist).filter(
          (node) => ![Kind.Input, Kind.Const0, Kind.Const1].includes(netlist.kind[node]),
        );
        expect(sites.filter((node) => unobservable.has(node))).toEqual(
          sites.filter((node) => isUntestable(netlist, { flip: node })),
        );
      }),
    ));

  test('finds the consensus term, and counts collapsed faults', async () => {
    expect(await proveTestability(read(SIX_NANDS), {}, ON_THIS_THREAD)).toMatchObject({ collapsed: 22, redundant: [] });
    const netlist = bench(
      'INPUT(s); INPUT(a); INPUT(b); OUTPUT(y); n = NOT(s); p = AND(s, a); q = AND(n, b); r = AND(a, b); y = OR(p, q, r)',
    );
    expect((await proveTestability(netlist, {}, ON_THIS_THREAD)).redundant).toEqual([
      { node: nodeNamed(netlist, 'y'), pin: 2, value: 0 },
    ]);
  });

  test('does not take a rare fault for a redundant one, nor an untried one', async () => {
    const netlist = bench(`${inputLines(40)}; OUTPUT(y); y = AND(${inputList(40)})`);
    expect(await proveTestability(netlist, {}, ON_THIS_THREAD)).toMatchObject({
      collapsed: 42,
      redundant: [],
      undecided: 0,
    });
    expect(await proveTestability(netlist, { attempts: 0 }, ON_THIS_THREAD)).toMatchObject({
      redundant: [],
      undecided: 41,
    });
  });
});

test('a failure is a wrong output within two cycles, or a wrong state after them', () =>
  fc.assert(
    fc.asyncProperty(
      netlists({ inputs: [1, 3], gates: 12 }).filter(({ flipFlops }) => flipFlops.length > 0),
      async (netlist) => {
        const width = netlist.inputs.length;
        const vectors = everyVector(2 * width + netlist.flipFlops.length);
        const outcome = (vector, fault) => {
          const first = cycle(netlist, vector.slice(0, width), vector.slice(2 * width), fault);
          return JSON.stringify([first.outputs, cycle(netlist, vector.slice(width, 2 * width), first.state)]);
        };
        const failures = (flip) => vectors.filter((vector) => outcome(vector, { flip }) !== outcome(vector)).length;
        const stimulus = { type: 'exhaustive', vectors: vectors.length, sources: vectors[0].map((_, index) => index) };
        expect(await failureRates(netlist, [() => true], stimulus, ON_THIS_THREAD)).toEqual([
          [sum(nodes(netlist).map((node) => nodeArea(netlist, node) * failures(node)))],
        ]);
      },
    ),
    { numRuns: 30 },
  ));
