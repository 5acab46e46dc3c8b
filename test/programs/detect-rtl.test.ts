import { expect, test } from 'vitest';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { Detector } from '../../server/src/harden/detect/detector.ts';
import { tapsOf } from '../../server/src/harden/detect/taps.ts';
import { COPY, duplicate } from '../../server/src/harden/duplicate.ts';
import { prepare } from '../../server/src/harden/prepare.ts';
import { literalOf } from '../../server/src/prove/detection/watch.ts';
import { hardenedRtl, readRtl } from '../support/rtl.ts';

const LEAF = `module leaf (input clk, input [1:0] d, output [1:0] q, output spare);
  reg [1:0] r; wire [1:0] mixed = r ^ d; always @(posedge clk) r <= mixed; assign q = ~r; endmodule\n`;

test.each([
  [
    'a register that the reset leaves out',
    'v',
    'module m(input clk, rst, output y); reg a, b; always @(posedge clk or posedge rst) if (rst) a <= 0; else {a, b} <= {a, b} + 1; assign y = a ^ b; endmodule',
  ],
  [
    'registers and instances in generate loops',
    'v',
    `${LEAF}module m(input clk, input [1:0] d, output [3:0] y, z); genvar i;
      for (i = 0; i < 2; i = i + 1) begin reg [0:2] r; always @(posedge clk) r <= {r[2], d}; leaf u (clk, {r[0], r[2]}, y[2*i +: 2]); end
      for (i = 0; i < 2; i = i + 1) leaf v (.clk(clk), .d(d), .q(z[2*i +: 2])); endmodule`,
  ],
  [
    'a list of instances, a memory, and ports declared in the body',
    'v',
    `${LEAF}module m(clk, d, y, \\z.z ); input clk; input [1:0] d; output [1:0] y; output \\z.z ; wire [1:0] w; reg [2:1] redoubt_taps [0:1];
      leaf a (clk, d, w), b (clk, w, y); always @(posedge clk) redoubt_taps[d[0]] <= w; assign \\z.z = redoubt_taps[d[1]][2]; endmodule`,
  ],
  [
    'arrays of instances',
    'v',
    `${LEAF}module m #(parameter N = 2) (input clk, input [3:0] d, output [3:0] y, z);
      leaf u [N-1:0] (.clk(clk), .d(d), .q(y)); leaf v [1:N] (clk, y, z); endmodule`,
  ],
  [
    'an enum, a struct and an array',
    'sv',
    `module m(input logic clk, rst_n, d, output logic y);
    enum logic {A, B} s; struct packed {logic p; logic [1:0] q;} t; logic [1:0] h [2]; logic [1:0][1:0] k;
    always_ff @(posedge clk or negedge rst_n) if (!rst_n) s <= B; else if (d) s <= s == A ? B : A;
    always_ff @(posedge clk) begin t.q <= t.q + 2'(s); t.p <= d; h[0] <= t.q; h[1] <= h[0]; k <= {k[0], h[1]}; end
    assign y = k[1][1]; endmodule : m`,
  ],
])('every register is watched, and no statement changes, in a text with %s', async (_, extension, text) => {
  const { verdict, text: result, warnings } = await hardenedRtl({ [`m.${extension}`]: text }, duplicate);
  expect([verdict.claims?.at(-1), warnings]).toEqual(['every output and flip-flop is compared with its own copy', []]);
  for (const [statement] of text.matchAll(/(?:always|assign)[^;]*;/g)) expect(result).toContain(statement);
});

test('added logic reads wires, variables and ports further in, and only what it reads is brought out', async () => {
  const text = `${LEAF}module m(input clk, input [1:0] d, output y); reg both, either; wire [1:0] q;
    always @* begin both = d[0] & d[1]; either = d[0] | d[1]; end leaf u (clk, {both, either}, q); assign y = (q[0] ^ q[1]) & d[0]; endmodule`;
  const read = await readRtl(text, { top: 'm' });
  const { context } = await prepare(read.netlist, duplicate, { values: {}, language: 'verilog' }, ON_THIS_THREAD, read);
  const { names } = read.netlist;
  const taps = tapsOf(read.netlist, context).map((node) => names[node]);
  expect(taps.sort().join(' ')).toBe('both d[0] d[1] either u.mixed[0] u.mixed[1] u.q[0] u.q[1] u.r[0] u.r[1] y');

  const build = (netlist, values) => {
    const detector = new Detector(netlist, COPY);
    const [both, either, mixed, r] = ['both', 'either', 'u.mixed[1]', 'u.r[1]'].map((name) => names.indexOf(name));
    detector.watch({ when: [literalOf(both), literalOf(either, true)] });
    detector.watch({ when: [], odd: [mixed, r, both].map((node) => literalOf(node)) });
    return { ...detector.construct(values), notes: [] };
  };
  const { verdict, text: result } = await hardenedRtl(text, { ...duplicate, build }, {}, { top: 'm' });
  expect(verdict.status).toBe('proved');
  expect(Array.from(result.matchAll(/assign redoubt_taps\S* = (.*);/g), ([, net]) => net)).toEqual([
    'both',
    'either',
    'r[1]',
    'mixed[1]',
  ]);
});

test('what depends on a register that cannot be brought out is named, and the rest is watched', async () => {
  const hidden = 'always @(posedge clk) begin : b reg t; a <= t; t = !t; end';
  const { verdict, warnings, measures } = await hardenedRtl(
    `module m(input clk, d, output reg a, c); ${hidden} always @(posedge clk) c <= c + d; endmodule`,
    duplicate,
  );
  expect([verdict.status, verdict.claims.join().includes('every output'), measures.residual.value > 0]).toEqual([
    'proved',
    false,
    true,
  ]);
  expect(warnings).toEqual([expect.stringMatching(/^not watched: 'a', 'b.t'. Added logic cannot read 'b.t'/)]);
  await expect(hardenedRtl(`module m(input clk, output reg a); ${hidden} endmodule`, duplicate)).rejects.toThrow(
    "cannot read 'b.t'",
  );
});

test.each([
  ['(input [1:0] a, output [1:0] y)', { twoRail: true }, 'a y alarm'],
  ['(input [1:0] a, output [1:0] y)', { registered: true, twoRail: true }, 'a y clk alarm'],
  [
    '#(parameter alarm = 1, clk = 2) (input [1:0] a, output [1:0] y)',
    { registered: true },
    'a y redoubt_clk redoubt_alarm',
  ],
  ['(input [1:0] a, output [1:0] y, input alarm)', {}, 'a y alarm redoubt_alarm'],
])('the added ports of %s with %o come last, under free names', async (header, values, ports) => {
  const { verdict, text } = await hardenedRtl(
    `module m ${header}; wire [1:0] u_core = -a; assign y = u_core + 1; endmodule`,
    duplicate,
    values,
  );
  expect(verdict.status).toBe('proved');
  expect(/^module m .*\((.*)\);/m.exec(text)[1]).toBe(ports.replaceAll(' ', ', '));
});

test('no value is left to synthesis, which would raise the alarm', async () => {
  const { verdict, text, warnings } = await hardenedRtl(
    `module inner(input [1:0] s, output reg y); always @* begin y = 1'bx;
        (* parallel_case, full_case *) case (1'b1) s[0]: y = 1; s[1]: y = !s[0]; endcase end endmodule
      module m(input clk, input [1:0] s, output y, output reg q); inner u (s, y);
        always @(posedge clk) case (s) // synopsys full_case parallel_case
          0: q <= 1; 1: q <= 0; // mine
        endcase endmodule`,
    duplicate,
    {},
    { top: 'm' },
  );
  const added = text.slice(text.indexOf('module m_core'));
  expect([verdict.status, warnings]).toEqual(['proved', [expect.stringContaining("an assigned 'x' is 0")]]);
  expect(added).not.toMatch(/y = 1'bx|\bfull_case|\bparallel_case/);
  expect(added).toContain('// mine');
});
