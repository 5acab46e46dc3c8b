import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { convert } from '../../server/src/harden/emit.ts';
import { netlists } from '../support/arbitrary.ts';
import { sandbox } from '../support/cli.ts';
import { read } from '../support/designs.ts';
import { DEFAULT_RUNS, SCHEME_RUNS } from '../support/hardening.ts';
import { abcFindsEquivalent, expectToSurvive, flipFlopsIn, synthesised, withQuietAlarm } from '../support/oracles.ts';

const WATCHDOG = fromRoot('examples/watchdog.v');
const COUNT_ALARMS = 'differences = differences + (hardened.alarm !== 0);';
const CASES = JSON.parse(fs.readFileSync(fromRoot('test/cases/cases.json'), 'utf8'));

/** Runs the hand-written watchdog beside the hardened one, and counts the cycles in which they differ. */
const testbench = (everyCycle = '') => `
module testbench;
  reg clk = 0, rst_n = 1, enable = 0, kick = 0;
  wire [4:0] wanted, found;
  integer cycle, differences = 0, bites = 0;
  golden original (clk, rst_n, enable, kick, wanted[3:0], wanted[4]);
  watchdog hardened (.clk(clk), .rst_n(rst_n), .enable(enable), .kick(kick), .count(found[3:0]), .bite(found[4]));
  initial begin
    for (cycle = 0; cycle < 3000; cycle = cycle + 1) begin
      #1 rst_n = cycle % 100 != 0; enable = $random % 8 != 0; kick = $random % 16 == 0;
      #1 if (rst_n) begin ${everyCycle} end
      #1 differences = differences + (found !== wanted); bites = bites + wanted[4];
      #1 clk = 1;
      #1 clk = 0;
    end
    $display("%0d differences, %0d bites", differences, bites);
  end
endmodule`;

async function differencesInIcarus(box, everyCycle) {
  box.write('golden.v', fs.readFileSync(WATCHDOG, 'utf8').replace('module watchdog', 'module golden'));
  box.write('testbench.v', testbench(everyCycle));
  await box.succeed('iverilog', '-o', 'run', 'testbench.v', 'golden.v', 'hard.v');
  const [, differences, bites] = /(\d+) differences, (\d+) bites/.exec(await box.succeed('vvp', 'run'));
  expect(Number(bites)).toBeGreaterThan(0);
  return Number(differences);
}

test.concurrent.for(SCHEME_RUNS)(
  '$title runs in Icarus as the original does, passes Verilator, and survives synthesis',
  async ({ scheme, name, options }, context) => {
    const box = sandbox({}, context);
    const { residual } = await box.json('harden', name, WATCHDOG, '-o', 'hard.v', ...options);
    expect(residual).toBeLessThan(1);
    await box.succeed('iverilog', '-g2001', '-Wall', '-o', 'run', 'hard.v');
    await box.succeed('verilator', '--lint-only', 'hard.v');
    await expectToSurvive(box, 'hard.v', 'watchdog');
    expect(await differencesInIcarus(box, scheme.effect === 'detects' ? COUNT_ALARMS : '')).toBe(0);
  },
);

test.concurrent.for(DEFAULT_RUNS)(
  '$name is equivalent in the eyes of ABC',
  async ({ scheme, name, options }, context) => {
    const box = sandbox({}, context);
    await box.json('convert', WATCHDOG, '-o', 'plain.bench');
    await box.json('harden', name, WATCHDOG, '-o', 'hard.bench', ...options);
    if (scheme.effect === 'detects') box.write('plain.bench', withQuietAlarm(box.read('plain.bench')));
    box.write('wrong.bench', box.read('hard.bench').replace(/^(\S+) = (X?N?OR|NAND)\(/gm, '$1 = AND('));
    expect([
      await abcFindsEquivalent(box, 'plain.bench', 'hard.bench', true),
      await abcFindsEquivalent(box, 'plain.bench', 'wrong.bench', true),
    ]).toEqual([true, false]);
  },
);

test.for([
  ['--voter', 'majority-detect', '--triple-voters'],
  ['--voter', 'detect-over'],
  ['--voter', 'and-or', '--vote-at', 'before', '--triple-voters'],
])('approximate TMR with %s %s runs in Icarus as the original does, and survives synthesis', async (options) => {
  const box = sandbox();
  await box.json('harden', 'atmr', WATCHDOG, '-o', 'hard.v', '--effort', '0.1', '--logic-budget', '150', ...options);
  const hasAlarm = options[1].includes('detect');
  expect(await differencesInIcarus(box, hasAlarm ? COUNT_ALARMS : '')).toBe(0);
  await expectToSurvive(box, 'hard.v', 'watchdog');
});

test('without the keep rules, synthesis would remove the redundancy', async () => {
  const box = sandbox();
  await box.json('harden', 'tmr', WATCHDOG, '-o', 'hard.v');
  box.write('bare.v', box.read('hard.v').replace(/\(\*.*?\*\)/g, ''));
  expect(flipFlopsIn(await synthesised(box, 'hard.v', 'watchdog'))).toBe(15);
  expect(flipFlopsIn(await synthesised(box, 'bare.v', 'watchdog'))).toBeLessThan(15);
});

test('in Icarus, TMR rides out an upset in every cycle, but not two in one bit', async () => {
  const box = sandbox();
  await box.json('harden', 'tmr', WATCHDOG, '-o', 'hard.v');
  const copies = ['u_original.count_1_reg', 'u_replica_b.b_count_1_reg', 'u_replica_c.c_count_1_reg'];
  const upset = (copy) => `hardened.${copy} = ~hardened.${copy};`;
  expect(
    await differencesInIcarus(box, copies.map((copy, index) => `if (cycle % 3 == ${index}) ${upset(copy)}`).join(' ')),
  ).toBe(0);
  expect(await differencesInIcarus(box, upset(copies[0]) + upset(copies[1]))).toBeGreaterThan(0);
});

test.each(CASES.netlist)('ABC finds the conversions of $file equivalent to its twin', async ({ file, twin }) => {
  const box = sandbox({ 'twin.bench': fs.readFileSync(fromRoot('test/cases', twin)) });
  await box.json('convert', fromRoot('test/cases', file), '-o', 'out.bench');
  await box.json('convert', 'out.bench', '-o', 'out.blif');
  const isSequential = box.read('twin.bench').includes('DFF');
  for (const output of ['out.bench', 'out.blif'])
    expect(await abcFindsEquivalent(box, 'twin.bench', output, isSequential)).toBe(true);
});

test('awkward names stay names in Icarus, Verilator and Yosys', async () => {
  const box = sandbox();
  for (const netlist of fc.sample(netlists({ awkwardNames: true, resets: true }), 12)) {
    box.write('out.v', (await convert(netlist, 'verilog', [])).text);
    await box.succeed('iverilog', '-o', 'run', 'out.v');
    await box.succeed('verilator', '--lint-only', 'out.v');
    await box.succeed('yosys', '-q', '-p', 'read_verilog out.v; proc; write_json out.json');
    expect(Object.keys(JSON.parse(box.read('out.json')).modules.random.ports)).toHaveLength(
      read(box.read('out.v'), 'verilog').ports.length,
    );
  }
});

test.each(['', '-noexpr', '-noattr'])("reads what Yosys's write_verilog %s makes of behavioural RTL", async (flags) => {
  const box = sandbox({
    'rtl.v': `module rtl(input clk, input clear, input [3:0] step, output reg [5:0] total = 0, output over);
      always @(posedge clk) if (clear) total <= 0; else if (step != 0) total <= total + step;
      assign over = total > 40;
    endmodule`,
  });
  await box.succeed(
    'yosys',
    '-q',
    '-p',
    `read_verilog rtl.v; synth; write_verilog ${flags} gates.v; dffunmap; delete -port rtl/clk; write_blif yosys.blif`,
  );
  await box.json('convert', 'gates.v', '-o', 'ours.bench');
  box.write('yosys.blif', box.read('yosys.blif').replace(/ re clk /g, ' '));
  // Yosys lists a bus from its lowest bit, so ports are matched by name here.
  expect(await box.succeed('berkeley-abc', '-c', 'dsec yosys.blif ours.bench')).toContain('Networks are equivalent');
});
