// Generates the small parts at the ends of their ranges, and fails unless each is proved, is clean in Verilator and
// passes its testbench in Icarus. Run `npm run build` first.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fromDist } from '../../scripts/build/paths.mjs';

const BLOCKS = [
  'voter --rule detect-over --width 1',
  'voter --width 1024 --mismatch --alarm',
  ...['parity', 'two-rail', 'one-hot'].flatMap((code) =>
    [2, 256].map((width) => `checker --code ${code} --width ${width}`),
  ),
  ...[2, 47, 48].map((width) => `checker --code berger --width ${width}`),
  'state-code --states 2 --distance 2',
  'state-code --states 255 --distance 6',
];

const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'redoubt-parts-'));
const run = (program, ...args) => execFileSync(program, args, { cwd, encoding: 'utf8' });
try {
  for (const block of BLOCKS) {
    const start = performance.now();
    const options = `${block} -o block.v --testbench --threads 1 --format json`.split(' ');
    const { area, depth, hiddenFaults } = JSON.parse(
      run(process.execPath, fromDist('redoubt.mjs'), 'generate', ...options),
    );
    const seconds = ((performance.now() - start) / 1000).toFixed(1);
    run('verilator', '--lint-only', '-Wall', '-Wno-DECLFILENAME', '-Wno-MULTITOP', 'block.v');
    run('iverilog', '-g2001', '-o', 'block.run', 'block.v', 'block_tb.v');
    const outcome = run('vvp', '-n', 'block.run').trim();
    console.log(`${block}: ${seconds} s, ${JSON.stringify({ area, depth, hiddenFaults })}, ${outcome}`);
    if (!outcome.startsWith('PASS')) process.exitCode = 1;
  }
} finally {
  fs.rmSync(cwd, { recursive: true });
}
