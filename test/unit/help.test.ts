import { expect, test } from 'vitest';
import { EXAMPLES } from '../../server/src/cli/help.ts';
import { redoubtProgram } from '../../server/src/cli/program.ts';
import { suggestion } from '../../server/src/formats/suggest.ts';
import { usageError } from '../support/commands.ts';
import { readRtl } from '../support/rtl.ts';

test('each command has examples, and takes them', async () => {
  const names = redoubtProgram().commands.map((command) => command.name());
  expect(names.filter((name) => !EXAMPLES[name]?.length)).toEqual([]);
  for (const example of Object.values(EXAMPLES).flat()) expect(await usageError(example.split(' ')), example).toBe('');
});

test.for([
  ['analyse', 'Did you mean analyze?'],
  ['harden atmt a.v', "did you mean 'atmr'?"],
  ['analyze a.v --profile sytem', "did you mean 'system'?"],
  ['analyze a.v --vector 8', 'Did you mean --vectors?'],
  ['generate votr', 'Did you mean voter?'],
])('%s gets a suggestion', async ([words, message]) => {
  expect(await usageError(words.split(' '))).toContain(message);
});

test.for([
  ['stat', "; did you mean 'u_core.state'?"],
  ['COUNT', "; did you mean 'count'?"],
  ['y', ''],
  ['temperature', ''],
])('the name %s gets %j', ([given, expected]) => {
  expect(suggestion(given, ['x', 'count[0]', 'u_core.state[2]'])).toBe(expected);
});

test.for([{ top: 'countr' }, { clocks: ['clck'] }, { resets: ['rset'] }])('%j gets a suggestion', async (spec) => {
  const text = 'module counter(input clk, rst, output reg q); always @(posedge clk) q <= !rst && !q; endmodule';
  await expect(readRtl(text, spec)).rejects.toThrow(/did you mean '(counter|clk|rst)'\?/);
});
