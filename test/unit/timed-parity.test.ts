import { describe, expect, test } from 'vitest';
import { GENERIC } from '../../server/src/analysis/technology.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { parityArea, quietStart, shadowArea, timingBudget } from '../../server/src/harden/timed/budget.ts';
import { firstDetectors, groupNets, parityMoves, shadowDiffers } from '../../server/src/harden/timed/groups.ts';
import { hardenTimed } from '../../server/src/harden/timed/timed-parity.ts';
import { WaveSimulator } from '../../server/src/harden/timed/waves.ts';
import { coreOf, proveCore } from '../../server/src/harden/timed/wrapper.ts';
import { Kind } from '../../server/src/netlist/kind.ts';
import { sandbox } from '../support/cli.ts';
import { bench, multiplier, nodeNamed, read, SIX_NANDS } from '../support/designs.ts';

const timed = (netlist, values, more = {}) => hardenTimed(netlist, { values, ...more }, ON_THIS_THREAD);

describe('seven faults on four nets', () => {
  const QUIET = { from: 1000, inertia: 20 };
  const faults = ['AB', 'AB', 'A', 'A', 'B', 'C', 'CD'].map((nets) => ({
    wrong: [...nets],
    harm: 1,
    waves: new Map([...nets].map((net) => [net, [1100]])),
  }));
  const grouped = (size, grouping) => groupNets([...'DCBA'], faults, size, grouping);
  const detected = (groups) =>
    firstDetectors(groups, faults, (group, fault) => parityMoves(group, fault, QUIET)).filter(
      (first) => first < groups.length,
    ).length;

  test('rank by the faults that are left, not by all', () => {
    expect(grouped(1, 'standard').flat()).toEqual([...'ACBD']);
    expect(grouped(3, 'standard')).toEqual([[...'ACB'], ['D']]);
  });

  test('one group detects four of them, and two disjoint groups all', () => {
    expect([grouped(4, 'standard'), detected(grouped(4, 'standard'))]).toEqual([[[...'ACBD']], 4]);
    expect([grouped(4, 'disjoint'), detected(grouped(4, 'disjoint'))]).toEqual([[[...'AC'], [...'BD']], 7]);
  });

  test.each([
    ['two edges 19 ps apart cancel', [1100], [1119], false, true],
    ['two edges 20 ps apart do not', [1100], [1120], true, true],
    ['an edge before the quiet time is missed', [1000], [], false, false],
    ['a pulse that is over before the clock edge moves only the parity', [1050, 1150], [], true, false],
  ])('%s', (_, a, b, parity, shadow) => {
    const capture = { waves: new Map(Object.entries({ a, b })) };
    expect([parityMoves(['a', 'b'], capture, QUIET), shadowDiffers('a', capture, QUIET)]).toEqual([parity, shadow]);
  });
});

describe('the budget', () => {
  test('a path of 1,293 ps in a period of 1,493 leaves the OR 546.5 ps, and needs no shift', () => {
    const given = { longestPath: 1293, quietFrom: 1293, period: 1493, detectorDelay: 200, orDelay: 40 };
    expect(timingBudget(given)).toEqual({ ...given, clockShift: 0, mostOrDelay: 546.5 });
  });

  test('the quiet time begins later than the longest path for shallow logic, or for a slow clock', () => {
    expect([quietStart(1293, 200, 40), quietStart(70, 200, 40), quietStart(1293, 200, 40, 2000)]).toEqual([
      1293, 280, 1800,
    ]);
  });

  test('sixteen nets take 181 transistors under one parity, and 520 under shadow latches', () => {
    const group = [...Array(16).keys()];
    expect([parityArea([group]), shadowArea(16), parityArea([]), shadowArea(0)]).toEqual([181, 520, 0, 0]);
  });
});

describe('a pulse', () => {
  const netlist = bench('INPUT(a);INPUT(b);OUTPUT(y);OUTPUT(z);g = NOT(a);n = NOT(g);y = XOR(g, n);z = AND(g, b)');
  const follow = (delay, b, period = 1000) => {
    const pins = new Float64Array(netlist.fanins.length).fill(delay);
    const values = { a: 0, b, g: 1, n: 0, y: 1, z: b };
    const words = Int32Array.from(netlist.names, (name) => values[name]);
    const pulse = { gate: nodeNamed(netlist, 'g'), start: 100, width: 150 };
    const waves = new WaveSimulator(netlist, { pins, inertia: 20, period }).follow(pulse, words, 0);
    expect([...words]).toEqual(netlist.names.map((name) => values[name]));
    return Object.fromEntries([...waves].map(([node, wave]) => [netlist.names[node], wave]));
  };

  test('that meets its delayed self becomes two', () => {
    expect(follow(30, 1)).toEqual({ g: [100, 250], n: [130, 280], y: [130, 160, 280, 310], z: [130, 280] });
  });

  test('is stopped by a controlling value, and by inertia', () => {
    expect(follow(10, 0)).toEqual({ g: [100, 250], n: [110, 260] });
  });

  test('is cut at the clock edge', () => {
    expect(follow(30, 1, 150)).toEqual({ g: [100], n: [130], y: [130], z: [130] });
  });
});

describe('the scheme', () => {
  // A strike on the one gate is captured if it spans the clock edge.
  const inverter = bench('INPUT(a);OUTPUT(y);y = NOT(a)');
  const technology = { ...GENERIC, pulseWidths: [200, 200], period: 1000 };

  test.each([50, 100, 200])('with a slack of %d ps, it detects that share of pulses of 200 ps', async (slack) => {
    const { unprotected, curve, timing } = await timed(
      inverter,
      { slack, budget: 1e4, injections: 10_000 },
      { technology },
    );
    expect(timing).toMatchObject({ period: 1000, quietFrom: 1000 - slack });
    expect(Math.abs(unprotected.derating - 0.2)).toBeLessThan(0.015);
    expect(Math.abs(curve[1].residual.value - (1 - slack / 200))).toBeLessThan(0.035);
  });

  test('meets its goal for less than shadow latches, and writes the same bytes again', async () => {
    const netlist = read(multiplier(4));
    const result = await timed(netlist, { injections: 3000 });
    expect(result).toMatchObject({ verdict: { status: 'proved' }, missesTarget: false });
    expect(result.chosen.derating).toBeLessThanOrEqual(0.001);
    expect(result.chosen.overhead).toBeLessThan(result.shadow.overhead);
    expect(result.timing.orDelay).toBeLessThanOrEqual(result.timing.mostOrDelay);
    expect(result.warnings[0]).toMatch(/^the detector is a custom cell/);
    expect((await timed(netlist, { injections: 3000 })).text).toBe(result.text);
  });

  test('keeps to a budget', async () => {
    const { chosen, curve } = await timed(read(multiplier(4)), { injections: 2000, groupSize: 2, budget: 12 });
    expect(chosen.nets).toBeGreaterThan(0);
    expect(chosen).toBe(curve.findLast(({ overhead }) => overhead <= 0.12));
  });

  test('delivers nothing if the slack is too short for the goal', async () => {
    const { missesTarget, text } = await timed(inverter, { slack: 20, injections: 500 });
    expect([missesTarget, text]).toEqual([true, undefined]);
  });

  test.each([
    [inverter, { groupSize: 33 }, '--group-size must be at most 32'],
    [inverter, { slack: 0 }, "--slack must be a number above 0, not '0'"],
    [inverter, { injections: 1e8 }, '--injections must be at most 10000000'],
    [inverter, { derating: 0.1, budget: 5 }, /--derating.*--budget/],
    [inverter, { slack: 1e9, injections: 10 }, 'none of 10 strikes was captured'],
    [bench('INPUT(a);OUTPUT(q);q = DFF(a)'), {}, 'no gate drives an output or a flip-flop'],
  ])('refuses bad input (%#)', async (netlist, values, message) => {
    await expect(timed(netlist, values)).rejects.toThrow(message);
  });

  test("leaves the user's own constraints alone", async () => {
    const box = sandbox({ 'six.bench': SIX_NANDS, 'top.sdc': 'create_clock clk\n' });
    const { status, stderr } = await box.redoubt('harden', 'timed-parity', 'six.bench', '-o', 'top.v');
    expect(stderr).toContain('would overwrite top.sdc');
    expect([status, box.list(), box.read('top.sdc')]).toEqual([2, ['six.bench', 'top.sdc'], 'create_clock clk\n']);
  });
});

describe('the proof', () => {
  const original = read(SIX_NANDS);
  const group = ['PO0', 'PO1'].map((name) => nodeNamed(original, name));
  const core = coreOf(original, [group], []);
  const withGate = (name, kind) => ({
    ...core,
    design: { ...core.design, kind: core.design.kind.with(nodeNamed(core.design, name), kind) },
  });

  test('holds for the core', async () => {
    expect((await proveCore(core)).status).toBe('proved');
  });

  test.each([
    ['other logic', withGate('n7', Kind.Nor), /PO0/],
    ['a tree that is no parity', withGate('check_parity', Kind.Or), /tree 0 is not the parity/],
    ['taps in the wrong order', { ...core, groups: [group.toReversed()] }, /is another net/],
  ])('refutes %s', async (_, twin, reason) => {
    expect(await proveCore(twin)).toMatchObject({ status: 'refuted', reason: expect.stringMatching(reason) });
  });
});
