// The failure rate of the largest ISCAS'89 circuit, with every kind of masking.
import { benchmark } from '../scripts/setup/benchmarks.mjs';
import { judged, printTable, redoubt, rounded } from './measure.mjs';

const CIRCUIT = 'iscas89/s38584.bench';
const VECTORS = 10_000;
const MOST_SECONDS = 140;
const USAGE = 'data:text/javascript,process.on("exit", () => console.error(JSON.stringify(process.resourceUsage())))';

export function fit() {
  const args = ['fit', benchmark(CIRCUIT), '--vectors', String(VECTORS), '--format', 'json'];
  const { stdout, stderr, seconds } = redoubt(args, ['--import', USAGE]);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stderr.trim().split('\n').at(-1));
  const { sampling, campaign } = JSON.parse(stdout);
  printTable(`fit; the target is ${MOST_SECONDS} s`, [
    {
      Circuit: CIRCUIT,
      Vectors: sampling.vectors,
      'Runs for each flip-flop': campaign.runs,
      Seconds: judged(seconds, seconds <= MOST_SECONDS),
      'CPU seconds': rounded((userCPUTime + systemCPUTime) / 1e6),
      'Peak MB': rounded((maxRSS * 1024) / 1e6),
    },
  ]);
}
