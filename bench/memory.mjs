import { benchmark } from '../scripts/setup/benchmarks.mjs';
import { judged, printTable, redoubt, rounded } from './measure.mjs';

const FILE = 'itc99/b18_opt.bench';
const MOST_MEGABYTES = 500;
const REPORT_PEAK = [
  '--import',
  'data:text/javascript,process.on("exit", () => console.error(process.resourceUsage().maxRSS))',
];

export function memory() {
  const rows = ['--threads 1', '--threads 2', '--threads 16', '--threads 2 --state free --format json'].map(
    (options) => {
      const { stderr, seconds } = redoubt(['analyze', benchmark(FILE), ...options.split(' ')], REPORT_PEAK);
      const megabytes = (Number(stderr.trim().split('\n').at(-1)) * 1024) / 1e6;
      return { Options: options, Seconds: rounded(seconds), 'Peak MB': judged(megabytes, megabytes <= MOST_MEGABYTES) };
    },
  );
  printTable(`analyze ${FILE}`, rows);
}
