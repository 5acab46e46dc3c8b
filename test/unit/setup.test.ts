import { expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../server/src/netlist/limits.ts';
import { setupOf, setupText } from '../../server/src/report/setup.ts';
import { readDesign } from '../../server/src/verilog/read-design.ts';

const FILES = {
  'top.v': `\`include "size.vh"
module top(input clk, rst_n, sync_reset, d, output reg a, output b);
  always @(negedge clk or negedge rst_n) if (!rst_n) a <= 0; else a <= d;
  part u(clk, sync_reset, d, b);
endmodule
module spare(input a, output y); assign y = a; endmodule`,
  'size.vh': '`define SIZE 1\n',
  'part.v': 'module part(input c, r, d, output reg q); always @(posedge c) q <= r ? 0 : d; endmodule',
  'loop.bench': 'INPUT(reset)\nOUTPUT(q)\nq = DFF(reset)\n',
  'broken.bench': 'INPUT(a)\nOUTPUT(y)\ny = AND(a, typo)\n',
};

async function setupFor(file, more = {}) {
  const request = {
    spec: { files: [file], ...more },
    language: file.endsWith('.v') ? 'verilog' : 'bench',
    limits: DEFAULT_LIMITS,
  };
  const reading = await readDesign(request, { read: (name) => FILES[name], list: () => [] });
  return setupOf({ reading, request }, '.');
}

const lines = (choices) => choices.map(({ name, why }) => `${name}: ${why}`);

test('each inferred choice has its reason', async () => {
  const { top, clocks, resets, files } = await setupFor('top.v');
  expect(lines([top, ...clocks, ...resets, ...files]).sort()).toEqual([
    'clk: its falling edge clocks 1 flip-flop',
    'clk: its rising edge clocks 1 flip-flop',
    'part.v: it was found in a search for what the design uses, and defines part',
    'rst_n: asynchronous, active low; it sets or clears 1 flip-flop',
    'size.vh: top.v includes it',
    'sync_reset: synchronous, active high; its name suggests a reset, and it forces flip-flops',
    'top.v: it was given, and defines top',
    'top: several modules could be the top, and this one is named like its file',
  ]);
});

test('what the user names is said to be named', async () => {
  const { top, resets } = await setupFor('part.v', { top: 'part', resets: ['r'] });
  expect(lines([top, ...resets])).toEqual([
    'part: it is named as the top',
    'r: synchronous, active high; it is named as a reset',
  ]);
});

test('a netlist has an implicit clock, and no reset unless one is named', async () => {
  const { clocks, resets } = await setupFor('loop.bench');
  expect(lines([...clocks, ...resets])).toEqual([
    'implicit: no input is the clock of 1 flip-flop',
    'none: in this format, a reset must be named',
  ]);
});

test('a design with errors still has its files, and the errors', async () => {
  expect(setupText(await setupFor('broken.bench')).join('\n')).toMatch(
    /^No design could be read[^]*broken.bench: it was given[^]*broken.bench:3:12: error: nothing drives 'typo'/,
  );
});
