import { expect, test } from 'vitest';
import { tmr } from '../../server/src/harden/tmr.ts';
import { outputTrace } from '../support/naive.ts';
import { hardenedRtl, readRtl } from '../support/rtl.ts';

const WORDS = Array.from({ length: 40 }, (_, time) => (time * 2654435761) >>> 7);

const hardened = (files, spec, scheme = tmr) => hardenedRtl(files, scheme, {}, spec);

test.each([
  [
    'an escaped name, and an initial value that reads it',
    'v',
    'module m(input clk, output reg [1:0] y); reg [1:0] \\a.b ; initial begin \\a.b = 1; y = \\a.b + 1; end always @(posedge clk) begin \\a.b <= y + 1; y <= \\a.b ; end endmodule',
  ],
  [
    'a register that only ever takes a constant',
    'v',
    'module m(input clk, d, output y); reg a = 1, b = 1; always @(posedge clk) begin a <= 0; b <= b + d; end assign y = a ^ b; endmodule',
  ],
  [
    'ports declared in the body',
    'v',
    'module m(clk, d, q); parameter W = 2; input clk; input [W-1:0] d; output [W-1:0] q; reg [W-1:0] q = 1; always @(posedge clk) if (d[0]) q <= q + d; endmodule',
  ],
  [
    'blocking assignments',
    'v',
    'module m(input clk, d, output reg y); reg [1:0] n = 0; always @(posedge clk) begin n = n + d; y <= n == 3; end endmodule',
  ],
  [
    'a register in two blocks, and a dead bit',
    'v',
    'module m(input clk, d, e, output y); reg [2:0] r = 0; always @(posedge clk) if (e) r[0] <= d; always @(posedge clk) if (d) r[2:1] <= r[1:0] + 1; assign y = r[1]; endmodule',
  ],
  [
    'a generate block, and an initial block',
    'v',
    '`default_nettype none\nmodule m(input wire clk, output wire [1:0] y); generate if (1) begin : g reg [1:0] n; initial n = 2; always @(posedge clk) n <= n + 1; assign y = n; end endgenerate endmodule',
  ],
  [
    'a task, and a macro that reads',
    'v',
    '`define NEXT (n + d)\nmodule m(input clk, d, output reg [1:0] n); task step; n <= `NEXT; endtask always @(posedge clk) step; endmodule',
  ],
  [
    'a parameter that needs a function',
    'v',
    'module m(a, y); function integer twice(input integer n); twice = 2 * n; endfunction localparam H = 1; parameter W = twice(H); input [W-1:0] a; output [W-1:0] y; assign y = a + 1; endmodule',
  ],
  [
    'an enum, a struct and an array',
    'sv',
    `module m(input logic clk, rst_n, d, output logic y);
    enum logic {A, B} s; struct packed {logic p; logic [1:0] q;} t; logic [1:0] h [2];
    always_ff @(posedge clk or negedge rst_n) begin
      if (!rst_n) begin s <= B; t <= '0; h <= '{default: 0}; end
      else if (d) begin s <= s == A ? B : A; t.q <= t.q + 1; t.p <= s; end
      else begin h[0] <= t.q; h[1] <= h[0]; end
    end
    assign y = ^h[1] ^ t.p; endmodule : m`,
  ],
])('TMR keeps a text with %s', async (_, extension, text) => {
  const {
    read,
    verdict,
    measures,
    text: result,
    warnings,
  } = await hardened({ [`m.${extension}`]: `${text} // the user's own` });
  expect([verdict.status, measures.residual, warnings.filter((warning) => !warning.includes('voters'))]).toEqual([
    'proved',
    { value: 0 },
    [],
  ]);
  expect(result).toMatch(/endmodule( : m_core)? \/\/ the user's own/);
  const { netlist } = await readRtl({ [`m.${extension}`]: result }, { isRtl: true });
  expect([netlist.name, outputTrace(netlist, WORDS)]).toEqual(['m', outputTrace(read.netlist, WORDS)]);
});

test('the file keeps its line ends, its comments and its other modules', async () => {
  const text =
    '// head\r\nmodule other(input a, output y); assign y = -a; endmodule\r\nmodule m(input clk, d,\r\n  output reg q // out\r\n);\r\n  always @(posedge clk) q <= q + d; // body\r\nendmodule\r\n// tail\r\n';
  const { text: result } = await hardened({ 'm.v': text });
  expect(result).not.toMatch(/(?<!\r)\n/);
  for (const part of ['// head', text.split('\r\n')[1], '// out', 'q_raw <= q + d;', '// body', '// tail'])
    expect(result).toContain(part);
});

test('the result takes the parameter values that it was built with, and no others', async () => {
  const text =
    'module m #(parameter W = 2, parameter [1:0] K = -1) (input [W-1:0] a, output [W-1:0] y); assign y = a + K; endmodule';
  const { text: result } = await hardened(text, { parameters: { W: '3' } });
  expect((await readRtl(result)).netlist.inputs).toHaveLength(3);
  expect((await readRtl(result, { parameters: { K: '3' } })).messages).toEqual([]);
  expect((await readRtl(result, { parameters: { K: '1' } })).messages).toEqual([
    expect.stringContaining('m_was_hardened_for_another_value_of_K'),
  ]);
});

test('a replica that is wrong is refuted in the text, and nothing is delivered', async () => {
  const broken = {
    ...tmr,
    build(netlist, ...rest) {
      const built = tmr.build(netlist, ...rest);
      const flipFlop = built.netlist.flipFlops.at(-1);
      flipFlop.next = flipFlop.node;
      return built;
    },
  };
  const { verdict, text } = await hardened(
    'module m(input clk, output reg [1:0] n = 0); always @(posedge clk) n <= n + 1; endmodule',
    {},
    broken,
  );
  expect([verdict.status, text]).toEqual(['refuted', undefined]);
});

test.each([
  ['module m(input e, d, output reg q); always @* if (e) q = d; endmodule', 'it has a latch'],
  [
    'module m(input clk, rst, output reg a, b); always @(posedge clk or posedge rst) if (rst) a <= 0; else {a, b} <= {a, b} + 1; endmodule',
    "'b' is left out",
  ],
  [
    'module m(input clk, output [1:0] y); genvar i; for (i = 0; i < 2; i = i + 1) begin : g reg r; always @(posedge clk) r <= !r; assign y[i] = r; end endmodule',
    "'r' is in a generate loop",
  ],
])('%s is refused with a reason', async (text, reason) => {
  await expect(hardened(text)).rejects.toThrow(reason);
});
