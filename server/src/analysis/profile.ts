import { nodeArea } from '../netlist/measures.ts';
import { faninsOf, type Graph } from '../netlist/netlist.ts';

export const PROFILES = ['logical', 'depth'] as const;
export type Profile = (typeof PROFILES)[number];
export const DEFAULT_PROFILE: Profile = 'logical';

/** The share of pulses that get through one more gate. */
export const DEPTH_DECAY = 0.85;

/** What hardening has added to a design, so that the original's sites keep their distances. */
export interface Additions {
  /** Outputs that are no data. */
  readonly alarms?: readonly number[];
  /** The flip-flops that hold the original's state, if they are not all. */
  readonly flipFlops?: readonly number[];
  /** Voters and checkers, which add nothing to a distance. */
  readonly voters?: ReadonlySet<number>;
}

/** By node, what a site's observability is multiplied by to give its failure rate. It is 0 for what is no site. */
export function siteWeights(graph: Graph, profile: Profile, additions: Additions = {}): Float64Array {
  const areas = Float64Array.from(graph.kind, (_, node) => nodeArea(graph, node));
  if (profile === 'logical') return areas;
  const distances = endpointDistances(graph, additions);
  return areas.map((area, node) => (area > 0 ? DEPTH_DECAY ** distances[node] : 0));
}

/** The fewest gates after each node on a path to an endpoint. Added flip-flops count only for what reaches no other. */
export function endpointDistances(graph: Graph, { alarms = [], flipFlops, voters }: Additions = {}): Float64Array {
  const from = (endpoints: readonly number[]): Float64Array => {
    const distances = new Float64Array(graph.size).fill(Infinity);
    for (const node of endpoints) distances[node] = 0;
    for (let node = graph.size - 1; node >= 0; node--) {
      const isPartOfCell = graph.cells?.has(node) && !graph.cells.get(node);
      const through = distances[node] + (isPartOfCell || voters?.has(node) ? 0 : 1);
      for (const fanin of faninsOf(graph, node)) distances[fanin] = Math.min(distances[fanin], through);
    }
    return distances;
  };
  const original = flipFlops && new Set(flipFlops);
  const data = from([
    ...graph.outputs.filter((node) => !alarms.includes(node)),
    ...graph.flipFlops.flatMap(({ node, next }) => (original?.has(node) === false ? [] : [next])),
  ]);
  if (!original) return data;
  const added = from(graph.flipFlops.map(({ next }) => next));
  return data.map((distance, node) => (distance < Infinity ? distance : added[node]));
}
