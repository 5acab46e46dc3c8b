// Hardens every public circuit with each scheme, and fails unless all are proved. Arguments keep only the files that contain them.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { inScratchFolder, rounded } from '../../bench/measure.mjs';
import { fromDist } from '../../scripts/build/paths.mjs';
import { benchmark } from '../../scripts/setup/benchmarks.mjs';

const wanted = process.argv.slice(2);
const files = fs
  .readdirSync(benchmark('.'), { recursive: true })
  .filter((file) => /\.(bench|blif|pla|v)$/.test(file))
  .filter((file) => wanted.length === 0 || wanted.some((part) => file.includes(part)))
  .sort((a, b) => fs.statSync(benchmark(a)).size - fs.statSync(benchmark(b)).size);

for (const file of files) {
  const cells = ['tmr', 'atmr'].map((scheme) =>
    inScratchFolder((folder) => {
      const args = ['harden', scheme, benchmark(file), '-o', path.join(folder, 'hard.v'), '--format', 'json'];
      const start = performance.now();
      const { status, stdout, stderr } = spawnSync(process.execPath, [fromDist('redoubt.mjs'), ...args], {
        encoding: 'utf8',
      });
      const seconds = rounded((performance.now() - start) / 1000);
      if (status === 0) return `${scheme} ${seconds} s, residual ${rounded(JSON.parse(stdout).residual)}`;
      process.exitCode = 1;
      return `${scheme} FAILED after ${seconds} s: ${stderr.trim()}`;
    }),
  );
  console.log([file, ...cells].join(' | '));
}
