import { expect, test } from 'vitest';
import { sandbox } from '../support/cli.ts';

const FILE = `it's "é" $(exit)\t\`x\`/synthesis translate_off.v`;
const NAMES = { TOP: 'a;b$&<i>', CLK: '$end[exit]{', GO: '1', D: 'x#y=,(', Q: 'module', STATE: 'c*/d//', P: 'p=\\' };
const spelt = (text) => text.replace(/\b(TOP|CLK|GO|D|Q|STATE|P)\b/g, (key) => `\\${NAMES[key]} `);
const DESIGN = `module TOP(input CLK, rst, GO, input [1:0] D, output y, output reg [1:0] Q);
  parameter P = 1;
  localparam IDLE = 0, RUN = 1, DONE = 2;
  reg [1:0] STATE;
  always @(posedge CLK)
    if (rst) STATE <= IDLE;
    else case (STATE)
      IDLE: if (GO) STATE <= RUN;
      RUN: STATE <= DONE;
      DONE: STATE <= IDLE;
    endcase
  always @(posedge CLK) Q <= rst ? 0 : Q + D;
  constructor u(STATE[P], Q[0], y);
endmodule
module constructor(input a, b, output y); assign y = a & b; endmodule
`;
const BENCH = `module tb; reg clk = 0; reg [3:0] n = 0; TOP dut(clk, n < 2, n[0], n[2:1], , );
  always #5 clk = !clk; always @(negedge clk) n <= n + 1;
  initial begin $dumpfile("run.vcd"); $dumpvars(1, dut); #158 $finish; end endmodule`;
/** Timing commands that do nothing, but for printing the ports that they name. */
const TIMING_TOOL = `proc get_ports {pattern} { puts [subst -nocommands -novariables $pattern] }
  foreach name {create_clock set_max_delay set_min_delay set_dont_touch get_pins get_cells} { proc $name args {} }
  source timed.sdc`;

test('odd names of nets and files stay text in every file that is written', async () => {
  const box = sandbox({ [FILE]: spelt(DESIGN), 'tb.v': spelt(BENCH), 'tool.tcl': TIMING_TOOL });
  const run = (...args) => box.json(...args, '--threads', '1');

  await run('convert', FILE, '-o', 'gates.v');
  await run('harden', 'tmr', FILE, '-o', 'tmr.v');
  await box.succeed('iverilog', '-o', 'tb.vvp', 'tb.v', 'tmr.v');
  await box.succeed('vvp', 'tb.vvp');
  const { sampling } = await run('analyze', 'gates.v', '--workload', 'run.vcd');
  expect(sampling.workload).toMatchObject({ undriven: [], notes: [] });

  box.write('edit.diff', (await box.redoubt('harden', 'fsm-hamming', FILE, '--diff', '--threads', '1')).stdout);
  await box.succeed('git', 'apply', '--check', 'edit.diff');
  await box.succeed('patch', '-p1', '-i', 'edit.diff');
  expect(box.read(FILE)).toContain('\\c*/d//_raw ');
  box.write('edited.v', box.read(FILE));

  for (const file of ['gates.bench', 'gates.blif']) {
    await run('convert', 'gates.v', '-o', file);
    expect(await box.succeed('berkeley-abc', '-c', `read ${file}; print_stats`)).toMatch(/i\/o = +[45]\/ +3 +lat = +4/);
  }

  await run('harden', 'implications', 'gates.v', '--budget', '60', '--sva', 'rules.sv', '-o', 'watched.v');
  await box.succeed('verilator', '--lint-only', '--assert', '-Wno-fatal', 'watched.v', 'rules.sv');

  await run('harden', 'timed-parity', 'gates.v', '--injections', '500', '--derating', '0.05', '-o', 'timed.v');
  expect(await box.succeed('yosys', '-q', '-c', 'tool.tcl')).toContain(`${NAMES.CLK}\n`);
  for (const file of ['tmr.v', 'edited.v', 'watched.v', 'gates.blif'])
    await box.succeed('yosys', '-q', '-p', 'hierarchy -check', '-f', file.endsWith('.v') ? 'verilog' : 'blif', file);

  await run('harden', 'partial-mask', 'gates.v', '--curve', '-o', 'curve.svg');
  expect(box.read('curve.svg')).toContain('a;b$&#38;&#60;i&#62;');

  await run('inject', 'gates.v', '--replay', 'module[0]_reg', '-o', 'replay.vcd');
  expect(box.read('replay.vcd').match(/^\$var .*/gm)).toEqual(
    expect.not.arrayContaining([expect.not.stringMatching(/^\$var wire \d+ \S+ [^$\s]\S*( \[\d+:\d+\])? \$end$/)]),
  );
});
