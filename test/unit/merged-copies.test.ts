import fs from 'node:fs';
import { expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { keepCopies, mayHaveCopies, mergedCopiesIn } from '../../server/src/harden/keep-copies.ts';
import { hardenRegisters } from '../../server/src/harden/registers/harden-registers.ts';
import { REGISTER_SCHEMES } from '../../server/src/harden/registers/schemes.ts';
import { DESIGN_SCHEMES, schemeNamed } from '../../server/src/harden/registry.ts';
import { describeMerged } from '../../server/src/report/findings/merged-copies.ts';
import { COPY_SHAPES, designOfShapes, HOPELESS_SHAPES } from '../support/copies.ts';
import { hardenedRtl, readRtl } from '../support/rtl.ts';

const found = async (text) => mergedCopiesIn(await readRtl(text), ON_THIS_THREAD);
const messages = async (text) => (await found(text)).map(describeMerged);
const example = (name) => fs.readFileSync(fromRoot('test/cases/redundancy', name), 'utf8');

async function fixed(files) {
  const read = await readRtl(files);
  const places = (await mergedCopiesIn(read, ON_THIS_THREAD)).map(({ span }) => span);
  return (await keepCopies(read, places, ON_THIS_THREAD)).files.map(({ path, after }) => [path, after]);
}

const VOTE = 'assign q = a & b | a & c | b & c;';

test('each pair of a duplicated stage is named once', async () => {
  expect(await messages(example('addr_stage_dup.v'))).toEqual([
    expect.stringMatching(/^synthesis will merge the copies 'out_valid' and 'valid_copy', .*; add keep rules$/),
    expect.stringContaining("the copies 'out_addr' and 'addr_copy'"),
  ]);
});

test('logic is marked too, and has a quick fix where it is in instances', async () => {
  const head = 'module t (input [3:0] x, y, output [3:0] q);';
  const inline = `${head} wire [3:0] a = x + y, b = x + y, c = x + y; ${VOTE} endmodule`;
  expect(await messages(inline)).toEqual([
    expect.stringMatching(/gates of 'a', 'b' and 'c'.*put each copy in a module/),
  ]);
  await expect(fixed(inline)).rejects.toThrow('no copies here that keep rules would save');

  const files = {
    't.v': `${head} wire [3:0] a, b, c; adder u1 (x, y, a), u2 (x, y, b), u3 (x, y, c); ${VOTE} endmodule`,
    'adder.v': '// Adds.\nmodule adder (input [3:0] x, y, output [3:0] z);\n  assign z = x + y;\nendmodule\n',
  };
  expect(await messages(files)).toEqual([expect.stringContaining("the equal gates of 'u1', 'u2' and 'u3'")]);
  const [[path, text]] = await fixed(files);
  expect(path).toBe('adder.v');
  expect(text).toMatch(/^\/\/ Adds.\n\(\* keep_hierarchy.*\*\)\nmodule adder \(.*\) \/\* synthesis syn_hier.*;\n/);
  expect(await found({ ...files, [path]: text })).toEqual([]);
});

test('the quick fix keeps comments, tabs, line ends and the names beside the copies', async () => {
  const lines = (...texts) => texts.join('\r\n');
  const head = 'module t (input logic clk, d, output logic q, r);';
  const tail = ['\t\t{a, b, c, other} <= {d, d, d, q};', `\t${VOTE}`, '\tassign r = other;', 'endmodule'];
  const kept = (name) => [
    '\t(* dont_touch = "true", preserve, dont_merge *)',
    `\tlogic ${name} /* synthesis syn_preserve = 1 */;`,
  ];
  const before = lines(head, '\tlogic a, b, c, other; // state', '\t// update', '\talways_ff @(posedge clk)', ...tail);
  const middle = ['\tlogic other; // state', '\t// update', '\t(* keep *) always_ff @(posedge clk)'];
  expect(await fixed({ 't.sv': before })).toEqual([
    ['t.sv', lines(head, ...['a', 'b', 'c'].flatMap(kept), ...middle, ...tail)],
  ]);
});

test('SystemVerilog is judged as Verilog is, though slang gives other gates for arrays and cases', async () => {
  const names = ['an array in a loop', 'an array in three blocks', 'cased, in one block', 'counting, in one block'];
  const text = designOfShapes([...names.map((name) => COPY_SHAPES[name]), HOPELESS_SHAPES.memory]);
  const [[, plain], [, system]] = [...(await fixed({ 't.v': text })), ...(await fixed({ 't.sv': text }))];
  expect(system).toBe(plain);
  expect(await found({ 't.sv': system })).toMatchObject([{ obstacle: 'memory' }]);
});

test('equal flip-flops that protect nothing are not marked', async () => {
  const design = `module t (input clk, rst, en, input [3:0] d, output [5:0] q);
    reg [7:0] extended;
    reg [3:0] unused;
    reg left, right;
    always @(posedge clk) begin
      if (en) extended <= {{4{d[3]}}, d};
      if (rst) unused <= 0;
      {left, right} <= {en, en};
    end
    assign q = {extended == 0, &extended, left & d[0], left | right, |unused, &unused};
  endmodule`;
  expect(await found(design)).toEqual([]);
});

test('a text of gates is read again only if it has equal parts', async () => {
  const gates = (third) => `module t (clk, d, e, q); input clk, d, e; output q; reg a, b;
    always @(posedge clk) a <= d;
    always @(posedge clk) b <= ${third};
    xor (q, a, b);
  endmodule`;
  const [equal, unequal] = [await readRtl(gates('d')), await readRtl(gates('e'))];
  expect([equal, unequal].map(({ rtl, netlist, symbols }) => !rtl && mayHaveCopies(netlist, symbols))).toEqual([
    true,
    false,
  ]);
  expect(await mergedCopiesIn(equal, ON_THIS_THREAD)).toMatchObject([{ names: ['a', 'b'] }]);
});

test('our own output is not marked, until it loses its keep rules', async () => {
  const read = await readRtl(example('gpio_dir.v'));
  const request = { values: {}, language: 'verilog' };
  const registers = await hardenRegisters(read, schemeNamed('register-tmr', REGISTER_SCHEMES), request, ON_THIS_THREAD);
  const whole = await hardenedRtl(example('gpio_dir.v'), schemeNamed('tmr', DESIGN_SCHEMES));
  for (const text of [registers.files[0].after, whole.text]) {
    expect(await found(text)).toEqual([]);
    expect(await found(text.replace(/\(\* keep.*?\*\)/g, ''))).not.toEqual([]);
  }
});
