import fs from 'node:fs';
import path from 'node:path';
import { netlistText, RTL } from './generated.mjs';
import { inScratchFolder, judged, printTable, rounded, withPeakMemory } from './measure.mjs';

const GATES = 20_000;
const STAGES = 100;
/** Ten times the size, and a margin for caches and sorting. Work that grows with the square would give 100. */
const MOST_RATIO = 13;

const DESIGNS = [
  ...['bench', 'blif', 'v'].map((ending) => [`blocks.${ending}`, GATES, (size) => netlistText(ending, 'blocks', size)]),
  ['chain.bench', GATES, (size) => netlistText('bench', 'chain', size)],
  ['one-module.v', STAGES, RTL['one module']],
  ['many-modules.sv', STAGES, RTL['many modules']],
];
/** `convert` reads the design and then its own output, and proves the two equal. */
const JOBS = { convert: (file) => ['convert', file, '-o', `${file}.out.blif`], analyze: (file) => ['analyze', file] };

export function growth() {
  const rows = DESIGNS.flatMap(([name, size, textOf]) =>
    Object.entries(JOBS).map(([job, argsFor]) => {
      const [small, large] = [size, 10 * size].map((count) =>
        inScratchFolder((folder) => {
          fs.writeFileSync(path.join(folder, name), textOf(count));
          return withPeakMemory([...argsFor(path.join(folder, name)), '--threads', '1']);
        }),
      );
      const ratio = (key) => judged(large[key] / small[key], large[key] <= MOST_RATIO * small[key]);
      return {
        Design: name,
        Job: job,
        'CPU seconds': rounded(large.cpuSeconds),
        'Times a tenth': ratio('cpuSeconds'),
        'Peak MB': rounded(large.megabytes),
        'Times the memory': ratio('megabytes'),
      };
    }),
  );
  printTable(`${10 * GATES} gates, or ${10 * STAGES} accumulators of RTL; the target is ${MOST_RATIO} times`, rows);
}
