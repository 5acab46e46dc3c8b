import { test } from 'vitest';
import { generate, placed } from '../../server/src/generate/generate.ts';
import { checker } from '../../server/src/generate/parts/checker.ts';
import { stateCode } from '../../server/src/generate/parts/state-code.ts';
import { voter } from '../../server/src/generate/parts/voter.ts';
import { lint, testbenchResult } from '../support/blocks.ts';
import { sandbox } from '../support/cli.ts';

async function written(generator, values) {
  const block = await generate(generator, { values, stem: 'block', hasTestbench: true });
  return sandbox(Object.fromEntries(placed(block, 'block.v')));
}

test.for([
  [voter, { rule: 'and-or', width: 3 }, '~under', 'under'],
  [checker, { code: 'one-hot', width: 6 }, "6'b110000", "6'b100000"],
  [checker, { code: 'two-rail', width: 3, alarm: 'bit' }, 'code[0] ^ code[3]', "1'b1"],
  [stateCode, { states: 3, distance: 5 }, 'raw ^ flip', 'raw | flip'],
])('the testbench for $1 passes, and fails on a broken block', async ([generator, values, from, to], { expect }) => {
  const box = await written(generator, values);
  await lint(box, 'block.v');
  expect(await testbenchResult(box, 'block')).toMatch(/^PASS/);
  box.write('block.v', box.read('block.v').replace(from, to));
  expect(await testbenchResult(box, 'block')).toMatch(/^FAIL/);
});

test('a machine that is marked as the include file shows keeps every bit through Yosys', async ({ expect }) => {
  const box = await written(stateCode, { states: 2, distance: 3 });
  const marked = box.read('block.vh').match(/(?<=^\/\/ {3}).*/gm);
  box.write(
    'toggle.v',
    `module toggle (input clk, input go, output on);
      \`include "block.vh"
      wire [2:0] state, next = go ? S1 : state == S1 ? S0 : state;
      ${marked.join('\n')}
      block_correct corrector (.raw(raw), .state(state));
      assign on = state == S1;
    endmodule`,
  );
  const script = 'read_verilog block.v toggle.v; synth -flatten -top toggle; select -count toggle/t:*DFF*';
  expect(await box.succeed('yosys', '-p', script)).toMatch(/^3 objects/m);
});
