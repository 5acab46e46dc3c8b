import type { Graph } from './netlist.ts';

/** Marks `roots` and everything that feeds them within a cycle. */
export function faninCone(graph: Graph, roots: Iterable<number>): Uint8Array {
  const { faninStart, fanins } = graph;
  const inside = new Uint8Array(graph.size);
  for (const root of roots) inside[root] = 1;
  for (let node = graph.size - 1; node >= 0; node--) {
    if (inside[node]) for (let pin = faninStart[node]; pin < faninStart[node + 1]; pin++) inside[fanins[pin]] = 1;
  }
  return inside;
}

/** Marks `root` and everything that it feeds within a cycle. */
export function fanoutCone(graph: Graph, root: number): Uint8Array {
  const { faninStart, fanins } = graph;
  const inside = new Uint8Array(graph.size);
  inside[root] = 1;
  for (let node = root + 1; node < graph.size; node++) {
    for (let pin = faninStart[node]; pin < faninStart[node + 1]; pin++) inside[node] |= inside[fanins[pin]];
  }
  return inside;
}
