// With --full, adds the slow tests, and those that need Debian's tools, the editor host or the public circuits. Other arguments go to Vitest.
import { findBenchmarks, NO_BENCHMARKS } from './setup/benchmarks.mjs';

import { installAndBuild, packageExtension } from './setup/project.mjs';
import { vitest } from './setup/run.mjs';

const args = process.argv.slice(2);
installAndBuild();
if (args.includes('--full')) {
  await import('./tools.mjs');
  packageExtension();
  vitest(args.filter((arg) => arg !== '--full'));
  if (!findBenchmarks()) console.warn(`${NO_BENCHMARKS} The tests on them did not run.`);
} else {
  vitest(['--project', 'unit', ...args]);
}
