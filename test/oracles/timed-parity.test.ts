import { expect, test } from 'vitest';
import { sandbox } from '../support/cli.ts';

const design = (name, edge) => `module ${name} (clk, a, y);
  input clk;
  input [1:0] a;
  output [1:0] y;
  wire d0, d1, carry;
  reg q0 = 0, q1 = 0;
  xor (d0, q0, a[0]);
  and (carry, q0, a[1]);
  xor (d1, q1, carry);
  not (y[0], q0);
  nand (y[1], q1, a[1]);
  always @(${edge} clk) q0 <= d0;
  always @(${edge} clk) q1 <= d1;
endmodule
`;

/** The gates have no delay, so the inputs change as late as the budget lets a path end. */
const bench = ({ period, quietFrom, clockShift }, edge) => `\`timescale 1ps / 1ps
module bench;
  reg phase = 0, detector_clk = 0, wrong;
  reg [1:0] a = 0;
  wire clk = ${edge === 'posedge' ? 'phase' : '!phase'};
  wire [1:0] y, good;
  wire alarm;
  integer alarms = 0, errors = 0;
  counter hard (.clk(clk), .a(a), .y(y), .detector_clk(detector_clk), .alarm(alarm));
  plain original (.clk(clk), .a(a), .y(good));
  always #${period / 2} phase = !phase;
  initial begin
    #${period / 2 + period + clockShift} detector_clk = 1;
    forever #${period / 2} detector_clk = !detector_clk;
  end
  always @(posedge phase) #${quietFrom - 1} a = $random;
  always @(posedge phase) if (y !== good) errors = errors + 1;
  always @(posedge detector_clk) if (alarm !== 0) alarms = alarms + 1;

  task report(input integer cycles);
    begin
      repeat (cycles) @(posedge phase);
      $display("%0d %0d", alarms, errors > 0);
      alarms = 0;
    end
  endtask
  task strike(input integer start, input integer width);
    begin
      #start wrong = !hard.u_core.d0;
      force hard.u_core.d0 = wrong;
      #width release hard.u_core.d0;
      report(8);
    end
  endtask
  initial begin
    report(200);
    strike(10, 100);
    strike(${period - 100}, 150);
    report(20);
    $finish(0);
  end
endmodule
`;

test.each(['posedge', 'negedge'])('in Icarus, on %s, only a late pulse raises the alarm', async (edge) => {
  const box = sandbox({ 'counter.v': design('counter', edge), 'plain.v': design('plain', edge) });
  const { timing } = await box.json('harden', 'timed-parity', 'counter.v', '--injections', '2000', '-o', 'hard.v');
  box.write('bench.v', bench(timing, edge));
  await box.succeed('iverilog', '-o', 'bench.vvp', 'hard.v', 'plain.v', 'bench.v');
  const lines = (await box.succeed('vvp', '-n', 'bench.vvp')).trim().split('\n');
  // Alarms, and whether an output has been wrong: with no fault, an early pulse, a captured one, and no fault again.
  expect(lines).toEqual(['0 0', '0 0', '1 1', '0 1']);
  expect(box.read('hard.sdc')).toContain(`-name detector_clock -period ${timing.period / 1000} `);
});
