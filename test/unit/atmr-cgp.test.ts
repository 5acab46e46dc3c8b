import fc from 'fast-check';
import { expect, test } from 'vitest';
import { randomWords } from '../../server/src/engines/random.ts';
import { freeSources } from '../../server/src/engines/simulator/stimulus.ts';
import { cgpMethod, gridsFor } from '../../server/src/harden/atmr/cgp/cgp.ts';
import { Evolution, fitness } from '../../server/src/harden/atmr/cgp/evolve.ts';
import { firstNode, genomeOf, graphOfGenome } from '../../server/src/harden/atmr/cgp/genome.ts';
import { seedFor } from '../../server/src/harden/atmr/cgp/grid.ts';
import { truthTablesOf } from '../../server/src/harden/atmr/cgp/scorer.ts';
import { exactCopy } from '../../server/src/harden/replica.ts';
import { netlists } from '../support/arbitrary.ts';
import { departures } from '../support/bounds.ts';
import { bench, multiplier, read, SIX_NANDS } from '../support/designs.ts';
import { truthTable } from '../support/naive.ts';

function setUp(netlist) {
  const { logic } = exactCopy(netlist);
  const inputs = freeSources(logic);
  const original = genomeOf(logic, inputs);
  const tables = truthTablesOf(original);
  return {
    original,
    tables,
    graphOf: (genome) => graphOfGenome(genome, inputs, logic.inputs.length),
    start(grid, side, seed = 1) {
      const random = randomWords(seed);
      return new Evolution(tables, side, seedFor(grid, original, tables, side, random), 0.05, random);
    },
  };
}

function shareOfWrongBits(netlist, replica) {
  const [good, found] = [netlist, replica].map((graph) => [...truthTable(graph).join('')]);
  return good.filter((bit, at) => bit !== found[at]).length / good.length;
}

test('fitness rises with fewer wrong bits, and with fewer nodes only once none is wrong', () => {
  const scores = [
    { distance: 0, active: 5 },
    { distance: 0, active: 6 },
    { distance: 1, active: 1 },
    { distance: 1, active: 6 },
    { distance: Infinity, active: 0 },
  ];
  expect(scores.map((score) => fitness(score, 64, 6))).toEqual([65, 64, 63, 63, -Infinity]);
});

test('the grids fall in ten steps, in one row or in rows of the columns given', () => {
  expect(gridsFor(58, 6)).toEqual([10, 9, 8, 7, 6, 5, 4, 3, 2, 1].map((rows) => ({ rows, columns: 6 })));
  expect(gridsFor(3)).toEqual([3, 2, 1].map((columns) => ({ rows: 1, columns })));
});

test('evolution drops a redundant term from an exact seed', () => {
  const consensus = bench(
    'INPUT(a); INPUT(b); INPUT(c); OUTPUT(y); n = NOT(a); p = AND(a, b); q = AND(n, c); r = AND(b, c); y = OR(p, q, r)',
  );
  const run = setUp(consensus).start({ rows: 1, columns: 5 }, 0);
  expect(run.score).toEqual({ distance: 0, active: 5 });
  run.advance(500);
  expect(run.score).toEqual({ distance: 0, active: 3 });
});

test('evolution improves on a seed that had to be cut down, and a seed number fixes its course', () => {
  const { start } = setUp(read(multiplier(3)));
  const [run, again] = [0, 1].map(() => start({ rows: 1, columns: 12 }, 1));
  const before = run.score.distance;
  for (const each of [run, again]) each.advance(3000);
  expect(run.score.distance).toBeLessThan(before);
  expect(again.best).toEqual(run.best);
});

test('the six NANDs fit three columns of two rows exactly, and no fewer columns', () => {
  const { start } = setUp(read(SIX_NANDS));
  expect(start({ rows: 2, columns: 3 }, 0).score).toEqual({ distance: 0, active: 6 });
  expect(start({ rows: 6, columns: 2 }, 0).score.distance).toBeGreaterThan(0);
});

test('a design with too many inputs is refused at once', () =>
  expect(cgpMethod.choose({ netlist: read(multiplier(11)) })).rejects.toThrow(
    /at most 20 inputs.* has 22; use --method search/,
  ));

test('what evolves keeps its bound and its grid, and has the distance that it is scored with', () =>
  fc.assert(
    fc.property(
      netlists({ inputs: [2, 7], flipFlops: 1 }),
      fc.record({ rows: fc.integer({ min: 1, max: 3 }), columns: fc.integer({ min: 1, max: 5 }) }),
      fc.constantFrom(0, 1),
      (netlist, grid, side) => {
        const { original, tables, graphOf, start } = setUp(netlist);
        expect(shareOfWrongBits(netlist, graphOf(original))).toBe(0);
        const run = start(grid, side);
        const before = run.fitness;
        run.advance(100);
        const { best, score } = run;
        expect(run.fitness).toBeGreaterThanOrEqual(before);
        expect(departures(netlist, graphOf(best), () => 1 - side)).toEqual([]);
        expect(score.distance / (32 * tables.words * tables.outputs.length)).toBe(
          shareOfWrongBits(netlist, graphOf(best)),
        );
        const columnOf = (signal) => Math.floor((signal - firstNode(best)) / grid.rows);
        for (let node = 0; node < best.nodes; node++)
          expect(columnOf(Math.max(best.genes[3 * node], best.genes[3 * node + 1]))).toBeLessThan(
            columnOf(firstNode(best) + node),
          );
      },
    ),
    { numRuns: 50 },
  ));
