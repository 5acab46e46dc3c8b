import { unlessSpent } from '../../engines/model/budget.ts';
import { Unrolling } from '../../engines/model/unrolling.ts';
import type { Graph } from '../../netlist/netlist.ts';
import { Harness } from '../upsets/harness.ts';
import type { Prover } from '../upsets/prover.ts';
import type { Run, Site, Watch } from '../upsets/question.ts';
import { replayRun } from '../upsets/replay.ts';
import type { Concern } from './concerns.ts';

export interface Witness {
  readonly run: Run;
  /** What fails first, and when. */
  readonly concern: Concern;
  readonly cycle: number;
}

const CONFLICTS = 500;
const MOST_NODES = 100_000;

/** Runs the design again, with and without the faults, to see which concern the run breaks. */
export function witnessOf(graph: Graph, run: Run, concerns: readonly Concern[]): Witness {
  const { good, faulty } = replayRun(graph, run);
  for (const [cycle, right] of good.entries()) {
    const wrong = faulty[cycle];
    const concern = concerns.find((one) =>
      one.type === 'differs'
        ? one.nodes.some((node) => right[node] !== wrong[node])
        : (one.type === 'rises' || (one.type === 'risesAlone' && !right[one.node])) && wrong[one.node],
    );
    if (concern) return { run, concern, cycle };
  }
  // A hang is certain only at the end.
  const concern = concerns.find(({ type }) => type === 'lasts' || type === 'stalls');
  if (!concern) throw new Error('a failing run does not replay');
  return { run, concern, cycle: run.cycles.length - 1 };
}

/** For each site a shortest failing run, as far as a quick bounded search gets. Simulation finds long ones. */
export async function shortestRuns(prover: Prover, watch: Watch, sites: readonly Site[]): Promise<(Run | undefined)[]> {
  const runs = sites.map((): Run | undefined => undefined);
  await unlessSpent(async () => {
    const harness = new Harness(prover.machine, await prover.invariant(), watch, sites);
    const { system, fails, requests } = harness;
    const unrolling = new Unrolling(system, [fails, ...requests], prover.provers);
    try {
      for (let cycle = 0; runs.includes(undefined) && (cycle + 1) * system.aig.size < MOST_NODES;) {
        const found = requests.filter((_, site) => runs[site]);
        const barred = Array.from({ length: cycle + 1 }, (_, at) =>
          found.map((request) => unrolling.at(at, request ^ 1)),
        );
        const answer = await unrolling.solve(cycle, [unrolling.at(cycle, fails), ...barred.flat()], CONFLICTS);
        if (answer === 'unknown') return;
        if (answer === 'unsatisfiable') cycle++;
        else {
          const { site, run } = harness.read(unrolling.stimulus(cycle));
          runs[site] = run;
        }
      }
    } finally {
      unrolling.dispose();
    }
  });
  return runs;
}
