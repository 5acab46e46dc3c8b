import fs from 'node:fs';
import path from 'node:path';
import { fromRoot } from '../build/paths.mjs';

export const NO_BENCHMARKS =
  'The public circuits were not found; set REDOUBT_BENCHMARKS to their folder (see docs/development.md).';

/** The folder of public circuits. A wrong setting is an error, so that it cannot pass for a green run. */
export function findBenchmarks() {
  const given = process.env.REDOUBT_BENCHMARKS;
  const folder = given ? path.resolve(given) : fromRoot('../shared/benchmarks');
  if (fs.existsSync(path.join(folder, 'iscas85'))) return folder;
  if (given) throw new Error(`REDOUBT_BENCHMARKS is ${given}, which has no folder iscas85`);
  return undefined;
}

export function benchmark(name) {
  const folder = findBenchmarks();
  if (!folder) throw new Error(NO_BENCHMARKS);
  return path.join(folder, name);
}
