// Every scheme on one design: the whole command, and the wait for the first points there and in the editor.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { fromDist } from '../scripts/build/paths.mjs';
import { benchmark } from '../scripts/setup/benchmarks.mjs';
import { judged, printTable } from './measure.mjs';
import { secondsToFirstPoint } from './search.mjs';

const CIRCUIT = 'iscas85/c880.bench';
const [MOST_SECONDS, MOST_TO_FIRST] = [120, 3];

async function explored(file, options) {
  const start = performance.now();
  const elapsed = () => (performance.now() - start) / 1000;
  const child = spawn(process.execPath, [fromDist('redoubt.mjs'), 'explore', file, '--format', 'json', ...options]);
  let first = Infinity;
  child.stderr.on('data', (words) => {
    if (/ left at /.test(words)) first = Math.min(first, elapsed());
  });
  const [output, [status]] = await Promise.all([text(child.stdout), once(child, 'exit')]);
  const { schemes } = JSON.parse(output);
  const failed = schemes.find(({ state }) => state === 'failed');
  if (status !== 0 || failed) throw new Error(`explore: ${failed?.reason ?? `exit status ${status}`}`);
  return { seconds: elapsed(), first, counts: schemes.map(({ points }) => points.length).filter(Boolean) };
}

export async function explore() {
  const file = benchmark(CIRCUIT);
  const rows = [];
  for (const options of [[], ['--budget', '50'], ['--threads', '1']]) {
    const { seconds, first, counts } = await explored(file, options);
    rows.push({
      Run: ['explore', ...options].join(' '),
      Schemes: counts.length,
      Points: counts.reduce((total, count) => total + count),
      Seconds: judged(seconds, seconds <= MOST_SECONDS),
      'First point, s': judged(first, first <= MOST_TO_FIRST),
    });
  }
  const first = await secondsToFirstPoint(file, 'redoubt/explore');
  rows.push({
    Run: 'in the editor',
    Schemes: '',
    Points: '',
    Seconds: '',
    First: judged(first, first <= MOST_TO_FIRST),
  });
  printTable(`Explore on ${CIRCUIT}; the targets are ${MOST_SECONDS} s and ${MOST_TO_FIRST} s`, rows);
}
