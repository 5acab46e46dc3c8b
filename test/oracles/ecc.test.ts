import { test } from 'vitest';
import { testbenchResult } from '../support/blocks.ts';
import { sandbox } from '../support/cli.ts';
import { errorTrial } from '../support/code-errors.mjs';

test.concurrent.for(['secded', 'daec', 'packet'])(
  'Icarus counts the errors that %s corrects, flags and miscorrects as we do',
  async (code, context) => {
    const box = sandbox({}, context);
    const result = await box.json('generate', 'ecc', '--code', code, '--width', '21', '--testbench', '-o', 'ecc.v');
    const { text, expected } = errorTrial(result);
    box.write('counter.v', text);
    await box.succeed('iverilog', '-g2001', '-o', 'run', 'counter.v', 'ecc.v');
    context.expect(await box.succeed('vvp', '-n', 'run')).toBe(expected);

    box.write('ecc.v', box.read('ecc.v').replace(' ^ flip', ''));
    context.expect(await testbenchResult(box, 'ecc')).toMatch(/^FAIL/);
  },
);

test('under random traffic and upsets, the memory reads as a plain one does, and ends with no error in it', async (context) => {
  const box = sandbox({
    'traffic.v': `module traffic;
      reg clk = 0, rst = 1, write = 0, read = 0, scrub = 0; reg [2:0] to, from; reg [7:0] given, due, plain [0:5];
      wire [7:0] data; wire ready, valid, corrected, lost;
      ecc_memory dut (clk, rst, ready, write, to, given, read, from, data, valid, scrub, corrected, lost, );
      integer cycle, word, wrong = 0, repairs = 0, dirty = 0;
      function isClean(input integer word); isClean = dut.u_ram.words[word][7:0] === plain[word]; endfunction
      initial begin
        for (word = 0; word < 6; word = word + 1) plain[word] = 0;
        for (cycle = 0; cycle < 5020; cycle = cycle + 1) begin
          rst = cycle == 0; {write, read, scrub} = cycle < 5000 ? $random : 3'b001;
          to = {$random} % 6; from = {$random} % 6; given = $random; word = {$random} % 6;
          if (ready && !rst && cycle < 5000 && isClean(word))
            dut.u_ram.words[word] = dut.u_ram.words[word] ^ (cycle % 2 ? 3 : 1) << {$random} % 7;
          due = plain[from];
          if (ready && write) plain[to] = given;
          #1 clk = 1;
          #1 clk = 0;
          wrong = wrong + (lost !== 0 || valid && data !== due); repairs = repairs + corrected;
        end
        for (word = 0; word < 6; word = word + 1) dirty = dirty + !isClean(word);
        $display("%0d %0d %0d", wrong, dirty, repairs > 1000);
      end
    endmodule`,
  });
  await box.json('generate', 'ecc', '--code', 'daec', '--width', '8', '--words', '6', '-o', 'ecc.v');
  await box.succeed('iverilog', '-g2001', '-o', 'run', 'traffic.v', 'ecc.v');
  context.expect(await box.succeed('vvp', '-n', 'run')).toBe('0 0 1\n');
});
