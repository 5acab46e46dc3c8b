import { expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { QUICK_BUILD } from '../support/against-verilator.mjs';
import { execute, sandbox } from '../support/cli.ts';
import { expectToSurvive } from '../support/oracles.ts';
import { watchedRtl } from '../support/watched-rtl.mjs';

const ARITHMETIC = `module m(input clk, rst, input [31:0] a, b, output [31:0] sum, product, output reg [31:0] total);
  assign sum = a + b;
  assign product = a[7:0] * b[7:0];
  always @(posedge clk) if (rst) total <= 0; else total <= total - a;
endmodule`;

/** Runs `stimulus` in each of some cycles, and counts those in which each of `counted` is not 0. */
const testbench = (declarations, stimulus, counted) => `module testbench;
  reg clk = 0; integer cycle, ${counted.map((_, at) => `n${at} = 0`).join(', ')};
  ${declarations}
  initial begin
    for (cycle = 0; cycle < 400; cycle = cycle + 1) begin
      #1 ${stimulus}
      #1 ${counted.map((condition, at) => `if ((${condition}) !== 0) n${at} = n${at} + 1;`).join(' ')}
      #1 clk = 1;
      #1 clk = 0;
    end
    $display("counts${' %0d'.repeat(counted.length)}", ${counted.map((_, at) => `n${at}`).join(', ')});
    $finish;
  end
endmodule`;

async function countsInIcarus(box, ...parts) {
  box.write('testbench.v', testbench(...parts));
  await box.succeed('iverilog', '-o', 'run', 'testbench.v', 'hard.v');
  return /counts (.*)/
    .exec(await box.succeed('vvp', 'run'))[1]
    .split(' ')
    .map(Number);
}

test('residue is silent in Icarus when sums wrap, flags each upset, and survives synthesis', async () => {
  const box = sandbox({ 'm.v': ARITHMETIC });
  expect((await box.json('harden', 'residue', 'm.v', '-o', 'hard.v')).figures.operatorsChecked.after).toBe(3);
  const declarations =
    'reg [31:0] a, b; wire [31:0] sum; wire alarm; m dut(.clk(clk), .rst(cycle == 0), .a(a), .b(b), .sum(sum), .alarm(alarm));';
  const inputs = 'a = cycle % 7 ? $random : -1; b = cycle % 5 ? $random : -1;';
  const [alarms, wraps] = await countsInIcarus(box, declarations, inputs, ['alarm', 'sum < a']);
  const upset = 'if (cycle % 4 == 3) dut.u_core.total = dut.u_core.total ^ (1 << cycle / 4 % 32);';
  expect([alarms, wraps > 100, await countsInIcarus(box, declarations, inputs + upset, ['alarm'])]).toEqual([
    0,
    true,
    [100],
  ]);
  await box.succeed('verilator', '--lint-only', 'hard.v');
  await expectToSurvive(box, 'hard.v', 'm');
});

test.concurrent.for(['implications', 'parity'])(
  '%s is quiet in Icarus while a case is on X, and alert once it is not',
  async (scheme, context) => {
    const box = sandbox(
      {
        'm.v': `module m(input clk, write, input [1:0] data, output reg off, on);
      reg [1:0] mode;
      always @(posedge clk) if (write) mode <= data;
      always @* case (mode) 0: {off, on} = 2'b10; 1, 2, 3: {off, on} = 2'b01; default: {off, on} = 2'b00; endcase
    endmodule`,
      },
      context,
    );
    await box.json('harden', scheme, 'm.v', '--budget', '150', '-o', 'hard.v');
    const declarations = "wire alarm; m dut(.clk(clk), .write(cycle > 9), .data(2'd0), .alarm(alarm));";
    const stimulus = 'if (cycle == 300) force dut.u_core.off = 0;';
    expect(await countsInIcarus(box, declarations, stimulus, ['alarm && cycle < 300', 'alarm'])).toEqual([0, 100]);
  },
);

const WATCHDOG = fromRoot('examples/watchdog.v');
const DRIVEN = `reg rst_n = 1, enable = 0, kick = 0; wire alarm;
  watchdog dut(.clk(clk), .rst_n(rst_n), .enable(enable), .kick(kick), .count(), .bite(), .alarm(alarm)`;
const RANDOMLY =
  'if (cycle % 9 == 0) begin rst_n = 0; #1; end rst_n = cycle % 100 != 0; enable = $random % 8 != 0; kick = $random % 16 == 0;';

test('each step of a self-exercising checker raises the alarm in Icarus, in reset too, and no other value does', async () => {
  const box = sandbox();
  const { proof } = await box.json('harden', 'assertions', WATCHDOG, '--self-test', '--budget', '250', '-o', 'hard.v');
  const steps = Number(/1 to (\d+) each raise/.exec(proof.claims.join())[1]);
  const declarations = `reg [${31 - Math.clz32(steps + 1)}:0] step; ${DRIVEN}, .alarm_test(step));`;
  const stimulus = `${RANDOMLY} step = cycle % ${steps + 2};`;
  const counted = [`alarm !== (step > 0 && step <= ${steps})`, 'alarm'];
  const [wrong, alarms] = await countsInIcarus(box, declarations, stimulus, counted);
  expect([steps > 1, wrong, alarms > 0]).toEqual([true, 0, true]);
});

test('exported assertions hold in Verilator, and fail on a design that breaks them', async () => {
  const box = sandbox({ 'testbench.v': testbench(`${DRIVEN});`, RANDOMLY, ['alarm']) });
  await box.json('harden', 'implications', WATCHDOG, '--budget', '200', '-o', 'hard.v', '--sva', 'rules.sv');
  expect(box.read('rules.sv')).toContain('|=>');
  const broken = box
    .read('hard.v')
    .replace(
      /\b(?:and|nor) +\((bit1_next), ([^)]*)\);/,
      (gate, net) => `${gate.replace(net, 'right')} assign ${net} = right ^ ($test$plusargs("broken") != 0);`,
    );
  box.write('hard.v', broken);
  const flags = ['--binary', '--assert', '-Wno-lint', '--top-module', 'testbench', ...QUICK_BUILD];
  await box.succeed('verilator', ...flags, 'testbench.v', 'hard.v', 'rules.sv');
  expect(await box.succeed(box.at('obj_dir/Vtestbench'), '+verilator+rand+reset+1')).toContain('counts 0');
  expect((await execute(box.at('obj_dir/Vtestbench'), ['+broken'])).stdout).toMatch(/Assertion failed.*rule_\d/);
});

test.concurrent.for([
  ['duplicate', 'rtl/alu.v', '--registered'],
  ['partial-duplicate', 'fsm/uart_rx.v', '--two-rail', '--effort=0.05', '--budget=60'],
])('the alarm of %s on %s is quiet from an unknown start, and after synthesis', async ([scheme, file, ...options]) => {
  const settings = { options, cycles: 500, tools: ['icarus', 'yosys'] };
  const { outcomes } = await watchedRtl(scheme, [fromRoot('test/cases', file)], settings);
  expect(outcomes).toEqual({ icarus: 'quiet', yosys: 'quiet' });
});
