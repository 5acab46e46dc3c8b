import { Kind } from '../netlist/kind.ts';
import { nodeArea } from '../netlist/measures.ts';
import { faninsOf, type Graph, kindOf } from '../netlist/netlist.ts';
import { sum } from './intervals.ts';
import {
  attenuated,
  drainsOf,
  flipFlopRate,
  GENERIC,
  latchingChance,
  periodOf,
  type Technology,
  upsetRate,
} from './technology.ts';

export const PROFILES = ['logical', 'depth', 'physical', 'system', 'precision'] as const;
export type Profile = (typeof PROFILES)[number];
export const DEFAULT_PROFILE: Profile = 'logical';

/** The share of pulses that get through one more gate. */
export const DEPTH_DECAY = 0.85;
const WIDTH_BINS = 20;

/** What hardening has added to a design, so that the original's sites keep their distances. */
export interface Additions {
  /** Outputs that are no data. */
  readonly alarms?: readonly number[];
  /** The flip-flops that hold the original's state, if they are not all. */
  readonly flipFlops?: readonly number[];
  /** Voters and checkers, which add nothing to a distance. */
  readonly voters?: ReadonlySet<number>;
}

/** By node, how often a site is struck so that it flips for a cycle. It is 0 for what is no site. */
export function siteWeights(
  graph: Graph,
  { profile, technology = GENERIC }: { readonly profile: Profile; readonly technology?: Technology },
  additions: Additions = {},
): Float64Array {
  const areas = Float64Array.from(graph.kind, (_, node) => nodeArea(graph, node));
  if (profile !== 'depth' && profile !== 'physical') return areas;
  const distances = endpointDistances(graph, additions);
  if (profile === 'depth') return areas.map((area, node) => (area > 0 ? DEPTH_DECAY ** distances[node] : 0));
  // The unit is the upset rate of one drain.
  const [drains, latched] = [drainsOf(graph), latchedAfter(technology, periodOf(graph, technology))];
  const stored = flipFlopRate(technology) / upsetRate(technology, 1);
  return areas.map((area, node) =>
    area === 0
      ? 0
      : kindOf(graph, node) === Kind.FlipFlop
        ? stored
        : drains[node] * (latched.at(distances[node]) ?? latched[latched.length - 1]),
  );
}

/** For each number of gates on the way, the share of the pulses that is captured. The last holds for any more. */
function latchedAfter({ pulseWidths: [narrowest, widest], gateDelay, window }: Technology, period: number): number[] {
  let widths = Array.from(
    { length: WIDTH_BINS },
    (_, bin) => narrowest + ((bin + 0.5) * (widest - narrowest)) / WIDTH_BINS,
  );
  const shares: number[] = [];
  for (let isChanging = true; isChanging;) {
    shares.push(sum(widths.map((width) => latchingChance(width, window, period))) / WIDTH_BINS);
    const later = widths.map((width) => attenuated(width, gateDelay));
    [isChanging, widths] = [later.some((width, bin) => width !== widths[bin]), later];
  }
  return shares;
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
