// Tables the compression of s38584 from 8 channels beside Dutta's Table 6.2. Arguments name the chain counts to run.
// It fails if a test, shifted through the written Verilog, misses one of its faults, if a fault with a test is left
// undetected, or if plain broadcast is not the worst row, as it is there.
import fs from 'node:fs';
import path from 'node:path';
import { inScratchFolder, printTable, redoubt } from '../../bench/measure.mjs';
import { judgeScanTests } from '../support/scan-judge.mjs';

const CHAINS = [192, 224, 256];
/** For each count of chains, with 1 configuration and with 4. */
const ROWS = [
  { xorInputs: 1, history: 0, published: { 192: [3.4, 3.9], 224: [3.2, 3.7], 256: [2.0, 2.4] } },
  { xorInputs: 2, history: 0, published: { 192: [5.2, 6.5], 224: [4.4, 4.8], 256: [3.3, 4.0] } },
  { xorInputs: 3, history: 0, published: { 192: [5.6, 6.5], 224: [5.5, 6.3], 256: [5.1, 5.3] } },
  { xorInputs: 2, history: 2, published: { 192: [6.0, 6.8], 224: [6.3, 6.3], 256: [5.3, 5.9] } },
  { xorInputs: 3, history: 2, published: { 192: [6.1, 6.7], 224: [6.7, 7.5], 256: [6.2, 6.3] } },
];

if (!process.env.REDOUBT_BENCHMARKS) throw new Error('Set REDOUBT_BENCHMARKS to the folder of the public circuits');
const DESIGN = path.join(process.env.REDOUBT_BENCHMARKS, 'iscas89', 's38584.bench');

function fail(message) {
  console.error(`FAILED: ${message}`);
  process.exitCode = 1;
}

function measure(flags, folder) {
  const words = Object.entries(flags).flatMap(([flag, value]) => [`--${flag}`, String(value)]);
  const output = ['-o', path.join(folder, 'block.v'), '--threads', '1', '--format', 'json'];
  const report = JSON.parse(redoubt(['generate', 'scan-decompressor', DESIGN, ...words, ...output]).stdout);
  const { problems, detected, testerBits } = judgeScanTests(fs.readFileSync(DESIGN, 'utf8'), folder, 'block', report);
  if (detected !== report.faults - report.untestable) problems.push('some faults are left undetected');
  if (testerBits !== report.testerBits) problems.push('the tests are not of the size reported');
  for (const problem of problems.slice(0, 5)) fail(`${words.join(' ')}: ${problem}`);
  const { compression, compressedTests, serialTests, plainTests } = report;
  console.error(
    `${words.join(' ')}: ${compression.toFixed(2)} from ${compressedTests} + ${serialTests} tests against ${plainTests}; ${detected} detections confirmed`,
  );
  return report;
}

const wanted = process.argv.length > 2 ? process.argv.slice(2).map(Number) : CHAINS;
if (!wanted.every((chains) => CHAINS.includes(chains))) throw new Error(`The chain counts are ${CHAINS.join(', ')}`);

for (const chains of wanted) {
  const reports = ROWS.map(({ xorInputs, history }) =>
    [1, 4].map((configurations) =>
      inScratchFolder((folder) =>
        measure({ channels: 8, chains, 'xor-inputs': xorInputs, history, configurations }, folder),
      ),
    ),
  );
  const [broadcast, ...others] = reports;
  if (others.some((row) => row.some(({ compression }, at) => compression <= broadcast[at].compression)))
    fail(`with ${chains} chains, an XOR network does no better than broadcast`);
  const pair = ([one, four]) => `${one} (${four})`;
  printTable(
    `${chains} chains, with 1 configuration (with 4)`,
    ROWS.map(({ xorInputs, history, published }, row) => ({
      'XOR inputs': xorInputs,
      History: history,
      Compression: pair(reports[row].map(({ compression }) => compression.toFixed(1))),
      Published: pair(published[chains].map((ratio) => ratio.toFixed(1))),
      'Compressed tests': pair(reports[row].map(({ compressedTests }) => compressedTests)),
      'Serial tests': pair(reports[row].map(({ serialTests }) => serialTests)),
    })),
  );
}
