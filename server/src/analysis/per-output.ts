import type { Program } from '../engines/simulator/program.ts';
import { countSpread } from '../engines/simulator/spread.ts';
import type { Stimulus } from '../engines/simulator/stimulus.ts';
import type { Work } from '../engines/work.ts';
import { endpointsOf, type Graph } from '../netlist/netlist.ts';
import { fanoutCone } from '../netlist/traverse.ts';

export interface EndpointHits {
  /** An index into `endpointsOf`. */
  readonly endpoint: number;
  /** The vectors on which it changes. */
  readonly flips: number;
}

/** For each of `nodes`, the endpoints that its flip was seen at, most often first. `program` is from `compileWithTaps`. */
export async function observabilityPerOutput(
  program: Program,
  stimulus: Stimulus,
  nodes: readonly number[],
  work: Work,
): Promise<EndpointHits[][]> {
  const counts = await countSpread({ program, stimulus, nodes }, work);
  return counts.map((seen) =>
    Array.from(seen, ([endpoint, flips]) => ({ endpoint, flips })).sort(
      (a, b) => b.flips - a.flips || a.endpoint - b.endpoint,
    ),
  );
}

/** The indices of the endpoints that the node has a path to. */
export function endpointsReached(graph: Graph, node: number): number[] {
  const cone = fanoutCone(graph, node);
  return endpointsOf(graph).flatMap((endpoint, index) => (cone[endpoint] ? [index] : []));
}
