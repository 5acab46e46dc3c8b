import { expect, test } from 'vitest';
import { generate, placed } from '../../server/src/generate/generate.ts';
import { scanDecompressor } from '../../server/src/generate/scan/scan-decompressor.ts';
import { testerTrigger } from '../../server/src/generate/trigger/tester-trigger.ts';
import { lint, testbenchResult } from '../support/blocks.ts';
import { sandbox } from '../support/cli.ts';
import { judgeScanTests } from '../support/scan-judge.mjs';

/** Wide gates need more care bits than few channels can give, so some of its faults need serial tests. */
function registerRing(bits) {
  const q = (at) => `q${at % bits}`;
  const lines = Array.from({ length: bits }, (_, at) => [
    `wide${at} = ${at % 2 ? 'NAND' : 'NOR'}(${[1, 2, 3, 5, 8, 13].map((step) => q(at + step)).join(', ')})`,
    `pick${at} = ${at % 3 ? 'OR' : 'AND'}(wide${at}, ${at % 2 ? 'a' : 'b'})`,
    `next${at} = XOR(pick${at}, ${q(at)})`,
    `${q(at)} = DFF(next${at})`,
  ]);
  return ['INPUT(a)', 'INPUT(b)', 'OUTPUT(wide0)', 'OUTPUT(next1)', ...lines.flat(), ''].join('\n');
}

const RING = registerRing(27);

test.for([
  '--channels 3 --chains 13 --xor-inputs 2 --configurations 4',
  '--channels 2 --chains 12 --history 1 --start fill',
])('with %s, each test loads in Icarus and detects its faults', async (flags) => {
  const box = sandbox({ 'ring.bench': RING });
  const report = await box.json('generate', 'scan-decompressor', 'ring.bench', ...flags.split(' '), '-o', 'block.v');
  const judged = () => judgeScanTests(RING, box.at('.'), 'block', report);
  expect(judged()).toEqual({
    problems: [],
    detected: report.faults - report.untestable,
    testerBits: report.testerBits,
  });
  expect(report.coverage).toBe(1);
  expect(Math.min(report.compressedTests, report.serialTests)).toBeGreaterThan(0);
  await lint(box, 'block.v');
  box.write('block.v', box.read('block.v').replace(/assign gate\w*\[3\] = /, '$&~'));
  expect(judged().problems.join()).toMatch(/misses/);
});

test.for([
  [
    scanDecompressor,
    { channels: 4, chains: 9, history: 1, start: 'fill' },
    'earlier1 <= shift ? slice',
    'earlier1 <= shift ? ~slice',
  ],
  [testerTrigger, { delay: 3 }, "count == 2'd1", "count != 2'd0"],
])('testbench %# passes its block and fails a broken one', async ([generator, values, from, to]) => {
  const block = await generate(generator, { values, stem: 'block', hasTestbench: true });
  const box = sandbox(Object.fromEntries(placed(block, 'block.v')));
  expect(await testbenchResult(box, 'block')).toMatch(/^PASS/);
  box.write('block.v', box.read('block.v').replace(from, to));
  expect(await testbenchResult(box, 'block')).toMatch(/^FAIL/);
});
