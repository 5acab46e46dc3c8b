// The whole command of each detecting scheme, with its proof.
import path from 'node:path';
import { benchmark } from '../scripts/setup/benchmarks.mjs';
import { inScratchFolder, judged, printTable, redoubt } from './measure.mjs';

const CIRCUITS = ['mapped/c7552.bench', 'iscas85/c7552.bench'];
const MOST_SECONDS = 30;
const RUNS = [
  'duplicate',
  'duplicate --two-rail',
  'partial-duplicate',
  'partial-duplicate --logic-budget 33',
  'partial-duplicate --method greedy',
  'parity',
  'parity --budget 50',
  'parity --code berger',
  'implications',
  'implications --method greedy',
  'implications --method prime',
  'assertions',
  'assertions --method greedy',
];

function secondsFor(run, circuit) {
  const [scheme, ...options] = run.split(' ');
  const { seconds } = inScratchFolder((folder) =>
    redoubt(['harden', scheme, benchmark(circuit), '-o', path.join(folder, 'hard.v'), ...options]),
  );
  return judged(seconds, seconds <= MOST_SECONDS);
}

export function detection() {
  printTable(
    `Seconds for each detecting scheme; the target is ${MOST_SECONDS}`,
    RUNS.map((run) => ({ Scheme: run, ...Object.fromEntries(CIRCUITS.map((name) => [name, secondsFor(run, name)])) })),
  );
}
