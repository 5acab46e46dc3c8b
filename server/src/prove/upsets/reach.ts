import { listed } from '../../engines/lists.ts';
import { faninsOf, type Graph } from '../../netlist/netlist.ts';
import { gatesReading, readersOf } from '../../netlist/traverse.ts';

/** Marks `roots` and all that they feed, in this cycle or a later one. */
export function reachedOverTime(graph: Graph, roots: readonly number[]): Uint8Array {
  const readers = readersOf(graph);
  const storedIn = new Map<number, number[]>();
  for (const { node, next } of graph.flipFlops) listed(storedIn, next).push(node);
  return marked(graph, roots, (node) => [...gatesReading(readers, node), ...(storedIn.get(node) ?? [])]);
}

/** Marks `roots` and all that feeds them, in this cycle or an earlier one. */
export function coneOverTime(graph: Graph, roots: readonly number[]): Uint8Array {
  const nextOf = new Map(graph.flipFlops.map(({ node, next }) => [node, [next]]));
  return marked(graph, roots, (node) => nextOf.get(node) ?? faninsOf(graph, node));
}

function marked({ size }: Graph, roots: readonly number[], neighbours: (node: number) => Iterable<number>): Uint8Array {
  const inside = new Uint8Array(size);
  for (const open = [...roots]; open.length > 0;) {
    const node = open.pop() as number;
    if (inside[node]) continue;
    inside[node] = 1;
    for (const other of neighbours(node)) if (!inside[other]) open.push(other);
  }
  return inside;
}
