import { faninsOf, type Graph } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { reachedFrom } from '../../netlist/traverse.ts';

export const MOST_CYCLES = 256;
/** The longest run of a design with feedback that is chosen unasked. */
const DEFAULT_CYCLES = 3;

/**
 * For each node, the most flip-flops on a path to it from the inputs. Nothing if the design has feedback, or is deeper
 * than can be followed.
 */
export function stagesOf(graph: Graph): Int32Array | undefined {
  const nextOf = new Map(graph.flipFlops.map(({ node, next }) => [node, next]));
  const [unseen, onPath] = [-1, -2];
  const stages = new Int32Array(graph.size).fill(unseen);
  for (let root = 0; root < graph.size; root++) {
    for (const path = stages[root] === unseen ? [root] : []; path.length > 0;) {
      const node = path[path.length - 1];
      const pins = nextOf.has(node) ? [nextOf.get(node) as number] : Array.from(faninsOf(graph, node));
      stages[node] = onPath;
      const open = pins.find((pin) => stages[pin] < 0);
      if (open !== undefined && stages[open] === onPath) return undefined;
      if (open !== undefined) path.push(open);
      else
        stages[path.pop() as number] =
          pins.reduce((most, pin) => Math.max(most, stages[pin]), 0) + Number(nextOf.has(node));
    }
  }
  return stages.every((stage) => stage < MOST_CYCLES) ? stages : undefined;
}

/** The fewest cycles, within reason, in which each site that can reach one of `watched` does. */
export function cyclesToReach(graph: Graph, sites: readonly number[], watched: readonly number[]): number {
  const { faninStart, fanins, flipFlops } = graph;
  const reaches = new Uint8Array(graph.size);
  for (const node of watched) reaches[node] = 1;
  let [cycles, most] = [1, 0];
  for (let cycle = 1; cycle <= DEFAULT_CYCLES; cycle++) {
    for (let node = graph.size - 1; node >= 0; node--)
      if (reaches[node]) for (let pin = faninStart[node]; pin < faninStart[node + 1]; pin++) reaches[fanins[pin]] = 1;
    const reaching = sites.filter((site) => reaches[site]).length;
    if (reaching > most) [cycles, most] = [cycle, reaching];
    for (const { next } of flipFlops.filter(({ node }) => reaches[node])) reaches[next] = 1;
  }
  return cycles;
}

/** For each cycle, the nodes that a flip can have changed. */
export function reachOf(graph: Graph, strikes: ReadonlyMap<number, number>, cycles: number): Uint8Array[] {
  if (cycles > MOST_CYCLES) throw new Refusal(`the cycles and the latency may be ${MOST_CYCLES} together`);
  const reach: Uint8Array[] = [];
  for (let cycle = 0; cycle < cycles; cycle++) {
    const stored = graph.flipFlops.flatMap(({ node, next }) => (reach[cycle - 1]?.[next] ? [node] : []));
    reach.push(reachedFrom(graph, [...stored, ...[...strikes.keys()].filter((site) => strikes.get(site) === cycle)]));
  }
  return reach;
}
