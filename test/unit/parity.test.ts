import { describe, expect, test } from 'vitest';
import { commonErrors, oddFlips } from '../../server/src/analysis/error-parity.ts';
import { sum } from '../../server/src/analysis/intervals.ts';
import { VectorPool } from '../../server/src/analysis/vector-pool.ts';
import { Dice } from '../../server/src/engines/random.ts';
import { withSat } from '../../server/src/engines/sat/solver.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { xorTree } from '../../server/src/harden/detect/cells.ts';
import { activity, CheckerOrders, SHAPES } from '../../server/src/harden/detect/ordering.ts';
import { Subject } from '../../server/src/harden/detect/subject.ts';
import { CubeMaker } from '../../server/src/harden/parity/cubes.ts';
import { Designer } from '../../server/src/harden/parity/designer.ts';
import { parity } from '../../server/src/harden/parity/parity.ts';
import { bench, multiplier, nodeNamed, read } from '../support/designs.ts';
import { C17, C17_GATES, contextFor, detections } from '../support/detection.ts';
import { hardened, silentVectors } from '../support/hardening.ts';
import { endValues, everyVector, nodes } from '../support/naive.ts';

const isEvenError = (vector, flip) =>
  endValues(C17, vector, { flip }).every((value, at) => value !== endValues(C17, vector)[at]);

function withMaker(use) {
  const subject = new Subject(C17, nodes(C17), [0, 1]);
  const designer = new Designer(subject, contextFor(C17));
  return withSat((newSolver) => use(new CubeMaker(subject, designer, newSolver)));
}

describe('on c17', () => {
  test('one parity bit catches 132 of the 158 errors: it misses 12 of N11 and 14 of N16', async () => {
    const odd = await oddFlips(C17, contextFor(C17).stimulus, ON_THIS_THREAD);
    const missed = C17_GATES.map((name) => nodeNamed(C17, name)).map(
      (gate) => silentVectors(C17, gate).length - odd[gate],
    );
    expect(missed).toEqual([0, 12, 14, 0, 0, 0]);
    const { text, measures } = await hardened(C17, parity);
    expect([sum(C17_GATES.map((gate) => detections(read(text), gate))), measures.residual.value]).toEqual([
      132,
      26 / 158,
    ]);
  });

  test("N1' N2' N7' N22 N23 is a product of the even-error function, which needs N2", () =>
    withMaker((maker) => {
      const cube = [
        ...['N1', 'N2', 'N7'].map((name) => 2 * nodeNamed(C17, name) + 1),
        ...C17.outputs.map((net) => 2 * net),
      ];
      const [N1, N2, N7, N22, N23] = cube;
      expect([maker.canHold(cube), maker.canHold([N1, N2, N22]), maker.canHold([N1, N7, N22, N23])]).toEqual([
        'unsatisfiable',
        'unsatisfiable',
        'satisfiable',
      ]);
    }));

  test('freeing the inputs one by one gives a false alarm in 20 of the 26 even errors', () =>
    withMaker((maker) => {
      const cubes = ['N11', 'N16'].flatMap((name) => {
        const flip = nodeNamed(C17, name);
        return everyVector(5)
          .filter((vector) => isEvenError(vector, flip))
          .map((vector) => {
            const kept = [...vector.keys()].filter((at) => !isEvenError(vector.with(at, 1 - vector[at]), flip));
            const inside = everyVector(5).filter((other) => kept.every((at) => other[at] === vector[at]));
            const outputs = C17.outputs.flatMap((net, at) => {
              const values = new Set(inside.map((other) => endValues(C17, other, { flip })[at]));
              return values.size === 1 ? [2 * net + Number(values.has(0))] : [];
            });
            return { name, vector, cube: [...kept.map((at) => 2 * C17.inputs[at] + 1 - vector[at]), ...outputs] };
          });
      });
      const example = cubes.find(({ name, vector }) => name === 'N11' && vector.join('') === '01000');
      expect(example.cube).toEqual([2 * nodeNamed(C17, 'N2')]);
      expect([cubes.length, cubes.filter(({ cube }) => maker.canHold(cube) === 'satisfiable').length]).toEqual([
        26, 20,
      ]);
    }));

  test('the two outputs fail together, so two groups are suggested', () => {
    const [y, z] = C17.outputs;
    expect(
      commonErrors(C17, { sites: nodes(C17), weighing: { profile: 'logical' } }, contextFor(C17).stimulus, 1),
    ).toMatchObject({
      pairs: [{ outputs: [y, z], share: expect.closeTo(26 / 158, 1.5) }],
      groupings: [
        { groups: [[y, z]], share: expect.closeTo(132 / 158, 1.5) },
        { groups: [[y], [z]], share: 1 },
      ],
    });
  });
});

describe('the even-error detector', () => {
  test.each([
    ['c17', C17, {}],
    ['a multiplier, on two rails', read(multiplier(3)), { twoRail: true }],
  ])('leaves no flip of %s unseen', async (_, design, form) => {
    const { text, verdict, measures } = await hardened(design, parity, { groups: 1, target: 0, effort: 0.05, ...form });
    expect([verdict.claims.at(-1), measures.residual]).toEqual([
      expect.stringContaining('every flip of a gate'),
      { value: 0 },
    ]);
    const result = read(text);
    const count = design.outputs.length;
    for (const flip of nodes(result).slice(design.inputs.length)) {
      const silent = everyVector(design.inputs.length).filter((vector) => {
        const bad = endValues(result, vector, { flip });
        return `${bad.slice(0, count)}` !== `${endValues(design, vector)}` && bad[count] !== (bad[count + 1] ?? 1);
      });
      expect(silent).toEqual([]);
    }
  });

  test('finds by SAT an error that is too rare for any sample', async () => {
    const inputs = Array.from({ length: 24 }, (_, at) => `i${at}`);
    const design = bench(`${[...inputs, 'a', 'b'].map((name) => `INPUT(${name})`).join(';')}; OUTPUT(y); OUTPUT(z)
      g = XOR(a, b); y = NOT(g); z = AND(g, ${inputs.join(', ')})`);
    const covered = await hardened(design, parity, { groups: 1, target: 0, effort: 0.02 });
    expect(covered.verdict.claims.at(-1)).toContain('every flip of a gate');
    expect(covered.measures.figures.find(({ key }) => key === 'evenChecks').after).toBeGreaterThan(0);
  });

  test('trades area for errors', async () => {
    const design = read(multiplier(3));
    const { measures: plain } = await hardened(design, parity);
    const budget = 100 * plain.overhead + 25;
    const { measures } = await hardened(design, parity, { groups: 1, budget, effort: 0.1 });
    expect([measures.isWithinBudget, measures.residual.value < 0.8 * plain.residual.value]).toEqual([true, true]);
  });
});

test('a budget too small for all outputs takes those that show the most', async () => {
  const design = bench(
    'INPUT(a); INPUT(b); INPUT(c); OUTPUT(y); OUTPUT(z); y = XOR(a, b); z = AND(a, p); p = NOR(b, q); q = XOR(a, c)',
  );
  const { text, measures } = await hardened(design, parity, { budget: 70 });
  expect([detections(read(text), 'y') + detections(read(text), 'z'), measures.isWithinBudget]).toEqual([8, true]);
});

test('a Berger code catches the errors that go one way, which parity misses', async () => {
  const design = bench('INPUT(a); INPUT(b); OUTPUT(y); OUTPUT(z); g = XOR(a, b); y = BUF(g); z = BUF(g)');
  const caught = async (code) => detections(read((await hardened(design, parity, { code })).text), 'g');
  expect([await caught('parity'), await caught('berger')]).toEqual([0, 4]);
  await expect(hardened(design, parity, { code: 'berger', target: 0 })).rejects.toThrow(
    'misses errors that go both ways',
  );
});

describe('the order of a checker', () => {
  const permutations = (items) =>
    items.length === 0
      ? [[]]
      : items.flatMap((item, at) => permutations(items.toSpliced(at, 1)).map((rest) => [item, ...rest]));

  test.each([
    [4, 3],
    [8, 315],
  ])('a tree of %i inputs has %i orders', (count, orders) => {
    const trees = permutations([...Array(count).keys()]).map((order) =>
      xorTree((_, pins) => `(${pins.toSorted()})`, order),
    );
    expect(new Set(trees).size).toBe(orders);
  });

  test('an XOR that is 1 an eighth of the time has an activity of 0.21875', () => {
    expect([activity(1 / 8), activity(1 / 2)]).toEqual([0.21875, 0.5]);
  });

  test('brings nets that move together to one gate', () => {
    const design = bench(
      'INPUT(a); INPUT(b); OUTPUT(w); OUTPUT(x); OUTPUT(y); OUTPUT(z); w = BUF(a); x = BUF(b); y = NOT(a); z = NOT(b)',
    );
    const dice = new Dice(1);
    const orders = new CheckerOrders(design, new VectorPool(design, contextFor(design).stimulus, dice), dice);
    const { order, before, after } = orders.find(SHAPES.parity, design.outputs);
    expect([Math.abs(order[0] - order[1]), before, after]).toEqual([2, expect.closeTo(3, 1), expect.closeTo(2, 1)]);
  });
});
