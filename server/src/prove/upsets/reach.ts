import { listed } from '../../engines/lists.ts';
import type { Graph } from '../../netlist/netlist.ts';
import { gatesReading, readersOf } from '../../netlist/traverse.ts';

/** Marks `roots` and all that they feed, in this cycle or a later one. */
export function reachedOverTime(graph: Graph, roots: readonly number[]): Uint8Array {
  const readers = readersOf(graph);
  const storedIn = new Map<number, number[]>();
  for (const { node, next } of graph.flipFlops) listed(storedIn, next).push(node);
  const inside = new Uint8Array(graph.size);
  for (const open = [...roots]; open.length > 0;) {
    const node = open.pop() as number;
    if (inside[node]) continue;
    inside[node] = 1;
    for (const other of [...gatesReading(readers, node), ...(storedIn.get(node) ?? [])]) open.push(other);
  }
  return inside;
}
