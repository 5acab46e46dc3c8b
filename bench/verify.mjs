// Proofs of tripled circuits against their originals, and of the hand-written cases, from the start of the program.
import fs from 'node:fs';
import path from 'node:path';
import { spawnSync } from 'node:child_process';
import { fromDist, fromRoot } from '../scripts/build/paths.mjs';
import { benchmark } from '../scripts/setup/benchmarks.mjs';
import { inScratchFolder, judged, printTable, redoubt } from './measure.mjs';

const TRIPLED = { 'itc99/b05.bench': 1, 'itc99/b07.bench': 1, 'itc99/b10.bench': 1, 'iscas89/s38417.bench': 60 };
const CASE_SECONDS = 5;

function row(name, args, verdict, most) {
  const start = performance.now();
  const { stdout } = spawnSync(process.execPath, [fromDist('redoubt.mjs'), 'verify', ...args, '--format', 'json'], {
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
  });
  const seconds = (performance.now() - start) / 1000;
  const found = JSON.parse(stdout);
  const isRight = found.verdict === verdict && found.equivalence === 'proved' && found.recovery !== 'undecided';
  return {
    Design: name,
    Sites: found.sites.total,
    Verdict: found.verdict,
    Target: most,
    Seconds: judged(seconds, isRight && seconds <= most),
  };
}

export function verify() {
  const tripled = Object.entries(TRIPLED).map(([circuit, most]) =>
    inScratchFolder((folder) => {
      const hard = path.join(folder, 'tripled.bench');
      redoubt(['harden', 'tmr', benchmark(circuit), '-o', hard]);
      return row(`${circuit}, tripled`, [hard, '--against', benchmark(circuit)], 'proved', most);
    }),
  );
  const at = (file) => fromRoot(path.join('test/cases', file));
  const cases = JSON.parse(fs.readFileSync(at('cases.json'), 'utf8')).redundancy.map(
    ({ file, original, singleUpsetSafe }) =>
      row(file, [at(file), '--against', at(original)], singleUpsetSafe ? 'proved' : 'refuted', CASE_SECONDS),
  );
  printTable('verify: equivalence, every upset, and recovery', [...tripled, ...cases]);
}
