// The default report: seconds on the examples, and a few minutes on a processor.
import fs from 'node:fs';
import path from 'node:path';
import { fromRoot } from '../scripts/build/paths.mjs';
import { inScratchFolder, judged, printTable, rounded, withPeakMemory } from './measure.mjs';

const EXAMPLES = [
  'thruster_interlock.bench',
  'watchdog.v',
  'gain_setting.v',
  'latch_valve.v',
  'telemetry/redoubt.json',
  'link/link.sv',
];
const MOST_SECONDS = { example: 30, processor: 300 };

export function report() {
  const designs = process.env.REDOUBT_DESIGNS;
  const cases = [
    ...EXAMPLES.map((name) => [name, MOST_SECONDS.example, fromRoot('examples', name)]),
    ...(designs
      ? [['picorv32', MOST_SECONDS.processor, path.join(designs, 'picorv32/picorv32.v'), '--top', 'picorv32']]
      : []),
  ];
  const rows = cases.map(([name, most, ...words]) =>
    inScratchFolder((folder) => {
      const page = path.join(folder, 'review.html');
      const { seconds, megabytes } = withPeakMemory(['report', ...words, '-o', page]);
      return {
        Design: name,
        Seconds: judged(seconds, seconds <= most),
        Target: most,
        'Peak MB': rounded(megabytes),
        'Page, kB': rounded(fs.statSync(page).size / 1000),
      };
    }),
  );
  printTable(`The default report${designs ? '' : '; set REDOUBT_DESIGNS for picorv32'}`, rows);
}
