import { expect, test } from 'vitest';
import { sandbox } from '../support/cli.ts';
import { read } from '../support/designs.ts';
import { outputTrace } from '../support/naive.ts';

const REGISTERS = `module m(input clk, r, e, d, output reg a, b, c, f, g, output one);
  assign one = 1;
  always @(posedge clk) if (!e) a <= d;
  always @(posedge clk) if (r) b <= 1; else if (e) b <= d;
  always @(posedge clk) if (e) c <= r ? d : 1'b0;
  always @(posedge clk) if (r) f <= 0; else f <= d;
  always @(posedge clk or negedge r) if (!r) g <= 1; else if (e) g <= d;
endmodule`;

test("Yosys's BLIF, with its flip-flop cells and implied constants, is the design that it was made from", async () => {
  const box = sandbox({ 'm.v': REGISTERS });
  await box.succeed('yosys', '-q', '-p', 'read_verilog m.v; synth; write_blif -impltf m.blif');
  const blif = box.read('m.blif');
  expect(blif.match(/(?<=^\.subckt \$_)[A-Z]+/gm).sort()).toEqual(['DFFE', 'DFFE', 'SDFF', 'SDFFCE', 'SDFFE']);
  const vectors = Array.from({ length: 64 }, (_, cycle) => ((cycle * cycle + 5 * (cycle >> 3)) >> 1) % 8);
  expect(outputTrace(read(blif, 'blif'), vectors)).toEqual(outputTrace(read(REGISTERS, 'verilog'), vectors));
});

const TWO_WRITES = `module m(input clk, rst, go, input [1:0] a, input [3:0] d, output [3:0] q);
  localparam IDLE = 0, LOAD = 1, DONE = 2;
  reg [1:0] state;
  reg [3:0] words [0:3];
  always @(posedge clk)
    if (rst) state <= IDLE;
    else case (state)
      IDLE: if (go) state <= LOAD;
      LOAD: begin words[a] <= d; words[~a] <= ~d; state <= DONE; end
      DONE: state <= IDLE;
    endcase
  assign q = words[a];
endmodule`;

test('a state machine whose block writes a memory twice goes through synthesis with all its flip-flops', async () => {
  const box = sandbox({ 'm.v': TWO_WRITES });
  await box.json('harden', 'fsm-duplicate', 'm.v', '-o', 'hard.v', '--threads', '1');
  await box.succeed(
    'yosys',
    '-q',
    '-p',
    'read_verilog hard.v; synth -flatten -top m; select -assert-count 20 t:$_*DFF*',
  );
});
