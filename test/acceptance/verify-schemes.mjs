// Hardens a design with each scheme, and asks `verify` for what the scheme claims. Arguments keep only the rows that contain them.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { inScratchFolder, redoubt, rounded } from '../../bench/measure.mjs';
import { fromDist, fromRoot } from '../../scripts/build/paths.mjs';
import { benchmark } from '../../scripts/setup/benchmarks.mjs';

const GATES = benchmark('iscas89/s298.bench');
const LOGIC = benchmark('mapped/cmb.bench');
const SUMS = fromRoot('test/cases/redundancy/trim_reg.v');
const VALVE = fromRoot('examples/latch_valve.v');
const FIFO = fromRoot('test/cases/registers/packet_fifo.v');

/** A partial scheme claims equivalence and a quiet alarm, and has its coverage measured. */
const FAULT_FREE = '--faults none';
const STATE = '--sites state*';

const ROWS = [
  ['tmr', GATES, '--faults both'],
  ['tmr', LOGIC, '--faults set'],
  ['tmr', VALVE, '--faults seu'],
  ['duplicate', GATES, '--faults seu'],
  ['duplicate', LOGIC, '--faults set'],
  ['duplicate --two-rail', VALVE, '--faults seu'],
  ['duplicate --registered', LOGIC, '--faults both --latency 1'],
  ['atmr --budget 100 --effort 0.1', GATES, FAULT_FREE],
  ['partial-mask --budget 150', GATES, FAULT_FREE],
  ['evolve --budget 50 --generations 200', LOGIC, FAULT_FREE],
  ['partial-duplicate --budget 60 --effort 0.1', GATES, FAULT_FREE],
  ['parity --effort 0.1', GATES, FAULT_FREE],
  ['implications --budget 40', GATES, FAULT_FREE],
  ['assertions --budget 40', GATES, FAULT_FREE],
  ['residue', SUMS, FAULT_FREE],
  ['fsm-parity', VALVE, STATE],
  ['fsm-parity --registered', VALVE, `${STATE} --latency 1`],
  ['fsm-onehot --two-rail', VALVE, STATE],
  ['fsm-hybrid --sticky', VALVE, STATE],
  ['fsm-duplicate', VALVE, '--exclude pulse'],
  ['fsm-hamming', VALVE, '--exclude pulse'],
  [
    'fsm-safe',
    VALVE,
    FAULT_FREE,
    ({ codedRegisters }) => codedRegisters.some(({ name, isSafe }) => name === 'state' && isSafe),
  ],
  ['register-tmr', FIFO, '--model register'],
  ['register-parity', FIFO, '--faults seu'],
  ['register-duplicate', FIFO, '--faults seu'],
  ['register-ecc', FIFO, '--faults seu'],
  ['register-ecc', SUMS, '--model bits:2'],
  ['gated', FIFO, FAULT_FREE],
];

const wanted = process.argv.slice(2);
for (const [scheme, original, claim, also = () => true] of ROWS) {
  if (wanted.length > 0 && !wanted.some((part) => scheme.includes(part))) continue;
  inScratchFolder((folder) => {
    const hard = path.join(folder, `hard${path.extname(original)}`);
    const [name, ...options] = scheme.split(' ');
    redoubt(['harden', name, original, ...options, '-o', hard]);
    const args = ['verify', hard, '--against', original, ...claim.split(' '), '--format', 'json'];
    const start = performance.now();
    const { stdout, stderr } = spawnSync(process.execPath, [fromDist('redoubt.mjs'), ...args], { encoding: 'utf8' });
    const found = stdout ? JSON.parse(stdout) : { verdict: stderr.trim() };
    const hasPassed = found.verdict === 'proved' && also(found);
    if (!hasPassed) process.exitCode = 1;
    const outcome = hasPassed
      ? `proved, ${found.sites.total} sites`
      : `FAILED: ${found.verdict} ${found.failures?.[0]?.description ?? ''}`;
    console.log(
      [scheme, path.basename(original), claim, outcome, `${rounded((performance.now() - start) / 1000)} s`].join(' | '),
    );
  });
}
