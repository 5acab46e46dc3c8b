import { benchmark } from '../scripts/setup/benchmarks.mjs';
import { judged, printTable, rounded, withPeakMemory } from './measure.mjs';

const FILE = 'itc99/b18_opt.bench';
const MOST_MEGABYTES = 500;

export function memory() {
  const rows = ['--threads 1', '--threads 2', '--threads 16', '--threads 2 --state free --format json'].map(
    (options) => {
      const { megabytes, seconds } = withPeakMemory(['analyze', benchmark(FILE), ...options.split(' ')]);
      return { Options: options, Seconds: rounded(seconds), 'Peak MB': judged(megabytes, megabytes <= MOST_MEGABYTES) };
    },
  );
  printTable(`analyze ${FILE}`, rows);
}
