// Tables time-redundant parity against shadow latches, at the published goal. Arguments name the circuits to run.
// It fails if parity does not take less area.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { inScratchFolder, judged, printTable } from '../../bench/measure.mjs';
import { fromDist } from '../../scripts/build/paths.mjs';
import { benchmark } from '../../scripts/setup/benchmarks.mjs';

// D. J. Palframan, N. S. Kim and M. H. Lipasti, DATE 2011: the derating with no protection, on their own netlists.
const PUBLISHED = { c2670: 0.0254, c5315: 0.022, c6288: 0.059, c7552: 0.0271 };
const GROUPINGS = ['standard', 'disjoint'];

const percent = (share, digits = 1) => (100 * share).toFixed(digits);

function run(name, method, folder) {
  const files = [benchmark(`iscas85/${name}.bench`), '-o', path.join(folder, 'hard.v')];
  const args = ['harden', 'timed-parity', ...files, '--method', method, '--format', 'json'];
  // A grouping that cannot meet the goal ends with status 1, and is tabled all the same.
  return JSON.parse(spawnSync(process.execPath, [fromDist('redoubt.mjs'), ...args], { encoding: 'utf8' }).stdout);
}

function cell({ overhead, nets, derating, missesTarget }) {
  return `${percent(overhead)} (${nets})${missesTarget ? `, stops at ${percent(derating, 2)}` : ''}`;
}

function measure(name, folder) {
  const results = GROUPINGS.map((method) => run(name, method, folder));
  const [{ unprotected, shadow, timing }] = results;
  const least = Math.min(...results.map(({ overhead, missesTarget }) => (missesTarget ? Infinity : overhead)));
  const saving = 1 - least / shadow.overhead;
  return {
    Circuit: name,
    Derating: percent(unprotected.derating, 2),
    Published: percent(PUBLISHED[name], 2),
    ...Object.fromEntries(GROUPINGS.map((method, at) => [method, cell(results[at])])),
    'Shadow latches': cell(shadow),
    Saving: judged(100 * saving, saving > 0),
    'Longer period': percent(timing.period / timing.longestPath - 1),
  };
}

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !Object.hasOwn(PUBLISHED, name));
if (unknown) throw new Error(`No circuit is called ${unknown}; there are ${Object.keys(PUBLISHED).join(', ')}`);

printTable(
  'Added area for a derating of 0.1, with the number of nets watched. All else is in %',
  (wanted.length > 0 ? wanted : Object.keys(PUBLISHED)).map((name) =>
    inScratchFolder((folder) => measure(name, folder)),
  ),
);
