import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Relations } from '../../server/src/analysis/rules/relations.ts';
import { literalsOf } from '../../server/src/analysis/rules/rule.ts';
import { StuckAt } from '../../server/src/analysis/rules/stuck-at.ts';
import { withSat } from '../../server/src/engines/sat/solver.ts';
import { controlAssignment } from '../../server/src/harden/assertions/extract.ts';
import { Shrinker } from '../../server/src/harden/assertions/shrink.ts';
import { primeRules } from '../../server/src/harden/implications/published.ts';
import { withRules } from '../../server/src/harden/rules/insert.ts';
import { reachOf } from '../../server/src/harden/rules/reach.ts';
import { Kind } from '../../server/src/netlist/kind.ts';
import { proveClaims } from '../../server/src/prove/prove.ts';
import { netlists } from '../support/arbitrary.ts';
import { bench, nodeNamed, read } from '../support/designs.ts';
import { C17 } from '../support/detection.ts';
import { evaluate, everyVector, nodes, sources } from '../support/naive.ts';
import { implicationsOf, literal, rule, spelt, withOracle } from '../support/rules.ts';
import { refuted, withKind } from '../support/twins.ts';

const TWO_CYCLES = bench(
  'INPUT(A); INPUT(B); INPUT(C); OUTPUT(F); X = AND(A, B); Y = AND(B, C); QX = DFF(X); QY = DFF(Y); F = OR(QX, QY)',
);
const EXHAUSTIVE = { frames: 1, vectors: 256, mayEnumerate: true, seed: 1 };

describe('implications', () => {
  test.each([
    ['X', 5, 4, 87.5],
    ['Y', 5, 4, 87.5],
    ['F', 5, 4, 87.5],
    ['!X', 1, 0, 87.5],
    ['!Y', 1, 0, 87.5],
    ['!F', 3, 0, 62.5],
  ])('with %s stuck true, %i of 8 vectors fail, and "!B, then !F" catches %i', (fault, errors, caught, quality) => {
    const stuckAt = new StuckAt(TWO_CYCLES, { ...EXHAUSTIVE, frames: 2, observed: TWO_CYCLES.outputs });
    const found = [stuckAt.inject(literal(TWO_CYCLES, fault)), stuckAt.caughtBy(rule(TWO_CYCLES, '!B@ !F'))];
    expect(found.map((vectors) => (8 * vectors) / stuckAt.vectors)).toEqual([errors, caught]);
    expect(100 * (1 - (found[0] - found[1]) / stuckAt.vectors)).toBe(quality);
  });

  test("of Hassan's two rules, the one that holds on all three tests of the fault wins", () => {
    const design = bench(`INPUT(x); INPUT(y); INPUT(z); OUTPUT(O); nx = NOT(x); nz = NOT(z); same = XNOR(y, z)
      B = AND(nx, same); last = AND(x, y, nz); A = OR(B, last); O = NOT(A)`);
    const [rules, fault] = [[rule(design, 'B !O'), rule(design, 'A !O')], literal(design, 'O')];
    const stuckAt = new StuckAt(design, EXHAUSTIVE);
    expect([stuckAt.inject(fault), ...rules.map((one) => stuckAt.caughtBy(one))]).toEqual([3, 2, 3]);
    const { primes } = primeRules(design, rules, [fault], { frames: 1, seed: 1, scoring: 'tests' });
    expect(primes).toEqual([{ rule: rules[1], detections: 3 / 8 }]);
  });

  test('c17 has 13, which catch 109 of its 234 errors; the best catches 24', async () => {
    const { firstCycle } = await implicationsOf(C17);
    const coverageOf = (rules) => new StuckAt(C17, EXHAUSTIVE).coverageOf(rules, literalsOf(nodes(C17)));
    expect([firstCycle.length, coverageOf(firstCycle)]).toEqual([
      13,
      { errors: 234, caught: 109, harmless: 23, meanCoverage: expect.closeTo(0.2987, 4) },
    ]);
    const caught = firstCycle.map((one) => coverageOf([one]).caught);
    expect([Math.max(...caught), spelt(C17, firstCycle)[caught.indexOf(24)]]).toEqual([24, '!N11 -> !N23']);
  });

  test('are just the pairs of values that no vector gives', () =>
    fc.assert(
      fc.asyncProperty(netlists({ gates: 10 }), async (design) => {
        const values = everyVector(sources(design).length).map((vector) => evaluate(design, vector));
        const isSeen = (...literals) => values.some((of) => literals.every((one) => of[one >> 1] !== (one & 1)));
        const moving = literalsOf(nodes(design)).filter((one) => isSeen(one) && isSeen(one ^ 1));
        const wanted = moving.flatMap((b) => moving.flatMap((a) => (a >> 1 < b >> 1 && !isSeen(a, b) ? [[a, b]] : [])));
        expect((await implicationsOf(design)).firstCycle).toEqual(wanted);
      }),
    ));

  test('tests that are too rare for random vectors are drawn from a BDD', () => {
    const inputs = Array.from({ length: 24 }, (_, at) => `i${at}`);
    const design = bench(
      `${inputs.map((name) => `INPUT(${name})`).join(';')}; OUTPUT(y); g = AND(${inputs}); y = BUF(g)`,
    );
    const [rules, faults] = [[rule(design, 'g y')], [literal(design, '!y')]];
    const primesBy = (scoring) => primeRules(design, rules, faults, { frames: 1, seed: 1, scoring }).primes;
    expect([primesBy('random'), primesBy('tests')]).toEqual([[], [{ rule: rules[0], detections: 2 ** -24 }]]);
  });

  test("a net's strongest relations leave out its own copies, and reach across a clock edge", async () => {
    const strongest = (design, name) =>
      withOracle(design, (oracle, reach) =>
        spelt(design, new Relations(oracle, reach).strongest(nodeNamed(design, name), 3)),
      );
    const [first, second, third] = await strongest(C17, 'N23');
    expect([[first, second].sort(), third]).toEqual([['!N16 -> N23', '!N19 -> N23'], '!N11 -> !N23']);
    expect(await strongest(TWO_CYCLES, 'F')).toContain('!B, then !F');
    expect(await strongest(bench('INPUT(a); OUTPUT(y); n = NOT(a); q = DFF(n); y = NOT(q)'), 'y')).toEqual([]);
  });
});

describe('control assignments', () => {
  const cubesOf = (design, bits, net, thresh) => {
    const values = evaluate(design, Array.from(bits, Number));
    return controlAssignment(design, (node) => values[node], nodeNamed(design, net), thresh)
      .map((cube) => cube.map((one) => design.names[one >> 1] + (one & 1 ? "'" : '')).join(' '))
      .sort();
  };

  test('of an AND gate', () => {
    const design = bench('INPUT(a); INPUT(b); OUTPUT(y); y = AND(a, b)');
    expect(['00', '01', '10', '11'].map((bits) => cubesOf(design, bits, 'y'))).toEqual([
      ["a'", "b'"],
      ["a'"],
      ["b'"],
      ['a b'],
    ]);
  });

  test("of Vemu's example", () => {
    const design = bench(
      'INPUT(a); INPUT(b); INPUT(c); INPUT(d); OUTPUT(y); p = AND(a, b); q = NOR(c, d); y = OR(p, q)',
    );
    expect(cubesOf(design, '0001', 'y')).toEqual(["a' d", "b' d"]);
  });

  test('of c17, with absorbed cubes gone', () => {
    expect([cubesOf(C17, '10110', 'N22'), cubesOf(C17, '10110', 'N23')]).toEqual([['N1 N3'], ["N2' N7'", 'N3 N6']]);
  });

  test('of a multiplexer whose data agree, and under a threshold of 1', () => {
    const design = read(
      'module m(input s, a, b, c, output y, z); assign y = s ? a : b; or (z, y, c); endmodule',
      'verilog',
    );
    expect([cubesOf(design, '1111', 'z'), cubesOf(design, '1111', 'z', 1)]).toEqual([['a b', 'c', 's a'], ['c']]);
  });

  test('lose the literals that reconvergence leaves without need', () => {
    const design = bench('INPUT(s); INPUT(a); OUTPUT(y); n = NOT(s); p = AND(s, a); q = AND(n, a); y = OR(p, q)');
    const [s, a, notY] = ['s', 'a', '!y'].map((word) => literal(design, word));
    return withSat((newSolver) => expect(new Shrinker(design, newSolver).shrink([s, a], notY)).toEqual([a]));
  });
});

describe('the proof of a checker of rules', () => {
  const comparison = (original, rules, values = {}) => {
    const { controls } = reachOf(original, 2, {});
    const { netlist, claims } = withRules(
      original,
      rules.map((words) => rule(original, words)),
      controls,
      values,
    );
    return { original, design: netlist, claims };
  };
  const TRUE_RULES = ['N1 N3 N22', 'N3 N6 !N23', '!N2 !N7 !N23'];

  test.each([
    ['a false implication', () => comparison(C17, ['!N11 N23']), 'no fault'],
    ['a cube with a literal too few', () => comparison(C17, ['N1 N3 N22', 'N3 !N23']), 'no fault'],
    ['a false cause in the cycle before', () => comparison(TWO_CYCLES, ['!A@ !F']), 'no fault'],
    [
      'a rule of the second cycle that is checked in the first',
      () => comparison(bench('INPUT(a); OUTPUT(y); n = NOT(a); p = DFF(a); q = DFF(n); y = XOR(p, q)'), ['y']),
      'no fault',
    ],
  ])('refutes %s', async (_, twin, reason) => {
    expect(await proveClaims(twin())).toMatchObject(refuted(reason));
  });

  test('refutes a self-test that is stored, and so outlasts its end', async () => {
    const right = comparison(TWO_CYCLES, ['!B@ !F'], { selfTest: true, registered: true });
    const { flipFlops } = right.design;
    const design = {
      ...right.design,
      flipFlops: flipFlops.with(2, { ...flipFlops[2], next: right.claims.detection.selfTest.inputs[0] }),
    };
    expect([(await proveClaims(right)).status, await proveClaims({ ...right, design })]).toMatchObject([
      'proved',
      refuted('self-test reaches'),
    ]);
  });

  test.each([{}, { twoRail: true }, { selfTest: true }])(
    'holds with %j, and with no gate of it changed',
    async (values) => {
      const right = comparison(C17, TRUE_RULES, values);
      expect((await proveClaims(right)).status).toBe('proved');
      const { kind, names } = right.design;
      const other = { [Kind.Nand]: Kind.Nor, [Kind.Nor]: Kind.Nand, [Kind.Not]: Kind.Buf };
      const added = nodes(right.design).filter((node) => node >= C17.size && kind[node] in other);
      const survivors = [];
      for (const node of added)
        if ((await proveClaims(withKind(right, names[node], other[kind[node]]))).status !== 'refuted')
          survivors.push(names[node]);
      expect([added.length > 3, survivors]).toEqual([true, []]);
    },
  );
});
