import { expect, test } from 'vitest';
import { Budget } from '../../server/src/engines/model/budget.ts';
import { adder } from '../../server/src/generate/adder/adder.ts';
import { generate, onBench, placed } from '../../server/src/generate/generate.ts';
import { NetLookup } from '../../server/src/netlist/lookup.ts';
import { readCore } from '../../server/src/prove/blocks/adder/core-view.ts';
import { sampleRepairs } from '../../server/src/prove/blocks/adder/sample-repairs.ts';
import { cellNets, forcedFaults, forcingBench } from '../support/adder-faults.mjs';
import { built, lint, testbenchResult, twinVerdict } from '../support/blocks.ts';
import { sandbox } from '../support/cli.ts';

const PCP = { variant: 'pcp', digits: 2 };
const textOf = async (values) => (await built(adder, values)).modules.join('\n\n');

test.for([
  ['the sum can be wrong', PCP, '.a(a_p[i]), .b(a_n[i]), .c(b_p[i])', '.a(~a_p[i]), .b(a_n[i]), .c(b_p[i])'],
  ['does not invert', PCP, '{~t, pass}', '{~t, pass & a_p[0]}'],
  ['operand_alarm can rise with no fault', PCP, '^{s, b_n,', '~^{s, b_n,'],
  ['a wrong sum can raise no alarm', PCP, 'alarm = g ^ ne;', 'alarm = (g ^ ne) & a;'],
  ['the controller can return the wrong sum', PCP, '!(pass && alarm)', '!(pass && !alarm)'],
  ['the core gets wrong operands in pass 2', PCP, '.a_parity(a_parity), .b', '.a_parity(a_parity ^ pass), .b'],
  ['the status can be wrong', PCP, 'CORRECTED : TRANSIENT', 'TRANSIENT : CORRECTED'],
  ['the location can be wrong', PCP, "unit == 2'd2", "unit == 2'd1"],
  ['the handshake can go wrong', PCP, 'pass || !alarm', '!alarm'],
  ['is merged with another net of its cell', PCP, 'wire g = s ^ co;', 'wire h = s ^ co, g = h;'],
  ['to_binary can change the value', { ...PCP, converters: true }, "p} - {1'b0", "p} + {1'b0"],
])('a twin is refuted: %s', async ([reason, values, from, to]) => {
  expect(await twinVerdict(adder, values, from, to)).toEqual({
    status: 'refuted',
    reason: expect.stringContaining(reason),
  });
});

test('the two-XOR sum is refuted on its inner net, and gives no file', async () => {
  const { verdict, files } = await generate(adder, { values: { ...PCP, sum: 'xor' }, stem: 'block' });
  expect(verdict.reason).toMatch(/sum\.inner stuck, both passes can fail, and a wrong sum is returned/);
  expect(files).toEqual([]);
});

test.for([
  [{ variant: 'ibp', digits: 2 }, 38, []],
  [{ variant: 'pap', digits: 2 }, 78, []],
  [{ ...PCP, sum: 'xor' }, 22, ['first', 'second'].map((row) => `core.digit[1].${row}.sum.inner`)],
])(
  '%o: each of %i nets in the text of a digit is a site, and is forced in Icarus',
  async ([values, count, failing]) => {
    const text = await textOf(values);
    const nets = cellNets(text, 1);
    const lookup = new NetLookup(await onBench(text, new Budget(), ({ read }) => read('block')));
    expect([nets.length, new Set(nets.map((net) => lookup.bits(net)[0].node)).size]).toEqual([count, count]);
    const { succeed } = sandbox({ 'block.v': text, 'forcing.v': forcingBench(values, nets, 30) });
    await succeed('iverilog', '-o', 'run', 'block.v', 'forcing.v');
    const faults = forcedFaults(await succeed('vvp', '-n', 'run'));
    expect([...new Set(faults.flatMap(({ net, wrong }) => (wrong > 0 ? net : [])))]).toEqual(failing);
    expect(faults.filter(({ corrected }) => corrected > 0).length).toBeGreaterThan(count / 2);
  },
);

test('the testbench fails on a controller that keeps the first sum', async () => {
  const { modules, testbench } = await built(adder, PCP);
  const broken = modules.join('\n').replace('!(pass && alarm)', '!pass');
  expect(await testbenchResult(sandbox({ 'block.v': broken, 'block_tb.v': testbench() }), 'block')).toMatch(/^FAIL/);
});

test('a baseline is proved to add, and repairs only some faults', async () => {
  const block = await generate(adder, {
    values: { variant: 'cardarilli', digits: 8 },
    stem: 'block',
    hasTestbench: true,
  });
  expect(block.verdict.claims.join()).not.toContain('stuck');
  expect(block.figures.repaired.value).toBeGreaterThan(0.5);
  expect(block.figures.repairedOnOperands.value).toBeLessThan(0.5);
  const box = sandbox(Object.fromEntries(placed(block, 'block.v')));
  await lint(box, 'block.v');
  expect(await testbenchResult(box, 'block')).toMatch(/^PASS/);
});

test('the simulation that measures the baselines finds every fault of pcp repaired', async () => {
  const alarms = ['first_alarm', 'second_alarm', 'operand_alarm'];
  const layout = { stem: 'block', digits: 2, alarms, hasController: true, inverts: true, hasOutputInverters: true };
  const view = await onBench(await textOf(PCP), new Budget(), (bench) => readCore(bench, layout));
  expect(sampleRepairs(view, view.operands.flat(), 2, 1)).toEqual({ harmful: 16, repaired: 16 });
  expect(sampleRepairs(view, view.operands.flat(), 1, 1)).toEqual({ harmful: 16, repaired: 0 });
  const { harmful, repaired } = sampleRepairs(view, view.sites, 2, 1);
  expect([repaired, harmful > 90]).toEqual([harmful, true]);
});

test('analyze --self-dual names the net that a retry does not repair', async () => {
  const { json, redoubt } = sandbox({
    'sum.bench': 'INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(s)\nx = XOR(a, b)\ns = XOR(x, c)\n',
  });
  const { stdout } = await redoubt('analyze', 'sum.bench', '--self-dual');
  expect(stdout).toContain('Self-dual, by proof');
  expect(stdout).toMatch(/sum\.bench:5:1: 'x' stuck at 0 is unrepaired, as on a=(0, b=1|1, b=0)/);
  const { selfDual } = await json('analyze', 'sum.bench', '--self-dual');
  expect(selfDual).toMatchObject({ verdict: 'proved', repaired: 8, unrepaired: 2, undecided: 0 });
  expect(await redoubt('analyze', 'sum.bench', '--hold', 'a')).toMatchObject({ status: 2 });
});
