import { expect, test } from 'vitest';
import { sandbox } from '../support/cli.ts';

// Parity over three of four stored bits.
const DESIGN = `INPUT(we)
${['a', 'b', 'c', 'd'].map((bit) => `INPUT(${bit}_in)\nOUTPUT(${bit})\n${bit} = DFF(${bit}_next)\n${bit}_on = AND(we, ${bit}_in)\n${bit}_next = XOR(${bit}, ${bit}_on)`).join('\n')}
OUTPUT(alarm)
p_next = XOR(a_next, b_next, c_next)
p = DFF(p_next)
alarm = XOR(a, b, c, p)
`;

const RTL = `module stored(input clk, we, a_in, b_in, c_in, d_in, output reg a, b, c, d, output alarm);
  reg p;
  always @(posedge clk) if (we) {a, b, c, d, p} <= {a ^ a_in, b ^ b_in, c ^ c_in, d ^ d_in, p ^ a_in ^ b_in ^ c_in};
  assign alarm = a ^ b ^ c ^ p;
endmodule
`;

test('the witnesses of the command replay in Icarus, and its threshold sets the status', async () => {
  const box = sandbox({ 'stored.bench': DESIGN, 'stored.v': RTL });
  const { status, stdout } = await box.redoubt(
    ...'coverage stored.bench --flips 2 --fail-below 50 --format json'.split(' '),
  );
  const { witnesses, coverage } = JSON.parse(stdout);
  const shows = [witnesses.silent, witnesses.caught].map(({ start, flips, output }) => {
    const isFlipped = (name) => Number(flips.some(({ site }) => site === name));
    const set = Object.entries(start).map(
      ([name, bit]) => `good.${name} = ${bit}; bad.${name} = ${bit ^ isFlipped(name)};`,
    );
    return `${set.join(' ')} #1 $display("%b%b%b", good.alarm, bad.alarm, good.${output} != bad.${output});`;
  });
  box.write('bench.v', `module bench; stored good(), bad(); initial begin ${shows.join('\n')} end endmodule\n`);
  await box.succeed('iverilog', '-o', 'bench', 'bench.v', 'stored.v');
  expect([status, coverage.fraction, await box.succeed('vvp', 'bench')]).toEqual([1, '2/5', '001\n011\n']);
});
