import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Bdd, withinLimit } from '../../server/src/engines/bdd/bdd.ts';
import { mintermCount, nodeCount, probability } from '../../server/src/engines/bdd/count.ts';
import { irredundantCover } from '../../server/src/engines/bdd/cover.ts';
import { diagramsOf } from '../../server/src/engines/bdd/from-graph.ts';
import { MAX_VARIABLES, ONE, ZERO } from '../../server/src/engines/bdd/nodes.ts';
import { sift } from '../../server/src/engines/bdd/sift.ts';
import { shortPathSubset } from '../../server/src/engines/bdd/subset.ts';
import { coverForm, graphOfForms, multiplexerForm, smallestForm } from '../../server/src/engines/bdd/to-graph.ts';
import { netlists } from '../support/arbitrary.ts';
import { multiplier, read } from '../support/designs.ts';
import { endValues, everyVector, sources, truthTable } from '../support/naive.ts';

const WIDTH = 6;
const VECTORS = everyVector(WIDTH);
const count = (length) => [...Array(length).keys()];
const orders = fc.shuffledSubarray(count(WIDTH), { minLength: WIDTH });
const tables = fc.array(fc.constantFrom(0, 1), { minLength: 2 ** WIDTH, maxLength: 2 ** WIDTH });

function valueAt(bdd, f, vector) {
  while (f > ONE) f = vector[bdd.topVariable(f)] ? bdd.high(f) : bdd.low(f);
  return f;
}

const tableOf = (bdd, f) => everyVector(bdd.variables).map((vector) => valueAt(bdd, f, vector));
const productOf = (bdd, cube) =>
  cube.reduce((f, literal) => bdd.and(f, bdd.variable(literal >> 1) ^ (literal & 1)), ONE);
const sumOf = (bdd, cubes) => cubes.reduce((f, cube) => bdd.or(f, productOf(bdd, cube)), ZERO);
const fromTable = (bdd, table) =>
  sumOf(
    bdd,
    VECTORS.filter((_, row) => table[row]).map((vector) => vector.map((bit, variable) => 2 * variable + 1 - bit)),
  );
const implies = (bdd, f, g) => bdd.and(f, g ^ 1) === ZERO;
/** x0 x(n) + x1 x(n+1) + ...: linear if the pairs lie together, and exponential in the order 0, 1, 2, ... */
const pairs = (bdd, n) =>
  sumOf(
    bdd,
    count(n).map((index) => [2 * index, 2 * (index + n)]),
  );

test('operations and counts agree with truth tables, and equal functions are equal edges', () =>
  fc.assert(
    fc.property(orders, tables, tables, tables, (order, a, b, c) => {
      const bdd = new Bdd(order);
      const [f, g, h] = [a, b, c].map((table) => fromTable(bdd, table));
      const expected = (rule) =>
        fromTable(
          bdd,
          a.map((bit, row) => rule(bit, b[row], c[row])),
        );
      expect(tableOf(bdd, f)).toEqual(a);
      expect([bdd.and(f, g), bdd.or(f, g), bdd.xor(f, g), bdd.mux(f, g, h), f ^ 1]).toEqual(
        [(x, y) => x & y, (x, y) => x | y, (x, y) => x ^ y, (x, y, z) => (x ? y : z), (x) => 1 - x].map(expected),
      );
      expect(mintermCount(bdd, f)).toBe(BigInt(a.filter(Boolean).length));
      const chanceOf = (variable) => (variable + 1) / 8;
      const weight = (vector) => vector.reduce((all, bit, at) => all * (bit ? chanceOf(at) : 1 - chanceOf(at)), 1);
      expect(probability(bdd, f, chanceOf)).toBeCloseTo(
        VECTORS.reduce((all, vector, row) => all + a[row] * weight(vector), 0),
        12,
      );
    }),
  ));

test('minterms are counted exactly, over all variables, however deep the diagram', () => {
  const bdd = new Bdd(count(MAX_VARIABLES));
  const any = count(MAX_VARIABLES).reduceRight((f, variable) => bdd.or(f, bdd.variable(variable)), ZERO);
  const all = count(MAX_VARIABLES).reduceRight((f, variable) => bdd.and(f, bdd.variable(variable)), ONE);
  expect(mintermCount(bdd, bdd.xor(any, all))).toBe(2n ** BigInt(MAX_VARIABLES) - 2n);
  expect(mintermCount(bdd, bdd.variable(7))).toBe(2n ** BigInt(MAX_VARIABLES - 1));
  expect(smallestForm(bdd, all).ands).toBe(MAX_VARIABLES - 1);
  expect(() => new Bdd(count(MAX_VARIABLES + 1))).toThrow('at most');
});

test('sifting keeps each function and its edge, and never adds nodes', () =>
  fc.assert(
    fc.property(orders, fc.array(tables, { minLength: 1, maxLength: 3 }), (order, given) => {
      const bdd = new Bdd(order);
      const roots = given.map((table) => fromTable(bdd, table));
      bdd.collect(roots);
      const before = bdd.table.size;
      sift(bdd, roots);
      const after = bdd.table.size;
      bdd.collect(roots);
      expect([after <= before, bdd.table.size]).toEqual([true, after]);
      expect(roots.map((root) => tableOf(bdd, root))).toEqual(given);
      expect(given.map((table) => fromTable(bdd, table))).toEqual(roots);
    }),
  ));

test('sifting brings the pairs of a sum of products together', () => {
  const bdd = new Bdd(count(16));
  const f = pairs(bdd, 8);
  expect(nodeCount(bdd, f)).toBe(2 ** 9 - 2);
  sift(bdd, [f]);
  expect(nodeCount(bdd, f)).toBe(16);
});

test('an operation past the node limit gives nothing, and work goes on after a collection', () => {
  const bdd = new Bdd(count(16), 100);
  const small = pairs(bdd, 2);
  expect([withinLimit(() => pairs(bdd, 8)), bdd.table.size]).toEqual([undefined, 100]);
  bdd.collect([small]);
  expect(withinLimit(() => pairs(bdd, 2))).toBe(small);
});

test('a subset stays below its function, within a path of its limit, and keeps the largest cube', () =>
  fc.assert(
    fc.property(orders, tables, fc.integer({ min: 1, max: 30 }), (order, table, limit) => {
      const bdd = new Bdd(order);
      const f = fromTable(bdd, table);
      const subset = shortPathSubset(bdd, f, limit);
      const shortest = (g) => (g > ONE ? 1 + Math.min(shortest(bdd.low(g)), shortest(bdd.high(g))) : g ? 0 : Infinity);
      expect(implies(bdd, subset, f)).toBe(true);
      expect(nodeCount(bdd, subset)).toBeLessThan(limit + WIDTH);
      expect(shortest(subset)).toBeLessThanOrEqual(shortest(f));
      expect(shortPathSubset(bdd, f, nodeCount(bdd, f))).toBe(f);
    }),
  ));

test('a cover lies in its interval, and can spare no cube and no literal', () =>
  fc.assert(
    fc.property(orders, tables, tables, (order, a, b) => {
      const bdd = new Bdd(order);
      const [f, g] = [a, b].map((table) => fromTable(bdd, table));
      const [lower, upper] = [bdd.and(f, g), f];
      const { cubes, edge } = irredundantCover(bdd, lower, upper, Infinity);
      expect([sumOf(bdd, cubes), implies(bdd, lower, edge), implies(bdd, edge, upper)]).toEqual([edge, true, true]);
      expect(cubes.some((_, at) => implies(bdd, lower, sumOf(bdd, cubes.toSpliced(at, 1))))).toBe(false);
      expect(
        cubes.some((cube) => cube.some((_, at) => implies(bdd, productOf(bdd, cube.toSpliced(at, 1)), upper))),
      ).toBe(false);
      expect(irredundantCover(bdd, lower, upper, cubes.length).cubes).toEqual(cubes);
      if (cubes.length > 0) expect(irredundantCover(bdd, lower, upper, cubes.length - 1)).toBeUndefined();
    }),
  ));

test('a graph comes back with its function, in every form', () =>
  fc.assert(
    fc.property(netlists({ inputs: [1, 4] }), (netlist) => {
      const { bdd, functions } = diagramsOf(netlist);
      const forms = [
        (f) => multiplexerForm(bdd, f),
        (f) => coverForm(irredundantCover(bdd, f, f, Infinity).cubes),
        (f) => smallestForm(bdd, f).form,
      ];
      const tables = forms.map((formOf) => truthTable(graphOfForms(bdd.variables, functions.map(formOf))));
      expect(tables).toEqual(Array(3).fill(truthTable(netlist)));
    }),
  ));

test.each([150, 400, 1200])(
  'with %i nodes, the low bits of a product are right and some high ones are absent',
  (limit) => {
    const netlist = read(multiplier(6));
    const { bdd, functions } = diagramsOf(netlist, netlist.outputs, limit);
    expect([functions[0], functions.includes(undefined), bdd.table.size <= limit / 2]).toEqual([
      expect.any(Number),
      true,
      true,
    ]);
    for (const vector of everyVector(sources(netlist).length).filter((_, row) => row % 97 === 0)) {
      const values = endValues(netlist, vector);
      expect(functions.map((f, bit) => (f === undefined ? values[bit] : valueAt(bdd, f, vector)))).toEqual(values);
    }
  },
);
