import { benchmark } from '../scripts/setup/benchmarks.mjs';
import { judged, printTable, redoubt, rounded, timed } from './measure.mjs';

const RUNS = 5;
const SECONDS_PER_RUN = 2;
const SHORT_RUN = 16_384;
const LEAST_SPEED_UP = 1.7;

/** What FSIM needs, and our target, in fault-free native passes. */
const CIRCUITS = [
  { file: 'iscas85/c6288.bench', fsim: 3660, target: 146 },
  { file: 'iscas85/c7552.bench', fsim: 750, target: 30 },
  { file: 'iscas89/s38417.bench', fsim: 1410, target: 56 },
  { file: 'itc99/b17_C.bench', fsim: 2110, target: 84 },
];

function secondsFor(file, vectors, threads) {
  return redoubt([
    'analyze',
    benchmark(file),
    '--state',
    'free',
    '--vectors',
    String(vectors),
    '--threads',
    String(threads),
  ]).seconds;
}

/** For each thread count: the best long run less the best short one, which takes start-up away. */
export function nanosecondsPerVector(file, threadCounts) {
  let vectors = 4 * SHORT_RUN;
  while (secondsFor(file, vectors, 1) < SECONDS_PER_RUN) vectors *= 2;
  const best = threadCounts.map(() => ({ long: Infinity, short: Infinity }));
  for (let run = 0; run < RUNS; run++) {
    threadCounts.forEach((threads, index) => {
      best[index].long = Math.min(best[index].long, secondsFor(file, vectors + vectors / 4, threads));
      best[index].short = Math.min(best[index].short, secondsFor(file, vectors / 4, threads));
    });
  }
  return best.map(({ long, short }) => (1e9 * (long - short)) / vectors);
}

export function simulation() {
  const rows = CIRCUITS.map(({ file, fsim, target }) => {
    const unit = Number(timed('python3', ['-B', benchmark('../tools/yardstick.py'), benchmark(file)]).stdout);
    const [one, two] = nanosecondsPerVector(file, [1, 2]);
    return {
      Circuit: file,
      'ns per vector': rounded(one),
      'Unit, ns': rounded(unit),
      Units: judged(one / unit, one / unit <= target),
      Target: target,
      'Times FSIM': rounded(fsim / (one / unit)),
      'Two threads': judged(one / two, one / two >= LEAST_SPEED_UP),
    };
  });
  printTable('Every site flipped on every vector', rows);
}
