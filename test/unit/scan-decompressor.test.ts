import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cellValues, cutChains, loadingOf, modesOf, scanCells } from '../../server/src/analysis/scan/chains.ts';
import { designDecompressor, tapSets } from '../../server/src/analysis/scan/decompressor.ts';
import { newEncoder } from '../../server/src/analysis/scan/encoder.ts';
import { generateTests } from '../../server/src/analysis/scan/test-set.ts';
import { collapseFaults } from '../../server/src/analysis/testability/faults.ts';
import { Aig } from '../../server/src/engines/aig/aig.ts';
import { Budget } from '../../server/src/engines/model/budget.ts';
import { Dice } from '../../server/src/engines/random.ts';
import { heldInputs } from '../../server/src/engines/simulator/program.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { generate, onBench } from '../../server/src/generate/generate.ts';
import { testFigures } from '../../server/src/generate/scan/figures.ts';
import { fewestChains, shapeOf } from '../../server/src/generate/scan/options.ts';
import { scanDecompressor } from '../../server/src/generate/scan/scan-decompressor.ts';
import { settleOptions } from '../../server/src/harden/options.ts';
import { endpointsOf } from '../../server/src/netlist/netlist.ts';
import { withBranches } from '../../server/src/netlist/rewrite.ts';
import { decompressorFailure } from '../../server/src/prove/blocks/scan/decompressor.ts';
import { netlists } from '../support/arbitrary.ts';
import { built, twinVerdict } from '../support/blocks.ts';
import { bench, multiplier, read } from '../support/designs.ts';

const designed = (values) => designDecompressor(shapeOf(settleOptions(scanDecompressor, values)), 1);
const everyWord = (width) =>
  Array.from({ length: 2 ** width }, (_, word) => Uint8Array.from({ length: width }, (_bit, at) => (word >> at) & 1));

test('8 channels and 2 inputs have 28, 120 and 276 sets of taps', () => {
  expect([0, 1, 2].map((history) => tapSets({ channels: 8, xorInputs: 2, history }).length)).toEqual([28, 120, 276]);
});

test('broadcast from 16 channels to 160 chains cannot load 2.83 % of the pairs of bits', () => {
  const loading = loadingOf(designed({ channels: 16, chains: 160, xorInputs: 1 }), cutChains(160, 160), 0);
  const fits = [];
  for (let a = 0; a < 320; a++) for (let b = 0; b < (a & ~1); b++) fits.push(newEncoder(loading).add([a, b]));
  const share = fits.filter((does) => !does).length / fits.length;
  expect(share).toBe(9 / (2 * 159));
  expect(share).toBeCloseTo(0.0283, 4);
});

test("the test counts of Dutta's first row give its compression", () => {
  // The last is printed there as 2.0.
  const compression = ([chains, compressed, serial]) => {
    const [decompressor, cut] = [designed({ chains, xorInputs: 1 }), cutChains(1464, chains)];
    const runs = modesOf(decompressor).map((mode, at) => ({
      mode,
      tests: Array([compressed, serial][at]).fill({
        bits: new Uint8Array(loadingOf(decompressor, cut, mode).bits),
        detects: [],
      }),
    }));
    const tested = { chains: cut, runs, plainTests: 135, collapsed: 0, untestable: [], undecided: [] };
    return testFigures(tested).compression.value.toFixed(1);
  };
  expect(
    [
      [192, 286, 27],
      [224, 280, 31],
      [256, 293, 56],
    ].map(compression),
  ).toEqual(['3.4', '3.2', '2.1']);
});

test('taps are used evenly, and a delayed copy of a set comes only when no other is left', () => {
  const familiesOf = (gates) => new Set(gates.map(([a, b]) => `${a % 8} ${b - a}`)).size;
  const { gates } = designed({ chains: 276, xorInputs: 2 });
  expect(new Set(gates.map(String)).size).toBe(276);
  expect([familiesOf(gates.slice(0, 156)), familiesOf(gates)]).toEqual([156, 156]);
  const uses = (all, taps) => Array.from({ length: taps }, (_, tap) => all.flat().filter((own) => own === tap).length);
  const even = uses(designed({ chains: 192 }).gates, 24);
  expect(Math.max(...even) - Math.min(...even)).toBeLessThanOrEqual(2);
  const repeated = designed({ chains: 70, xorInputs: 2, history: 0 }).gates.map(String);
  expect(new Set(repeated.map((taps) => repeated.filter((own) => own === taps).length))).toEqual(new Set([2, 3]));
});

test('with the fewest chains that are allowed, every stored bit is read', () => {
  const shapes = fc.record({
    channels: fc.integer({ min: 2, max: 9 }),
    history: fc.constantFrom(1, 2),
    xorInputs: fc.constantFrom(1, 2, 3),
  });
  fc.assert(
    fc.property(shapes, fc.nat(), (shape, seed) => {
      const { gates } = designDecompressor(shapeOf({ ...shape, chains: fewestChains(shape), configurations: 1 }), seed);
      expect(new Set(gates.flat()).size).toBe(shape.channels * (shape.history + 1));
    }),
    { numRuns: 100 },
  );
});

test('a cube is taken exactly when some tester bits load it with those before it', () => {
  const shapes = fc.constantFrom({ xorInputs: 1 }, { xorInputs: 2, history: 0 }, { xorInputs: 2 }, { history: 1 });
  const cubes = fc.array(fc.array(fc.nat(29), { maxLength: 4 }), { maxLength: 8 });
  fc.assert(
    fc.property(shapes, cubes, (shape, all) => {
      const loading = loadingOf(designed({ channels: 3, chains: 8, ...shape }), cutChains(15, 8), 0);
      const holds = (cube) => (cells) => cube.every((literal) => cells[literal >> 1] === (literal & 1));
      const encoder = newEncoder(loading);
      let left = everyWord(loading.bits).map((bits) => cellValues(loading, bits));
      for (const cube of all) {
        const fitting = left.filter(holds(cube));
        expect(encoder.add(cube)).toBe(fitting.length > 0);
        if (fitting.length > 0) left = fitting;
      }
      expect(left.map(String)).toContain(String(cellValues(loading, encoder.solve(new Dice(1)))));
    }),
    { numRuns: 40 },
  );
});

test('each fault goes to the first mode that has a test for it, and is untestable only if none has', async () => {
  const decompressor = designed({ channels: 2, chains: 3, xorInputs: 1, configurations: '4' });
  const designs = netlists({ inputs: [4, 5], gates: 12, resets: true }).filter((own) => scanCells(own).length >= 3);
  const property = fc.asyncProperty(designs, async (netlist) => {
    const { graph } = withBranches(netlist);
    const [cells, aig] = [scanCells(graph), new Aig()];
    const held = Array.from(heldInputs(graph), ([input, level]) => [graph.inputs[input], level]);
    const response = (values, ...stuck) => {
      const given = new Map([...held, ...cells.map((node, cell) => [node, values[cell]]), ...stuck]);
      const literals = aig.addGraph(graph, given);
      return endpointsOf(graph)
        .map((node) => literals[node])
        .join('');
    };
    const known = new Map();
    const remembered = (values, ...stuck) => {
      const key = [values, stuck].join(' ');
      return known.get(key) ?? known.set(key, response(values, ...stuck)).get(key);
    };
    const detects = (values, fault) => remembered(values) !== remembered(values, [fault >> 1, fault & 1]);
    const chains = cutChains(cells.length, 3);
    const context = { seed: 1, work: ON_THIS_THREAD, budget: new Budget() };
    const { runs, untestable, undecided } = await generateTests(graph, decompressor, chains, context);
    let open = collapseFaults(graph).faults;
    for (const { mode, tests } of runs) {
      const loading = loadingOf(decompressor, chains, mode);
      const all = everyWord(loading.bits).map((bits) => cellValues(loading, bits));
      const reachable = new Set(open.filter((fault) => all.some((values) => detects(values, fault))));
      expect(new Set(tests.flatMap((own) => own.detects))).toEqual(reachable);
      for (const own of tests) {
        const values = cellValues(loading, own.bits);
        expect(own.response.join('')).toBe(response(values));
        expect(own.detects.filter((fault) => !detects(values, fault))).toEqual([]);
      }
      open = open.filter((fault) => !reachable.has(fault));
    }
    expect([untestable, undecided]).toEqual([open, []]);
  });
  await fc.assert(property, { numRuns: 12 });
});

test('the same design and seed give the same files, and a spent budget gives none', async () => {
  const request = {
    values: { channels: 2, chains: 5 },
    stem: 'block',
    design: { netlist: read(multiplier(3)), words: [] },
  };
  const { files } = await generate(scanDecompressor, request);
  expect(files.map(({ ending }) => ending)).toEqual(['.v', '_taps.csv', '_tests.json']);
  expect((await generate(scanDecompressor, request)).files).toEqual(files);
  const stopped = await generate(scanDecompressor, request, ON_THIS_THREAD, new Budget(0));
  expect(stopped).toMatchObject({ verdict: { status: 'undecided' }, files: [] });
});

test.for([
  [{ channels: 40 }, /nearest that works is --channels 32/],
  [{ chains: 8 }, /nearest that works is --chains 9/],
  [{ history: 3 }, /nearest that works is --history 2/],
  [{ channels: 3, history: 0, xorInputs: 3 }, /nearest that works is --xor-inputs 2/],
  [{ channels: 3, start: 'bypass' }, /--channels 4, and --start fill/],
  [{ history: 0, start: 'fill' }, /--start needs --history 1 or 2/],
])('%j is refused', ([values, message]) => {
  expect(() => settleOptions(scanDecompressor, values)).toThrow(message);
});

test('a design with fewer cells than chains is refused', async () => {
  const design = { netlist: bench('INPUT(a);INPUT(b);INPUT(c);OUTPUT(y);y = AND(a, b, c)'), words: [] };
  const made = generate(scanDecompressor, { values: { channels: 2, chains: 6, history: 1 }, stem: 'block', design });
  await expect(made).rejects.toThrow(/nearest that works is --chains 3/);
});

test.for([
  [/(gate\[5\] = \S+) \^/, '$1 |', /chain 5 .* shift 2 of configuration 0/],
  [/(bypass_once\[0\] = )/, '$1~', /chain 0 .* shift 0 /],
  ['? order3 : order2', '? order2 : order2', /configuration 3/],
  ['earlier2 <= shift ? earlier1', 'earlier2 <= shift ? slice', /XOR of its taps/],
  ["{filled[0], 1'b1} : 2'd0", "{filled[0], 1'b1} : filled", /shift 0 /],
  ["{filled[0], 1'b1}", '{filled[0], ~filled[1]}', /more than the last 2 slices/],
  ['{chain_out, slice}', '{slice, chain_out}', /serial mode/],
])('with %s as %j it is refuted', async ([from, to, reason]) => {
  const verdict = await twinVerdict(scanDecompressor, { channels: 4, chains: 10, configurations: '4' }, from, to);
  expect(verdict).toMatchObject({ status: 'refuted', reason: expect.stringMatching(reason) });
});

test('the hardware is checked against the loads that the tests assume', async () => {
  const values = { channels: 4, chains: 6 };
  const text = (await built(scanDecompressor, values)).modules.join();
  const failure = (chains) =>
    onBench(text, new Budget(), async (own) =>
      decompressorFailure((await own.read('block')).netlist, designed(values), chains, own),
    );
  expect(await failure(cutChains(14, 6))).toBeUndefined();
  // Cell 0 is in two chains, and only one of them can hold what the tests take it to.
  const tangled = cutChains(14, 6).with(5, [12, 0]);
  expect(await failure(tangled)).toMatchObject({ status: 'refuted', reason: expect.stringMatching(/not loaded as/) });
});
