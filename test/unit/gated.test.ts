import { describe, expect, test } from 'vitest';
import { measureHarms, upsetTrial } from '../../server/src/analysis/campaign/harm.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { TRIPLE } from '../../server/src/harden/registers/codes.ts';
import { problemOf } from '../../server/src/harden/registers/gated/pairings.ts';
import { solveAlwaysOn, solveGated } from '../../server/src/harden/registers/gated/solve.ts';
import { gateWorkshop } from '../../server/src/harden/registers/gates.ts';
import { Kind } from '../../server/src/netlist/kind.ts';
import { proveStorage } from '../../server/src/prove/storage/prove-storage.ts';
import { bench, nodeNamed, read } from '../support/designs.ts';
import { netlistWithRegisters, registerCase, withRegisters } from '../support/registers.ts';

/** `O <= A ? C : B`, where A, B and C load the inputs. */
const SELECTOR = bench(`INPUT(a);INPUT(b);INPUT(c);OUTPUT(O);A = DFF(a);B = DFF(b);C = DFF(c);O = DFF(d)
  n = NOT(A);viaB = AND(n, B);viaC = AND(A, C);d = OR(viaB, viaC)`);

describe('the selector, with one run for each state', () => {
  // Bit n is the value in run n.
  const [A, B, C, O] = [0xaaaa, 0xcccc, 0xf0f0, 0xff00];
  const rows = (...words) => new Map(words.map((word, node) => [node, Uint32Array.of(word & 0xffff)]));
  const witnesses = { runs: 16, values: rows(A, B, C, O), failures: rows(B ^ C, ~A, A, ~0) };
  const units = [0, 1, 2, 3].map((node) => ({ flipFlops: [node] }));
  const problem = problemOf(witnesses, units);
  const enablesAt = (budget, own = problem) =>
    solveGated(own, budget).chosen.map(({ predicate }) =>
      own.predicates[predicate].map(({ node, value }) => `${value ? '' : '!'}${'ABCO'[node]}`).join(' '),
    );

  test.each([
    [0, 0, 0],
    [0.65, 0.5, 0],
    [1.2, 1, 1],
    [1.85, 1.5, 1],
    [2.5, 2, 1.5],
    [3.075, 2.25, 1.5],
    [3.7, 2.5, 2],
    [4.8, 2.5, 2.5],
  ])('a power of %d removes %d failures gated, and %d always on', (budget, gated, alwaysOn) => {
    const solutions = [solveGated(problem, budget), solveAlwaysOn(problem, budget)];
    expect(solutions.map(({ value }) => value)).toEqual([gated, alwaysOn]);
    for (const { power } of solutions) expect(power).toBeLessThanOrEqual(budget + 1e-9);
  });

  test('each input is protected while it is selected', () => {
    expect(enablesAt(3.7)).toEqual(['', '!A', 'A', '']);
    expect(enablesAt(3.075)).toEqual([expect.stringMatching(/^(B !C|!B C)$/), '!A', 'A', '']);
  });

  test('spare power is spent only with a bonus for it', () => {
    expect(enablesAt(4.8)).toEqual(['', '!A', 'A', '']);
    expect(enablesAt(4.8, problemOf(witnesses, units, 0.1))).toEqual(['', '', '', '']);
  });

  test('no enable reads the flip-flop that it guards', () => {
    const nodesRead = problem.pairings.map((own) =>
      own.flatMap(({ predicate }) => problem.predicates[predicate].map(({ node }) => node)),
    );
    expect(nodesRead.map((nodes, own) => [nodes.length > 0, nodes.includes(own)])).toEqual(
      Array(4).fill([true, false]),
    );
  });
});

describe('the selector as a netlist', () => {
  const gated = (values) => netlistWithRegisters(SELECTOR, 'gated', { runs: 1024, cycles: 4, ...values });
  const failuresIn = async (netlist) => {
    const { mean } = await measureHarms(upsetTrial(netlist, { seed: 7, runs: 2048, cycles: 4 }), ON_THIS_THREAD);
    return mean.reduce((total, harm) => total + harm);
  };

  test('loses, when it is struck as written, the failures that were reported', async () => {
    const { verdict, registers, gating, text } = await gated({ power: 54 });
    expect(verdict.status).toBe('proved');
    expect(Object.fromEntries(registers.map(({ name, enable }) => [name, enable]))).toEqual({
      B: '!A',
      C: 'A',
      O: '1',
    });
    const gain = 1 - (await failuresIn(read(text))) / (await failuresIn(SELECTOR));
    for (const value of [gain, gating.gain.value]) expect(Math.abs(value - 0.8)).toBeLessThan(0.025);
    expect(Math.abs(gating.alwaysOn.value - 0.6)).toBeLessThan(0.025);
  });

  test('gets the least power that meets --upsets, and a sampled 100 % keeps an interval', async () => {
    const { gain, power } = (await gated({ upsets: 0 })).gating;
    expect([gain.value, gain.interval[0] < 1]).toEqual([1, true]);
    expect(power).toBeCloseTo(3.7 / 4.8, 6);
  });

  test.each([
    [SELECTOR, { power: 20, upsets: 0.1 }, /--power.*--upsets/],
    [SELECTOR, { power: 'much' }, '--power must be a percentage'],
    [bench('INPUT(a);OUTPUT(y);y = NOT(a);q = DFF(a)'), {}, 'nothing to gate'],
  ])('refuses bad input (%#)', async (netlist, values, message) => {
    await expect(netlistWithRegisters(netlist, 'gated', { runs: 64, cycles: 4, ...values })).rejects.toThrow(message);
  });
});

describe('the proof', async () => {
  const workshop = gateWorkshop(SELECTOR, { ...TRIPLE, isSwitched: true }, { language: 'bench', header: [] }, true);
  const [unit, node] = [workshop.units.find(({ name }) => name === 'O'), nodeNamed(SELECTOR, 'A')];
  const enables = [{ flipFlops: unit.flipFlops, literals: [{ node, value: 1 }] }];
  const drafted = async (choices) => ({ ...(await workshop.draft(choices)).storage, enables });
  const storage = await drafted([{ unit, enable: [{ node, value: 1 }] }]);
  const { design, stores } = storage;
  const [decoder] = stores[0].decoders;
  const withDecoder = (change) => ({ ...storage, stores: [{ ...stores[0], decoders: [{ ...decoder, ...change }] }] });
  const withGate = (from, to) => {
    const gate = design.names.findIndex((name, at) => name.startsWith('vote_') && design.kind[at] === from);
    return { ...storage, design: { ...design, kind: design.kind.with(gate, to) } };
  };

  test('holds while the enable does', async () => {
    expect((await proveStorage(storage)).status).toBe('proved');
  });

  test.each([
    ['a gated cell that is said to be always on', withDecoder({ valid: undefined })],
    ['a cell with the inverse of its enable', await drafted([{ unit, enable: [{ node, value: 0 }] }])],
    ['a cell that is missing', await drafted([])],
    ['a cell that corrects good data', withGate(Kind.And, Kind.Or)],
    ['a cell that compares wrongly', withGate(Kind.Xor, Kind.And)],
  ])('refutes %s', async (_, twin) => {
    expect((await proveStorage(twin)).status).toBe('refuted');
  });
});

test('on a FIFO in RTL, gating beats always-on at the same power, on fresh runs', async () => {
  const fifo = registerCase('packet_fifo.v').replace('WIDTH = 8', 'WIDTH = 4').replace('DEPTH = 8', 'DEPTH = 4');
  const { verdict, gating, registers, text } = await withRegisters(fifo, 'gated', {
    power: 50,
    runs: 1024,
    cycles: 40,
  });
  expect(verdict.status).toBe('proved');
  expect(gating.trained.power).toBeLessThanOrEqual(0.5);
  expect(gating.gain.interval[0]).toBeGreaterThan(gating.alwaysOn.interval[1]);
  expect(registers.find(({ name }) => name.endsWith('held')).enable).toBe('out_valid');
  expect(text).toMatch(/held_guard [^;]*\.valid\(out_valid/);
});
