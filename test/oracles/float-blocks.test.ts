import { expect, test } from 'vitest';
import { floatChecker } from '../../server/src/generate/float/float-checker.ts';
import { intFp } from '../../server/src/generate/float/int-fp.ts';
import { registerEncoding } from '../../server/src/generate/float/register-encoding.ts';
import { built, testbenchResult, twinVerdict } from '../support/blocks.ts';
import { sandbox } from '../support/cli.ts';
import { operandPairs, OPERATIONS } from '../support/floats.ts';

const BLOCKS = {
  'whole product': [floatChecker, { exponent: 3, mantissa: 4, bits: 1 }],
  'bounded product': [floatChecker, { exponent: 3, mantissa: 6, bits: 2 }],
  exponent: [floatChecker, { exponent: 3, mantissa: 2, bits: 0 }],
  sum: [floatChecker, { operation: 'add', exponent: 3, mantissa: 4, bits: 1 }],
  published: [floatChecker, { operation: 'add', form: 'published', exponent: 3, mantissa: 3, bits: 2 }],
  'int-fp': [intFp, { exponent: 3, mantissa: 2, lanes: 2 }],
  entry: [registerEncoding, {}],
};

test.each([
  ['whole product', 'slack = 1', 'slack = 0', 'a correct result raises'],
  ['bounded product', "8'd3 : 8'd5", "8'd3 : 8'd3", 'a correct result raises'],
  ['bounded product', "8'd3 : 8'd5", "8'd3 : 8'd12", 'beyond the bound'],
  ['bounded product', 'product = a * b', 'product = a * b + 1', 'the narrow product is wrong'],
  ['bounded product', '.b(b_top)', '.b(a_top)', 'the wrong operands'],
  ['exponent', 'distance > 1', 'distance > 2', 'the exponent is wrong'],
  ['exponent', 'expect_nan ? !result_nan', 'expect_nan ? !result_special', 'a NaN is missing'],
  ['exponent', '!result_special || ', '', 'an infinite operand'],
  ['exponent', 'expect_zero && !result_zero || ', '', 'a zero is missing'],
  ['exponent', 'alarm && !retried', 'alarm', 'the replay control decides'],
  ['exponent', 'else if (valid) retried', 'else retried', 'loses count'],
  ['sum', 'wrong_sign && !any_sign', 'wrong_sign && subtract && !any_sign', 'the sign is wrong'],
  ['sum', '!saturated', "1'b1", 'a correct result raises'],
  ['published', ' || wrong_bits', '', 'no alarm though'],
  ['published', 'distance > 2', 'distance > 1', 'agrees raises'],
  ['int-fp', 'place <= 2', 'place < 2', 'the wrong word'],
  ['int-fp', 'aligned >>> gap', 'aligned >> gap', 'does not come back'],
  ['int-fp', '&fits', '|fits', 'coded is wrong'],
  ['int-fp', 'left ? old_point : new_point', 'new_point', 'a shift left'],
  ['int-fp', 'fraction & whole', 'fraction', 'a bitwise operation'],
  ['entry', 'data[63:37] == prefix', 'data[63:38] == prefix[26:1]', 'does not come back'],
  ['entry', /at % 2 \* 32 \+ at % 64 \/ 2/g, 'at % 64', 'the top of a double'],
  ['entry', 'prefix, gathered[4:0]', 'prefix, plain[4:0]', 'a shared entry'],
  ['entry', ' | state[3:2] & state[5:4]', '', 'one state bit'],
])('%s with %s changed to "%s" is refuted', async (block, from, to, reason) => {
  expect(await twinVerdict(...BLOCKS[block], from, to)).toEqual({
    status: 'refuted',
    reason: expect.stringContaining(reason),
  });
});

test.each([
  ['sum', '!saturated', "1'b1"],
  ['int-fp', 'fraction & whole', '~fraction & whole'],
  ['entry', ' | state[3:2] & state[5:4]', ''],
])('the testbench of a broken %s fails', async (name, from, to) => {
  const block = await built(...BLOCKS[name]);
  const box = sandbox({ 'block.v': block.modules.join('\n').replace(from, to), 'block_tb.v': block.testbench() });
  expect(await testbenchResult(box, 'block')).toMatch(/^FAIL/);
});

test.each(['multiply', 'add'])(
  "in Icarus, the float32 checker for %s accepts the processor's results",
  async (operation) => {
    const rows = operandPairs(2000).map(([a, b]) => [a, b, OPERATIONS[operation](a, b)]);
    const box = sandbox({
      'block.v': (await built(floatChecker, { operation })).modules.join('\n'),
      'rows.hex': rows.map((row) => row.map((word) => word.toString(16).padStart(8, '0')).join('')).join('\n'),
      'block_tb.v': `module tb;
      reg [95:0] rows [1:${rows.length}];
      reg [31:0] a, b, result;
      integer at, silent = 0;
      block_check dut (a, b, result, alarm);
      initial begin
        $readmemh("rows.hex", rows);
        for (at = 1; at <= ${rows.length}; at = at + 1) begin
          {a, b, result} = rows[at];
          #1 silent = silent + (alarm === 1'b0);
        end
        $display("%0d", silent);
      end
    endmodule`,
    });
    expect(await testbenchResult(box, 'block')).toBe(String(rows.length));
  },
);

test('Yosys keeps all three copies of the state bits in a register', async () => {
  const box = sandbox({
    'block.v': `${(await built(registerEncoding, {})).modules.join('\n')}
      module store (input clk, input [127:0] data, input [1:0] flags, output reg [5:0] stored);
        wire [5:0] state;
        block_encode encode (.data(data), .is_double(flags[1]), .is_int_fp(flags[0]), .state(state));
        always @(posedge clk) stored <= state;
      endmodule`,
  });
  await box.succeed(
    'yosys',
    '-q',
    '-p',
    'read_verilog block.v; synth -flatten -noabc -top store; select -assert-count 6 t:*DFF*',
  );
});
