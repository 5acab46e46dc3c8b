import { expect, test } from 'vitest';
import { sandbox } from '../support/cli.ts';
import { registerCase, withRegisters } from '../support/registers.ts';
import { readRtl } from '../support/rtl.ts';

const CYCLES = 3000;
/** By then every word has been written. */
const FIRST_UPSET = 300;
const RESETS = { rst: '', rst_n: '!' };

/** Runs the result beside its original from an unknown start. Each upset is taken back after a moment, so none add up. */
function testbench(top, { ports }, sites) {
  const inputs = ports.filter(({ name, direction }) => direction === 'input' && name !== 'clk');
  const outputs = ports.filter(({ direction }) => direction === 'output').map(({ name }) => name);
  const connections = ['clk', ...inputs.map(({ name }) => name)].map((name) => `.${name}(${name})`);
  const data = (copy) => `{${outputs.filter((name) => name !== 'alarm').map((name) => `${copy}.${name}`)}}`;
  const flip = `case (cycle % ${sites.length}) ${sites.map((site, at) => `${at}: hit.${site} = ~hit.${site};`).join('\n')} endcase`;
  return `module testbench;
  reg clk = 0;
  ${inputs.map(({ name, nodes }) => `reg [${nodes.length - 1}:0] ${name};`).join(' ')}
  golden_${top} good (${connections});
  ${top} hit (${connections});
  wire differs = ${data('good')} !== ${data('hit')};
  wire alarm = ${outputs.includes('alarm') ? 'hit.alarm !== 0' : 0};
  integer cycle, wrong = 0, falseAlarms = 0, silent = 0, flagged = 0, spread = 0, unknown = 0;
  initial begin
    for (cycle = 0; cycle < ${CYCLES}; cycle = cycle + 1) begin
      #5 ${inputs.map(({ name }) => `${name} = ${name in RESETS ? `${RESETS[name]}(cycle < 2)` : '$random'};`).join(' ')}
      #5 wrong = wrong + differs; falseAlarms = falseAlarms + alarm;
      if (cycle >= ${FIRST_UPSET}) begin
        unknown = unknown + (^${data('good')} === 1'bx);
        ${flip}
        #5 spread = spread + differs; flagged = flagged + alarm; silent = silent + (differs && !alarm);
        ${flip}
      end
      #5 clk = 1;
      #5 clk = 0;
    end
    $display("%0d %0d %0d %0d %0d %0d", wrong, falseAlarms, unknown, silent, spread > 0, flagged > 0);
  end
endmodule`;
}

test.concurrent.for([
  ['packet_fifo', 'register-tmr', {}],
  ['packet_fifo', 'register-duplicate', {}],
  ['styles', 'register-tmr', { mismatch: true }],
  ['styles', 'register-parity', {}],
  ['styles', 'register-ecc', {}],
  ['packet_fifo', 'register-ecc', { code: 'daec' }],
])(
  '%s with %s %j has its effect in Icarus, and keeps each flip-flop in Yosys',
  async ([top, scheme, values], context) => {
    const original = registerCase(`${top}.v`);
    const { text, leftOut } = await withRegisters(original, scheme, values);
    const { netlist, flipFlops } = await readRtl(text, { top });
    const box = sandbox(
      {
        'hard.v': text,
        'golden.v': original.replace(/\b(packet_fifo|styles|lane)\b(?= (#|u|\())/g, 'golden_$1'),
        'testbench.v': testbench(
          top,
          netlist,
          flipFlops.filter((name) => !name.includes('_valid[')),
        ),
      },
      context,
    );
    await box.succeed('iverilog', '-g2005', '-s', 'testbench', '-o', 'run', 'testbench.v', 'golden.v', 'hard.v');
    const detects = /parity|duplicate/.test(scheme);
    const counts = (await box.succeed('vvp', '-n', 'run')).trim().split(' ').map(Number);
    expect([leftOut, counts]).toEqual([[], [0, 0, 0, 0, Number(detects), Number(detects || 'mismatch' in values)]]);

    await box.succeed('verilator', '--lint-only', '--no-timing', '-Wno-WIDTH', '-Wno-LITENDIAN', 'hard.v');
    const script = `read_verilog hard.v; synth -flatten -top ${top}; write_json synthesised.json`;
    await box.succeed('yosys', '-q', '-p', script);
    const cells = Object.values(JSON.parse(box.read('synthesised.json')).modules[top].cells);
    // Each plain copy may have one flip-flop for its equal top bits.
    const mayMerge = flipFlops.filter((name) => scheme === 'register-tmr' && /^extended.\[[23]\]/.test(name));
    expect(cells.filter(({ type }) => /DFF/.test(type)).length).toBe(flipFlops.length - mayMerge.length);
    expect(cells.filter(({ type }) => /LATCH|ALDFF/.test(type))).toEqual([]);
  },
);
