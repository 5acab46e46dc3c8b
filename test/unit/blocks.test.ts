import { expect, test } from 'vitest';
import { generate } from '../../server/src/generate/generate.ts';
import { commentLines } from '../../server/src/generate/module-text.ts';
import { GENERATORS } from '../../server/src/generate/registry.ts';
import { twinVerdict } from '../support/blocks.ts';
import { refuted } from '../support/twins.ts';

const kind = (wanted) => GENERATORS.find(({ name }) => name === wanted);

test.for([
  ['adder', { digits: 2 }, 'posedge clk', 'negedge clk'],
  ['float-checker', { exponent: 3, mantissa: 2, bits: 1 }, 'posedge clk', 'negedge clk'],
  ['scan-decompressor', { channels: 4, chains: 8 }, 'posedge clk', 'negedge clk'],
  ['tester-trigger', {}, 'posedge clk', 'posedge pin'],
  ['tester-trigger', {}, /clk\)\s+if \(rst \|\|/, 'clk or posedge rst) if (rst) count <= 0; else if ('],
  ['ecc', { width: 1, words: 2 }, /posedge clk/g, 'negedge clk'],
])('%s %j with %s as %j is refuted', async ([name, values, from, to]) => {
  expect(await twinVerdict(kind(name), values, from, to)).toEqual(refuted('rising edge of clk'));
});

test('no comment starts with a name that a tool takes for a directive', () => {
  expect(commentLines('verilator_core has no controller')).toEqual(["// 'verilator_core' has no controller"]);
  const lines = commentLines(`Use ${'synopsys_encode, or '.repeat(30)}neither`, '  - ');
  expect([lines.length > 1, lines.filter((line) => /^\/\/\s*synopsys/.test(line))]).toEqual([true, []]);
});

test.for([
  ['tester-trigger', {}, 'clk'],
  ['adder', { digits: 2 }, 'core'],
])('%s %j refuses the name %s, and gives one that works', async ([name, values, stem]) => {
  await expect(generate(kind(name), { values, stem })).rejects.toThrow(`${stem}_block.v would work`);
  expect((await generate(kind(name), { values, stem: `${stem}_block` })).verdict.status).toBe('proved');
});

test('names no nearest value for an option that has no use', () => {
  expect(() => kind('ecc').settle({ effort: 300 })).toThrow('--effort needs');
});
