import fs from 'node:fs';
import { disagreement } from '../analysis/replay-check.ts';
import { type Conditions, DEFAULT_SEED } from '../analysis/sampling.ts';
import { randomWords } from '../engines/random.ts';
import { decodeText } from '../formats/decode.ts';
import { quoted } from '../formats/words.ts';
import { listsChances, readChances } from '../formats/workload/read-chances.ts';
import { readTable } from '../formats/workload/read-table.ts';
import { readVcd, type VcdOptions, type VcdReading } from '../formats/workload/read-vcd.ts';
import { type Target, targetOf } from '../formats/workload/target.ts';
import type { Limits } from '../netlist/limits.ts';
import { type Netlist, outputNames } from '../netlist/netlist.ts';
import { Refusal } from '../netlist/problem.ts';
import { rowWords, type Workload } from '../netlist/workload.ts';
import { grouped } from '../report/wording.ts';
import type { DesignRequest } from '../verilog/read-design.ts';
import { diskAccess, explained } from './files.ts';

/** In place of a file, it overrides the project's. */
export const NO_WORKLOAD = 'none';
export const MAX_WORKLOAD_CYCLES = 2 ** 26;

/** Unasked, a trace has as many cycles as the design runs through in a few seconds, and as fit in a few megabytes. */
const NODE_CYCLES = 2 ** 32;
const TRACE_WORDS = 2 ** 23;
const MOST_CYCLES = 2 ** 20;
const FEWEST_CYCLES = 2 ** 13;
const READINGS_KEPT = 4;

const OTHER_FORMATS: readonly [RegExp, string][] = [
  [/\.(gz|zst|xz|bz2|zip)$/i, 'it is compressed; unpack it first'],
  [/\.(fst|lxt2?|ghw|fsdb|wlf|vpd)$/i, 'of the waveform formats only VCD is read; convert it, as with fst2vcd'],
  [/\.(xlsx?|ods)$/i, 'save the sheet as CSV'],
];

interface Reading {
  readonly workload: Workload;
  readonly dump?: VcdReading;
}

/** An editor asks again after every edit. */
const readings = new Map<string, Reading>();

/** One who cannot wait takes only the `firstCycles`. */
export function loadWorkloads(
  netlist: Netlist,
  { spec, limits }: DesignRequest,
  seed = DEFAULT_SEED,
  firstCycles?: number,
): Pick<Conditions, 'workload' | 'testWorkload'> {
  if ([spec.workload, spec.testWorkload].every((file = NO_WORKLOAD) => file === NO_WORKLOAD)) return {};
  const target = targetOf(netlist, spec.clocks?.at(0));
  const maxCycles = Math.min(spec.workloadCycles ?? defaultCycles(netlist), firstCycles ?? Infinity);
  const options = { scope: spec.workloadScope, maxCycles, stopsEarly: firstCycles !== undefined, seed };
  const [workload, testWorkload] = [spec.workload, spec.testWorkload].map((file) => {
    if (file === undefined || file === NO_WORKLOAD) return undefined;
    const { size, mtimeMs } = explained(`read ${file}`, () => fs.statSync(file));
    const key = JSON.stringify([file, size, mtimeMs, target, options]);
    const reading = readings.get(key) ?? readWorkload(file, target, limits, options);
    readings.set(key, reading);
    if (readings.size > READINGS_KEPT) readings.delete([...readings.keys()][0]);
    return checked(netlist, reading);
  });
  return { workload, testWorkload };
}

/** A power of two, so that most edits of a design leave it alone. */
function defaultCycles({ size, inputs, flipFlops }: Netlist): number {
  const most = Math.min(
    MOST_CYCLES,
    TRACE_WORDS / rowWords(inputs.length),
    flipFlops.length > 0 ? NODE_CYCLES / size : Infinity,
  );
  return Math.max(FEWEST_CYCLES, 2 ** Math.floor(Math.log2(most)));
}

function readWorkload(
  file: string,
  target: Target,
  limits: Limits,
  { seed, ...given }: Omit<VcdOptions, 'random'> & { readonly seed: number },
): Reading {
  for (const [ending, advice] of OTHER_FORMATS)
    if (ending.test(file)) throw new Refusal(`cannot read ${file}: ${advice}`);
  const options = { ...given, random: randomWords(seed) };
  return explained(`read ${file}`, () => {
    const descriptor = fs.openSync(file, 'r');
    try {
      if (/\.vcd$/i.test(file) || startsLikeVcd(descriptor)) {
        const dump = readVcd(file, (into) => fs.readSync(descriptor, into), target, options);
        return { workload: dump.trace, dump };
      }
    } finally {
      fs.closeSync(descriptor);
    }
    const source = { path: file, text: diskAccess(limits).read(file) ?? '' };
    return { workload: listsChances(source) ? readChances(source, target) : readTable(source, target, options) };
  });
}

/** A pipe cannot be looked into, and is taken for a dump. */
function startsLikeVcd(descriptor: number): boolean {
  if (fs.fstatSync(descriptor).isFIFO()) return true;
  const start = new Uint8Array(256);
  const length = fs.readSync(descriptor, start, 0, start.length, 0);
  return /^\s*\$(date|version|timescale|comment|scope|var)\s/.test(decodeText(start.subarray(0, length)));
}

/** A dump of another version of the design has the right names, and the wrong outputs. */
function checked(netlist: Netlist, { workload, dump }: Reading): Workload {
  const found = dump && disagreement(netlist, dump);
  if (!found) return workload;
  const { summary } = workload;
  const note =
    `on the workload's inputs, the design's outputs differ from the dump's in ${grouped(found.wrong)} of ${grouped(found.cycles)} cycles compared, ` +
    `first ${quoted(outputNames(netlist)[found.output])} before time ${found.time}; the dump may be of another version, or of other parameters`;
  return { ...workload, summary: { ...summary, notes: [...summary.notes, note] } };
}
