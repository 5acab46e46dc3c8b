import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { countFlips } from '../../server/src/engines/simulator/flips.ts';
import { compile } from '../../server/src/engines/simulator/program.ts';
import { compileWithTaps, countSpread } from '../../server/src/engines/simulator/spread.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { netlists } from '../support/arbitrary.ts';
import { bench, multiplier, nodeNamed, read } from '../support/designs.ts';
import { ends, endValues, evaluate, everyVector, nodes, sources } from '../support/naive.ts';

function enumerating(graph) {
  return { type: 'exhaustive', vectors: 2 ** sources(graph).length, sources: sources(graph).map((_, index) => index) };
}

function naiveCounts(graph) {
  const [ones, flips, flipsAtOne] = [0, 1, 2].map(() => nodes(graph).map(() => 0));
  const spread = nodes(graph).map(() => new Map());
  for (const vector of everyVector(sources(graph).length)) {
    const values = evaluate(graph, vector);
    for (const node of nodes(graph)) {
      const changed = endValues(graph, vector, { flip: node }).flatMap((value, end) =>
        value === values[ends(graph)[end]] ? [] : [end],
      );
      ones[node] += values[node];
      flips[node] += Number(changed.length > 0);
      flipsAtOne[node] += Number(changed.length > 0) & values[node];
      for (const end of changed) spread[node].set(end, (spread[node].get(end) ?? 0) + 1);
    }
  }
  return { ones, flips, flipsAtOne, spread };
}

async function expectNaiveCounts(graph) {
  const stimulus = enumerating(graph);
  const { ones, flips, flipsAtOne } = await countFlips(
    { program: compile(graph), stimulus, byValue: true },
    ON_THIS_THREAD,
  );
  const spread = await countSpread({ program: compileWithTaps(graph), stimulus, nodes: nodes(graph) }, ON_THIS_THREAD);
  expect({ ones: [...ones], flips: [...flips], flipsAtOne: [...flipsAtOne], spread }).toEqual(naiveCounts(graph));
}

describe('the kernel counts what a naive simulator counts', () => {
  test('on random netlists', () => fc.assert(fc.asyncProperty(netlists({ gates: 40 }), expectNaiveCounts)));

  test('on vectors that fill several blocks', () =>
    fc.assert(fc.asyncProperty(netlists({ inputs: [12, 12], gates: 12, flipFlops: 0 }), expectNaiveCounts), {
      numRuns: 3,
    }));

  test('on deep reconvergent logic', () => expectNaiveCounts(read(multiplier(4))));
});

const simulate = (graph, stimulus) => countFlips({ program: compile(graph), stimulus }, ON_THIS_THREAD);

test.each([1, 31, 33, 2047, 2049, 5000])('a sample of %i vectors counts just those', async (vectors) => {
  const netlist = bench('INPUT(a); OUTPUT(y); OUTPUT(one); y = NOT(a); one = OR(a, y)');
  const counts = await simulate(netlist, { type: 'random', vectors, seed: 1 });
  expect([counts.vectors, counts.flips[nodeNamed(netlist, 'y')], counts.ones[nodeNamed(netlist, 'one')]]).toEqual([
    vectors,
    vectors,
    vectors,
  ]);
});

test('runs from reset meet only reachable states, and each as often as it is visited', async () => {
  const ring = bench('OUTPUT(clash); a = DFF1(d); b = DFF(a); c = DFF(b); d = DFF(c); clash = AND(a, c)');
  const { ones } = await simulate(ring, { type: 'random', vectors: 4096, seed: 1, cycles: 256 });
  expect(['a', 'b', 'c', 'd', 'clash'].map((name) => ones[nodeNamed(ring, name)])).toEqual([1024, 1024, 1024, 1024, 0]);
});

test('a chain of 100,000 gates needs no deep recursion', async () => {
  const gates = Array.from({ length: 100_000 }, (_, index) => `n${index + 1} = XOR(n${index}, b)`).reverse();
  const chain = read(['INPUT(n0)', 'INPUT(b)', 'OUTPUT(n100000)', ...gates].join('\n'));
  const { flips } = await simulate(chain, enumerating(chain));
  expect([flips[nodeNamed(chain, 'n0')], flips[nodeNamed(chain, 'b')]]).toEqual([4, 0]);
});
