import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { boundProbabilities } from '../../server/src/analysis/bounds/bounds.ts';
import { rareNets } from '../../server/src/analysis/bounds/rare-nets.ts';
import { boundsOf } from '../../server/src/analysis/bounds/table.ts';
import { CubeCover } from '../../server/src/engines/bdd/cube-cover.ts';
import { ONE, ZERO } from '../../server/src/engines/bdd/nodes.ts';
import { PartialDiagrams } from '../../server/src/engines/bdd/partial.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { netlists } from '../support/arbitrary.ts';
import { sandbox } from '../support/cli.ts';
import { bench, multiplier, nodeNamed, read, SIX_NANDS } from '../support/designs.ts';
import { startServer } from '../support/language-client.mjs';
import { evaluate, everyVector, nodes, sources } from '../support/naive.ts';

const HALVES = [0.5, 0.5, 0.5];
const [A, B, C] = [0, 1, 2];
const partial = (nodeLimit, iterations) => ({ nodeLimit, iterations, sources: 64, steps: 1e6 });

test("Dutta's example: ab' + ac' + b'c from partial diagrams in four orders", () => {
  // A tree is a terminal, or a variable and its two branches.
  const iterations = [
    [
      [A, B, C],
      [A, [B, 'U', 0], [B, 1, 'U']],
    ],
    [
      [B, A, C],
      [B, [A, 'U', 1], [A, 0, 'U']],
    ],
    [
      [A, C, B],
      [A, [C, 0, 'U'], [C, 1, 'U']],
    ],
    [
      [C, B, A],
      [C, [B, 'U', 'U'], [B, 1, 0]],
    ],
  ];
  const covers = [new CubeCover(8), new CubeCover(8)];
  const effects = [0, 0, 0];
  const spelled = ({ cubes }) => cubes.map((cube) => [A, B, C].map((variable) => cube.get(variable) ?? 'x').join(''));
  const rows = iterations.map(([order, tree]) => {
    const diagrams = new PartialDiagrams(order, HALVES, 3);
    const build = (part) =>
      Array.isArray(part)
        ? diagrams.branch(part[0], build(part[1]), build(part[2]))
        : ({ 0: ZERO, 1: ONE }[part] ?? diagrams.unknown);
    const f = build(tree);
    diagrams.cubesOf(f, 100).forEach((cubes, value) => cubes.forEach((cube) => covers[value].add(cube)));
    diagrams.unknownEffects(f).forEach((effect, variable) => (effects[variable] += 8 * effect));
    const bounds = [covers[1].probability(HALVES), 1 - covers[0].probability(HALVES)];
    return { ones: spelled(covers[1]), zeros: spelled(covers[0]), bounds, effects: [...effects] };
  });
  expect(rows).toMatchObject([
    { ones: ['10x'], zeros: ['01x'], bounds: [0.25, 0.75], effects: [4, 4, 0] },
    { ones: ['10x'], zeros: ['01x'], bounds: [0.25, 0.75] },
    { ones: ['10x', '110'], zeros: ['01x', '000'], bounds: [0.375, 0.625], effects: [12, 8, 4] },
    { bounds: [0.5, 0.5] },
  ]);
});

test('a diagram with an unknown in it does not cancel itself', () => {
  const diagrams = new PartialDiagrams([A, B, C], HALVES, 10);
  const f = diagrams.branch(A, diagrams.unknown, ONE);
  expect(diagrams.chancesOf(diagrams.apply('xor', f, f))).toEqual([0.5, 0, 0.5]);
  expect(diagrams.chancesOf(diagrams.apply('and', f, f ^ 1))).toEqual([0.5, 0, 0.5]);
});

test.each([
  ['BDDs', undefined],
  ['partial diagrams', [partial(500, 1)]],
])('the probabilities of c17, by %s', (_, rounds) => {
  const netlist = read(SIX_NANDS);
  const bounds = boundProbabilities(netlist, { rounds }, ON_THIS_THREAD);
  expect(['n7', 'n8', 'n9', 'n11', 'PO0', 'PO1'].map((name) => boundsOf(bounds, nodeNamed(netlist, name)))).toEqual(
    [0.75, 0.75, 0.625, 0.625, 0.5625, 0.5625].map((chance) => [chance, chance]),
  );
});

/** The chances are eighths, so that sums are exact. */
function expectToHold(netlist, chances, rounds) {
  const exact = nodes(netlist).map(() => 0);
  for (const vector of everyVector(sources(netlist).length)) {
    const weight = vector.reduce(
      (product, bit, at) => product * (bit ? (chances[at] ?? 0.5) : 1 - (chances[at] ?? 0.5)),
      1,
    );
    evaluate(netlist, vector).forEach((value, node) => (exact[node] += weight * value));
  }
  const workload = { type: 'chances', chances };
  let known = boundProbabilities(netlist, { workload, rounds: [] }, ON_THIS_THREAD);
  const widths = [];
  for (const round of rounds) {
    const before = nodes(netlist).map((node) => boundsOf(known, node));
    known = boundProbabilities(netlist, { rounds: [round], known }, ON_THIS_THREAD);
    const after = nodes(netlist).map((node) => boundsOf(known, node));
    const holds = ([low, high], node) =>
      before[node][0] <= low && low <= exact[node] && exact[node] <= high && high <= before[node][1];
    expect(after.filter((interval, node) => !holds(interval, node))).toEqual([]);
    widths.push(after.reduce((total, [low, high]) => total + high - low, 0));
  }
  return widths;
}

test('bounds hold the exhaustive value under any probabilities, and never widen', () => {
  const eighths = fc.array(fc.nat(8), { minLength: 6, maxLength: 6 });
  const rounds = [
    partial(1, 1),
    partial(3, 4),
    { nodeLimit: 8, sources: 1, steps: 1e6 },
    { nodeLimit: 1000, sources: 9, steps: 1e6 },
  ];
  const property = fc.property(netlists({ inputs: [2, 6], gates: 30, flipFlops: 1 }), eighths, (netlist, given) => {
    const chances = netlist.inputs.map((_, at) => given[at] / 8);
    expect(expectToHold(netlist, chances, rounds).at(-1)).toBe(0);
  });
  fc.assert(property, { numRuns: 60 });
});

test('more orders and more nodes tighten the bounds of a multiplier', () => {
  const widths = expectToHold(
    read(multiplier(4)),
    [],
    [partial(12, 1), partial(12, 4), partial(40, 4), partial(500, 1)],
  );
  expect(widths.map((width, at) => width < (widths[at - 1] ?? Infinity))).toEqual([true, true, true, true]);
  expect(widths.at(-1)).toBe(0);
});

const wideAnd = (width) => {
  const inputs = Array.from({ length: width }, (_, at) => `i${at}`);
  return `${inputs.map((name) => `INPUT(${name})\n`).join('')}OUTPUT(y)\nOUTPUT(z)\nall = NAND(${inputs.join(', ')})\nhit = NOT(all)\ny = XOR(hit, i0)\nz = AND(hit, all)\n`;
};

test.each([
  [15, []],
  [16, [['all', 0, 2 ** -16, 1]]],
  [80, [['all', 0, 2 ** -80, 1]]],
])('the first rare net behind %i inputs', (width, expected) => {
  const netlist = bench(wideAnd(width));
  const found = rareNets(netlist, boundProbabilities(netlist, {}, ON_THIS_THREAD));
  expect(found.map(({ node, value, chance, followers }) => [netlist.names[node], value, chance, followers])).toEqual(
    expected,
  );
});

test('analyze --bounds follows the probabilities of a workload', async () => {
  const { json, redoubt } = sandbox({ 'wide.bench': wideAnd(24), 'p.txt': 'i0 0.25' });
  const { bounds, nodes: sites } = await json('analyze', 'wide.bench', '--bounds', '--workload', 'p.txt');
  expect(sites.find(({ name }) => name === 'hit').bounds).toEqual({ low: 2 ** -25, high: 2 ** -25, exact: true });
  expect(bounds).toMatchObject({ exact: 4, inexact: 0, randomResistant: [{ name: 'all', atMost: 2 ** -25 }] });
  expect((await redoubt('analyze', 'wide.bench', '--bounds')).stdout).toContain(
    "wide.bench:27:1: 'all' is 0 on at most 1 in 16,777,216 random patterns",
  );
});

test('the editor shows bounds in the hover, and marks a rare net until a comment hides it', async () => {
  const server = await startServer();
  onTestFinished(server.stop);
  const document = server.open('file:///wide.bench', wideAnd(24));
  const resistant = (diagnostics) => diagnostics.filter(({ code }) => code === 'random-resistant');
  expect(resistant(await document.diagnostics((found) => resistant(found).length > 0))).toMatchObject([
    { range: { start: { line: 26 } } },
  ]);
  expect(await document.hover('y = ')).toContain('P(1) exactly 50 %');
  document.replace('all = ', '# redoubt ignore random-resistant\nall = ');
  await expect.poll(() => document.hover('hit = '), { timeout: 10_000 }).toContain('P(1) exactly <0.0001 %');
  expect(resistant(await document.diagnostics())).toEqual([]);
});
