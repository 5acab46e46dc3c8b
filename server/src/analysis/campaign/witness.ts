import type { Task, Work } from '../../engines/work.ts';
import type { Graph } from '../../netlist/netlist.ts';
import { rowWords } from '../../netlist/workload.ts';
import { type Campaign, followRuns, type Round, shareRuns } from './runs.ts';

/** A campaign of upsets, run by run. Each array has a bit for each run. */
export interface Witnesses {
  readonly runs: number;
  /** By the node of a flip-flop: its fault-free value when the upsets strike. */
  readonly values: ReadonlyMap<number, Uint32Array>;
  /** By the same: whether its upset made an output wrong. */
  readonly failures: ReadonlyMap<number, Uint32Array>;
}

/** The rows of `values`, and then those of `failures`. */
export const witnessTask: Task<Round, Uint32Array> = {
  name: 'witness',
  run(round, claim) {
    const [flipFlops, words] = [round.rules.plan.next.length, rowWords(round.timing.runs)];
    const rows = new Uint32Array((flipFlops + round.faults.length) * words);
    followRuns(round, claim, (run, state) => {
      const set = (row: number, bit: number): number => (rows[row * words + (run >> 5)] |= bit << run);
      for (let at = 0; at < flipFlops; at++) set(at, (state[at >> 5] >>> at) & 1);
      return { ended: (fault, outcome) => set(flipFlops + fault, Number(outcome === 'failed')) };
    });
    return rows;
  },
};

export async function witnessRuns(campaign: Campaign<Graph>, work: Work): Promise<Witnesses> {
  const { netlist, faults, timing } = campaign;
  const [flipFlops, words] = [netlist.flipFlops.length, rowWords(timing.runs)];
  const rows = new Uint32Array((flipFlops + faults.length) * words);
  for await (const part of shareRuns(witnessTask, campaign, work)) part.forEach((word, at) => (rows[at] |= word));
  const row = (at: number): Uint32Array => rows.subarray(at * words, (at + 1) * words);
  return {
    runs: timing.runs,
    values: new Map(netlist.flipFlops.map(({ node }, at) => [node, row(at)])),
    failures: new Map(faults.map(({ site }, at) => [site, row(flipFlops + at)])),
  };
}
