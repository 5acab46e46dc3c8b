import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { proveTestability } from '../../server/src/analysis/testability/testability.ts';
import { allVectors } from '../../server/src/engines/simulator/stimulus.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { Arena } from '../../server/src/harden/evolve/arena.ts';
import { blockOfGates } from '../../server/src/harden/evolve/block.ts';
import { circuitOf, gateCount, geneOf, graphOfCircuit, sinksOf } from '../../server/src/harden/evolve/circuit.ts';
import { Dice } from '../../server/src/engines/random.ts';
import { evolve } from '../../server/src/harden/evolve/evolve.ts';
import { libraryArea, measureFaults } from '../../server/src/harden/evolve/measure.ts';
import { parseValues, workloadVectors } from '../../server/src/harden/evolve/workload.ts';
import { harden } from '../../server/src/harden/harden.ts';
import { settleOptions } from '../../server/src/harden/options.ts';
import { Kind } from '../../server/src/netlist/kind.ts';
import { areaOf } from '../../server/src/netlist/measures.ts';
import { gatesOf } from '../../server/src/netlist/netlist.ts';
import { inputWords, netlists } from '../support/arbitrary.ts';
import { bench, multiplier, nodeNamed, read, readFile, SIX_NANDS } from '../support/designs.ts';
import { unlessRefused } from '../support/hardening.ts';
import { endValues, everyVector, outputTrace, pinsOf } from '../support/naive.ts';

const run = (netlist, values, language = 'bench', work = ON_THIS_THREAD) =>
  harden(netlist, evolve, { values: { generations: 60, ...values }, language }, work);
const build = (netlist, values, context = {}) =>
  evolve.build(netlist, settleOptions(evolve, { generations: 60, ...values }), {
    seed: 1,
    work: ON_THIS_THREAD,
    residualsOf: async () => ({ residual: { value: 0 } }),
    ...context,
  });
const figuresOf = ({ measures }) => Object.fromEntries(measures.figures.map((figure) => [figure.key, figure]));
const measure = (graph) => measureFaults(graph, allVectors(graph), ON_THIS_THREAD);
const wholeBlock = (circuit) =>
  blockOfGates(circuit, sinksOf(circuit), [...circuit.genes.keys()].slice(circuit.inputs));
const scoreOf = (circuit) => new Arena(wholeBlock(circuit), circuit.genes.length).seed.score;

describe("the thesis's half adders", () => {
  const PORTS = 'INPUT(A); INPUT(B); OUTPUT(S); OUTPUT(C); S = XOR(A, B)';
  const [plain, evolved] = ['C = AND(A, B)', 'N = NAND(A, S); C = AND(A, N)'].map((gates) =>
    bench(`${PORTS}; ${gates}`),
  );

  test.each([
    ['plain', plain, { faults: 14, testable: 14, errors: 6.5 }, 1, 0.4643, 3.33],
    ['evolved', evolved, { faults: 16, testable: 15, errors: 7 }, 0.9375, 0.4375, 4.33],
  ])('%s has the published figures', async (_, netlist, score, pFault, ep, area) => {
    expect([await measure(netlist), scoreOf(circuitOf(netlist))]).toMatchObject([score, score]);
    expect(libraryArea(netlist)).toBeCloseTo(area, 10);
    expect(figuresOf(await run(netlist, { constraints: 'frozen', size: 1 }))).toMatchObject({
      pFault: { before: pFault },
      ep: { before: expect.closeTo(ep, 4) },
      errors: { before: score.errors },
    });
  });

  test('the one untestable fault is on the branch from A to N', async () => {
    const { redundant } = await proveTestability(evolved, {}, ON_THIS_THREAD);
    expect(redundant).toEqual([{ node: nodeNamed(evolved, 'N'), pin: 0, value: 1 }]);
  });
});

test("the thesis's chromosome has two spare nodes, and is a full adder only when corrected", () => {
  const decode = (nodes) => ({
    inputs: 3,
    genes: [
      ...[0, 1, 2].map(() => geneOf(Kind.Input, [])),
      ...nodes.map(([kind, ...pins]) =>
        geneOf([Kind.And, Kind.Or, Kind.Xor, Kind.Not][kind], kind === 3 ? [pins[0]] : pins),
      ),
    ],
    outputs: [5, 7],
  });
  const rest = [
    [0, 2, 3],
    [1, 4, 6],
    [3, 7, 5],
    [1, 8, 7],
  ];
  const printed = decode([[2, 0, 2], [0, 0, 1], [2, 1, 3], ...rest]);
  const corrected = decode([[2, 0, 1], [0, 0, 1], [2, 2, 3], ...rest]);
  const wrongOn = (circuit) =>
    everyVector(3).flatMap(([a, b, c]) => {
      const [sum, carry] = endValues(graphOfCircuit(circuit), [a, b, c]);
      return sum + 2 * carry === a + b + c ? [] : `${a}${b}${c}`;
    });
  expect(3 * gateCount(printed) + printed.outputs.length).toBe(23);
  expect(sinksOf(printed).flatMap((sinks, node) => (sinks === 0 ? node : []))).toEqual([8, 9]);
  expect([wrongOn(printed), wrongOn(corrected)]).toEqual([['001', '101'], []]);
  const arena = new Arena({ circuit: corrected, inputSinks: [0, 0, 0], outputSinks: [1, 1] }, 10);
  expect([arena.judge(printed, Infinity), arena.seed.score.area]).toEqual([undefined, 38]);
});

test("the search counts faults as the project's simulator does", () =>
  fc.assert(
    fc.asyncProperty(netlists({ flipFlops: 0 }), async (netlist) => {
      const design = circuitOf(netlist);
      fc.pre(gateCount(design) > 0);
      const block = wholeBlock(design);
      const alone = {
        ...block,
        inputSinks: block.inputSinks.map(() => 0),
        outputSinks: block.outputSinks.map(() => 1),
      };
      expect(new Arena(alone, block.circuit.genes.length).seed.score).toEqual(
        await measure(graphOfCircuit(block.circuit)),
      );
    }),
  ));

test('any design is proved, behaves as before and keeps its budget, whatever the options', () =>
  fc.assert(
    fc.asyncProperty(
      netlists({ awkwardNames: true, resets: true, gates: 14 }),
      fc.record({
        objective: fc.constantFrom('errors', 'pfault'),
        constraints: fc.constantFrom('free', 'frozen'),
        budget: fc.constantFrom(undefined, 0, 30),
        window: fc.constantFrom(undefined, 4),
        generations: fc.constant(8),
      }),
      fc.constantFrom('bench', 'blif', 'verilog'),
      inputWords,
      async (netlist, values, language, words) => {
        const result = await run(netlist, values, language).catch(unlessRefused);
        fc.pre(result !== undefined);
        expect(result).toMatchObject({ verdict: { status: 'proved' }, measures: { isWithinBudget: true } });
        expect(outputTrace(read(result.text, language), words)).toEqual(outputTrace(netlist, words));
      },
    ),
    { numRuns: Math.ceil(fc.readConfigureGlobal().numRuns / 8) },
  ));

test.each([undefined, 12])('rewiring lowers E and the failure rate, with windows of %s gates', async (window) => {
  const result = await run(read(multiplier(3)), { window, generations: window ? 15 : 100, budget: 0 });
  const { errors } = figuresOf(result);
  expect([errors.after < errors.before, result.measures.residual.value < 1]).toEqual([true, true]);
  expect(result.measures.overhead).toBeLessThanOrEqual(0);
});

test('a tail lowers P_fault but not E, says so, and leaves the original gates alone', async () => {
  const result = await run(read(SIX_NANDS), { objective: 'pfault' });
  const { errors, pFault } = figuresOf(result);
  expect([pFault.after < 0.8, errors.after >= errors.before]).toEqual([true, true]);
  expect(result.warnings.join()).toMatch(/no gain in reliability.*E, .*manufacturing test/);
  const [original, tail] = result.text.replaceAll('_inner', '').split(/# Evolved gates, group 1.*/);
  expect(original.match(/^\w+ = .*/gm).sort()).toEqual(SIX_NANDS.match(/^\w+ = .*/gm).sort());
  expect(tail).not.toMatch(/\b(PI|n)\d|_raw|vote_/);
  expect(tail.match(/ = /g).length).toBeLessThanOrEqual(6);
});

test('no evolved gate shares a kept module with one that it reads', async () => {
  const { netlist, partition } = await build(readFile(fromRoot('examples/watchdog.v')), { generations: 20 });
  const { partOf } = partition;
  expect(gatesOf(netlist).filter((gate) => pinsOf(netlist, gate).some((pin) => partOf[pin] === partOf[gate]))).toEqual(
    [],
  );
});

test('the curve goes past the budget, and the result is one of its points within that', async () => {
  const [netlist, values, areas] = [read(SIX_NANDS), { objective: 'pfault', budget: 50 }, []];
  const built = await build(netlist, values, { offer: async (point) => void areas.push(areaOf(point.netlist)) });
  expect(areas).toEqual([...new Set(areas)].sort((a, b) => a - b));
  expect([areas.at(-1) > 36, areaOf(built.netlist) <= 36]).toEqual([true, true]);
  expect(areas).toContain(areaOf(built.netlist));
});

test('a search that is told to wrap up delivers its best so far', async () => {
  let polls = 0;
  const work = { ...ON_THIS_THREAD, shouldWrapUp: async () => ++polls > 1 };
  const { pFault } = figuresOf(await run(read(SIX_NANDS), { objective: 'pfault', generations: 1e9 }, 'bench', work));
  expect(pFault.after).toBeLessThan(pFault.before);
});

describe('a workload', () => {
  const operandPairs = ({ count, words, rows }, width) =>
    Array.from({ length: count }, (_, vector) => {
      const bits = Array.from({ length: 2 * width }, (_, input) => (rows[input * words + (vector >> 5)] >> vector) & 1);
      return [bits.slice(0, width), bits.slice(width)].map((operand) => parseInt(operand.join(''), 2));
    });

  test('of 32 values of two bytes has 15,360 vectors, and a sample keeps to them', () => {
    const vectors = workloadVectors(read(multiplier(8)), parseValues('0-20, 255,10-30'), 8);
    const isCommon = (value) => value <= 30 || value === 255;
    const sample = operandPairs(vectors(2000, new Dice(1)), 8);
    expect(vectors(65_536, new Dice(1)).count).toBe(15_360);
    expect(sample.filter((pair) => !pair.some(isCommon))).toEqual([]);
    expect(sample.filter((pair) => pair.every(isCommon)).length / 2000).toBeCloseTo(32 ** 2 / 15_360, 1);
  });

  test('narrows the faults that count, and not the proof', async () => {
    const result = await run(read(multiplier(3)), { operandValues: '0', operandWidth: 3 });
    const { workloadErrors } = figuresOf(result);
    expect([result.verdict.status, workloadErrors.after < workloadErrors.before]).toEqual(['proved', true]);
  });
});

test.each([
  [{ size: 0.5 }, '--size must be from 1'],
  [{ population: 1 }, '--population must be from 2'],
  [{ operandValues: '3-1' }, 'rising ranges'],
  [{ operandValues: '1' }, 'no input bus'],
  [{ operandValues: '1', operandWidth: 2 }, 'does not divide'],
  [{ operandValues: '32', operandWidth: 5 }, 'wide enough'],
  [{ operandWidth: 5 }, 'needs --operand-values'],
])('refuses %o', (values, message) => expect(run(read(SIX_NANDS), values)).rejects.toThrow(message));
