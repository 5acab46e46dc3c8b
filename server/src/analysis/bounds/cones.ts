import { MAX_VARIABLES } from '../../engines/bdd/nodes.ts';
import { GraphBuilder } from '../../netlist/builder.ts';
import { isGate, Kind } from '../../netlist/kind.ts';
import { faninsOf, type Graph, kindOf } from '../../netlist/netlist.ts';
import type { Bounds } from './table.ts';

const ENOUGH_NODES = 8000;
/** One variable is left for the unknown of partial diagrams. */
const MOST_SOURCES = MAX_VARIABLES - 1;
/** The search for cones stops after so many visits to each node, on average. */
const VISITS = 100;

/** Some nets that are not exact yet, as the outputs of all the logic behind them. */
export interface Cone {
  readonly graph: Graph;
  /** By node, that of the design. */
  readonly origin: readonly number[];
  /** By input. */
  readonly chances: readonly number[];
}

/**
 * Cones that hold each inexact net, but for those with more sources than a BDD has variables. Nets join a cone until it
 * has `enoughSources`: they then share its logic, but must also share one order of the variables.
 */
export function* openCones(graph: Graph, bounds: Bounds, enoughSources: number): Generator<Cone> {
  const isCovered = bounds.isExact.slice();
  let [members, roots, sources, visits] = [new Set<number>(), [] as number[], 0, 0];
  for (let root = graph.size - 1; root >= 0 && visits < VISITS * graph.size; root--) {
    if (isCovered[root]) continue;
    const added = new Set([root]);
    let more = 0;
    for (const node of added) {
      if (!isGate(kindOf(graph, node)) && sources + ++more > MOST_SOURCES) break;
      for (const fanin of faninsOf(graph, node)) if (!members.has(fanin)) added.add(fanin);
    }
    visits += added.size;
    if (sources + more > MOST_SOURCES) continue;
    for (const node of added) {
      members.add(node);
      isCovered[node] = 1;
    }
    roots.push(root);
    sources += more;
    if (sources < enoughSources && members.size < ENOUGH_NODES) continue;
    yield coneOf(graph, members, roots, bounds);
    [members, roots, sources] = [new Set(), [], 0];
  }
  if (roots.length > 0) yield coneOf(graph, members, roots, bounds);
}

function coneOf(graph: Graph, members: ReadonlySet<number>, roots: readonly number[], { least }: Bounds): Cone {
  const origin = [...members].sort((a, b) => a - b);
  const placeOf = new Map(origin.map((node, place) => [node, place]));
  const moved = (node: number): number => placeOf.get(node) as number;
  const builder = new GraphBuilder();
  for (const node of origin)
    builder.add(isGate(kindOf(graph, node)) ? kindOf(graph, node) : Kind.Input, faninsOf(graph, node).map(moved));
  const sources = origin.filter((node) => !isGate(kindOf(graph, node)));
  return {
    graph: builder.graph(sources.map(moved), roots.map(moved)),
    origin,
    chances: sources.map((node) => least[1][node]),
  };
}
