// Classifies the link controller and ibex_core, and lists what stays undecided. Arguments name the designs to run.
// It fails if one takes longer than its limit, or settles too few flip-flops.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { judged, printTable } from '../../bench/measure.mjs';
import { fromDist, fromRoot } from '../../scripts/build/paths.mjs';
import { makeTables } from './tables.mjs';

const UNDECIDED = 3;

/** The search gets less than `limit`, which is also for reading the design and writing the result. */
function measure(file, { search, limit, share }) {
  const start = performance.now();
  const args = [fromDist('redoubt.mjs'), 'classify', file, '--time-limit', String(search), '--format', 'json'];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8', maxBuffer: 2 ** 30 });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0 && status !== UNDECIDED) throw new Error(`${file}: ${stderr}`);
  const { design, totals, registers } = JSON.parse(stdout);
  const settled = 1 - totals.undecided / design.flipFlops;
  printTable(design.top, [
    {
      'Flip-flops': design.flipFlops,
      Vulnerable: totals.vulnerable,
      Safe: totals.safe,
      Undecided: totals.undecided,
      'Settled, %': judged(100 * settled, settled >= share),
      Seconds: judged(seconds, seconds <= limit),
    },
  ]);
  const open = registers.filter(({ undecided }) => undecided > 0);
  if (open.length > 0)
    printTable(
      'Undecided',
      open.map(({ name, undecided }) => ({ Register: name, Bits: undecided })),
    );
}

makeTables({
  link: () => measure(fromRoot('examples/link/link.sv'), { search: 55, limit: 60, share: 1 }),
  ibex() {
    const designs = process.env.REDOUBT_DESIGNS;
    if (!designs) throw new Error('REDOUBT_DESIGNS must name the folder that holds ibex');
    measure(path.resolve(designs, 'ibex/rtl/ibex_core.sv'), { search: 400, limit: 900, share: 0.9 });
  },
});
