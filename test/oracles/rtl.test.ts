import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { againstVerilator } from '../support/against-verilator.mjs';
import { sandbox } from '../support/cli.ts';
import { DEFAULT_RUNS, SCHEME_RUNS } from '../support/hardening.ts';
import { expectToSurvive } from '../support/oracles.ts';

const caseFile = (name) => fromRoot('test/cases', name);
const CASES = ['rtl', 'fsm', 'redundancy'].flatMap((folder) =>
  fs.readdirSync(caseFile(folder)).map((name) => `${folder}/${name}`),
);

test.concurrent.each(CASES)('our netlist of %s runs as Verilator runs its source', async (name) => {
  const { difference, toggled } = await againstVerilator([caseFile(name)]);
  expect([difference, toggled > 0]).toEqual([undefined, true]);
});

test('the comparison notices a netlist that is wrong', async () => {
  const text =
    'module m(input clk, input [3:0] a, output reg [3:0] y); always @(posedge clk) y <= a + `STEP; endmodule';
  const { at } = sandbox({ 'm.v': `\`ifndef STEP\n\`define STEP 1\n\`endif\n${text}` });
  expect((await againstVerilator([at('m.v')], { verilatorArgs: ['-DSTEP=2'] })).difference).toContain('in cycle 1');
});

const DESIGNS = [
  {
    file: 'fsm/uart_rx.v',
    top: 'uart_rx',
    ports: 'clk, reset, in[0], in[1] | in[2] & in[3], OUT[7:0], OUT[8], OUT[9]',
    width: 10,
    upset: 'state_raw[1]',
  },
  {
    file: 'rtl/alu.v',
    top: 'alu',
    ports: 'clk, !reset, in[0], in[3:1], in[9:4], in[15:10], OUT[5:0], OUT[6], OUT[8:7]',
    width: 9,
    upset: 'flags_raw[0]',
  },
];

async function inIcarus(box, { file, top, ports, width }, everyCycle = '') {
  const hasAlarm = /, alarm\);$/m.test(box.read('hard.v'));
  box.write('golden.v', fs.readFileSync(caseFile(file), 'utf8').replace(`module ${top}`, 'module golden'));
  box.write(
    'testbench.v',
    `module testbench;
      reg clk = 0, reset = 0; reg [15:0] in; wire [${width - 1}:0] wanted, found; tri0 alarm; integer cycle, differences = 0, changes = 0;
      golden original (${ports.replaceAll('OUT', 'wanted')});
      ${top} hardened (${ports.replaceAll('OUT', 'found')}${hasAlarm ? ', alarm' : ''});
      always @(wanted) changes = changes + 1;
      initial begin
        for (cycle = 0; cycle < 10000; cycle = cycle + 1) begin
          #1 reset = cycle % 1000 == 0; in = $random;
          #1 if (!reset) begin ${everyCycle} end
          #1 if (cycle > 0) differences = differences + (found !== wanted || ^wanted === 1'bx || alarm !== 0);
          #1 clk = 1;
          #1 clk = 0;
        end
        $display("%0d %0d", differences, changes);
      end
    endmodule`,
  );
  await box.succeed('iverilog', '-g2005', '-o', 'run', 'testbench.v', 'golden.v', 'hard.v');
  const [differences, changes] = (await box.succeed('vvp', 'run')).split(' ').map(Number);
  expect(changes).toBeGreaterThan(100);
  return differences;
}

// It takes only designs with few inputs and flip-flops.
const CGP = SCHEME_RUNS.find(({ title }) => title === 'atmr cgp');

test('a small design with cgp is proved, and survives synthesis', async () => {
  const box = sandbox();
  const result = await box.json('harden', 'atmr', fromRoot('examples/latch_valve.v'), '-o', 'hard.v', ...CGP.options);
  expect([result.verdict, result.residual < 1]).toEqual(['proved', true]);
  await box.succeed('iverilog', '-g2005', '-o', 'run', 'hard.v');
  await expectToSurvive(box, 'hard.v', 'latch_valve');
});

describe.each(DESIGNS)('$top', (design) => {
  // The designs take the schemes in turn. The methods of one reach RTL by one way; REDOUBT_ALL_SCHEMES=1 takes each.
  test.concurrent.for(
    SCHEME_RUNS.filter((run) => run !== CGP && (process.env.REDOUBT_ALL_SCHEMES || DEFAULT_RUNS.includes(run))).filter(
      (run, at) => run.name === 'tmr' || at % DESIGNS.length === DESIGNS.indexOf(design),
    ),
  )('with $title is proved, runs as the original does, and survives synthesis', async ({ name, options }, context) => {
    const box = sandbox({}, context);
    expect((await box.json('harden', name, caseFile(design.file), '-o', 'hard.v', ...options)).verdict).toBe('proved');
    expect(await inIcarus(box, design)).toBe(0);
    await box.succeed('verilator', '--lint-only', 'hard.v');
    await expectToSurvive(box, 'hard.v', design.top);
  });

  test("with TMR rides out an upset of the user's register in every cycle", async () => {
    const box = sandbox();
    await box.json('harden', 'tmr', caseFile(design.file), '-o', 'hard.v');
    const bit = `hardened.u_core.${design.upset}`;
    expect(await inIcarus(box, design, `${bit} = !${bit};`)).toBe(0);
  });
});

test('an enum that Icarus reads is still read when it is hardened', async () => {
  const box = sandbox({
    'm.sv': `module m(input logic clk, go, output logic y); typedef enum logic [1:0] {A, B, C} phase; phase s;
      always_ff @(posedge clk) if (go) s <= B; else if (s == B) s <= C; else s <= A; assign y = s == C; endmodule`,
  });
  await box.json('harden', 'tmr', 'm.sv', '-o', 'hard.sv');
  await box.succeed('iverilog', '-g2012', '-o', 'run', 'hard.sv');
  await box.succeed('verilator', '--lint-only', 'hard.sv');
});

test('other parameter values stop Icarus, Verilator and Yosys, with a message', async () => {
  const box = sandbox({ 'user.v': 'module user; alu #(.WIDTH(8)) u(); endmodule' });
  await box.json('harden', 'tmr', caseFile('rtl/alu.v'), '-o', 'hard.v');
  for (const command of [
    ['iverilog', '-o', 'run', 'user.v', 'hard.v'],
    ['verilator', '--lint-only', '-Wno-fatal', 'user.v', 'hard.v'],
    ['yosys', '-q', '-p', 'read_verilog user.v hard.v; synth -top user'],
  ])
    await expect(box.succeed(...command)).rejects.toThrow('alu_was_hardened_for_another_value_of_WIDTH');
});
