import { expect, test } from 'vitest';
import { watchedEndpoints } from '../../server/src/harden/detect/options.ts';
import { selectedIn } from '../../server/src/lsp/selection.ts';
import { readRtl } from '../support/rtl.ts';

const TEXT = `
module station(input clk, input [1:0] a, b, output [1:0] sum, output odd, output reg [1:0] held, output [1:0] late, output wide);
  wire [1:0] both = a & b;
  reg [1:0] count;
  reg seen;
  assign sum = both + count;
  assign odd = seen ^ (a[0] | b[1]);
  always @(posedge clk) begin
    if (both[0]) count <= count + 1;
    held[0] <= a[1] ^ seen;
    held[1] <= b[1];
  end
  always @(posedge clk) seen <= ~seen | b[0];
  // A remark.
  delay u_delay(.clk(clk), .d(a), .q(late));
  sticky #(1) u_sticky(.clk(clk), .d(b[0]), .q(wide));
endmodule
module delay(input clk, input [1:0] d, output [1:0] q);
  reg [1:0] first;
  always @(posedge clk) first <= d;
  assign q = ~first;
endmodule
module sticky #(parameter ON = 0) (input clk, input d, output q);
  reg bit_seen;
  always @(posedge clk) bit_seen <= bit_seen | (d == ON);
  assign q = !bit_seen;
endmodule`;

const reading = readRtl(TEXT);

/** « and » mark the selection, and ¦ a cursor. */
async function select(fragment) {
  const plain = fragment.replace(/[«»¦]/g, '');
  const start = TEXT.indexOf(plain) + Math.max(fragment.indexOf('«'), fragment.indexOf('¦'));
  const length = fragment.includes('«') ? fragment.indexOf('»') - fragment.indexOf('«') - 1 : 0;
  expect(TEXT).toContain(plain);
  return selectedIn(await reading, { file: 0, start, end: start + length });
}

test.each([
  ['«output [1:0] sum, output odd», output', 'sum,odd'],
  ['«always @(posedge clk) seen <= ~seen | b[0];»', 'seen'],
  ['al¦ways @(posedge clk) begin', 'held,count'],
  ['always @(posedge clk) be¦gin', 'held,count'],
  ['«held[1] <= b[1];»', 'held[1]'],
  ['wire [1:0] «both»', 'sum,count'],
  ['if (bo¦th[0])', 'sum,count'],
  ['«(a[0] | b[1])»', 'odd'],
  ['a[1] ^ se¦en', 'seen'],
  ['u_de¦lay(', 'late,u_delay.first'],
  ['«always @(posedge clk) first <= d;»', 'u_delay.first'],
  ['module sti¦cky', 'wide,u_sticky.bit_seen'],
])('%s watches %s', async (fragment, only) => {
  const selected = await select(fragment);
  expect(selected).toEqual({ subject: expect.any(String), only });
  expect(watchedEndpoints((await reading).netlist, selected).length).toBeGreaterThanOrEqual(only.split(',').length);
});

test.each([
  ['«module delay(input clk», input', { subject: "module 'delay'", top: 'delay' }],
  ['module sta¦tion', { subject: "module 'station'" }],
  ['// A «remark»', undefined],
  ['«input [1:0] a, b», output', undefined],
])('%s is %j', async (fragment, wanted) => {
  expect(await select(fragment)).toEqual(wanted);
});
