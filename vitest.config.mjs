import { defineConfig } from 'vitest/config';
import { findBenchmarks } from './scripts/setup/benchmarks.mjs';

const project = (name, seconds, groupOrder, more = {}) => ({
  test: {
    name,
    include: [`test/${name}/**/*.test.ts`],
    setupFiles: ['test/support/setup.ts'],
    testTimeout: seconds * 1000,
    hookTimeout: seconds * 1000,
    sequence: { groupOrder },
    ...more,
  },
});

export default defineConfig({
  test: {
    maxWorkers: '100%',
    maxConcurrency: 2,
    projects: [
      // Loading Yosys takes seconds, so the files of one worker share it.
      project('unit', 60, 0, { isolate: false }),
      project('programs', 120, 0),
      project('oracles', 180, 0),
      ...(findBenchmarks() ? [project('circuits', 300, 0)] : []),
      project('editor', 300, 1, { include: ['test/editor/*.test.ts'], fileParallelism: false, maxConcurrency: 2 }),
    ],
  },
});
