import { Kind } from './kind.ts';
import { type Control, faninsOf, type Graph, kindOf } from './netlist.ts';

/** Marks `roots` and everything that feeds them within a cycle, up to the nodes of `cut`. */
export function faninCone(graph: Graph, roots: Iterable<number>, cut?: ReadonlySet<number>): Uint8Array {
  const { faninStart, fanins } = graph;
  const inside = new Uint8Array(graph.size);
  for (const root of roots) inside[root] = 1;
  for (let node = graph.size - 1; node >= 0; node--) {
    if (inside[node] && !cut?.has(node))
      for (let pin = faninStart[node]; pin < faninStart[node + 1]; pin++) inside[fanins[pin]] = 1;
  }
  return inside;
}

/** Marks `roots` and everything that feeds them, over any number of cycles. */
export function sequentialCone(graph: Graph, roots: Iterable<number>): Uint8Array {
  const flipFlopAt = new Map(graph.flipFlops.map((flipFlop) => [flipFlop.node, flipFlop]));
  const inside = new Uint8Array(graph.size);
  const open = [...roots];
  for (let node = open.pop(); node !== undefined; node = open.pop()) {
    if (inside[node]) continue;
    inside[node] = 1;
    for (const fanin of faninsOf(graph, node)) open.push(fanin);
    const flipFlop = flipFlopAt.get(node);
    if (flipFlop) open.push(flipFlop.next, ...flipFlop.resets.map(({ input }) => input));
  }
  return inside;
}

/** Marks `roots` and everything that they feed within a cycle. */
export function fanoutCone(graph: Graph, ...roots: number[]): Uint8Array {
  return reachedFrom(graph, roots);
}

/** The same, for more roots than a call can spread. */
export function reachedFrom(graph: Graph, roots: readonly number[]): Uint8Array {
  const { faninStart, fanins } = graph;
  const inside = new Uint8Array(graph.size);
  for (const root of roots) inside[root] = 1;
  for (let node = roots.reduce((least, root) => Math.min(least, root), graph.size) + 1; node < graph.size; node++) {
    for (let pin = faninStart[node]; pin < faninStart[node + 1]; pin++) inside[node] |= inside[fanins[pin]];
  }
  return inside;
}

/** The gates that read node `n` are `gates[start[n]]` up to `gates[start[n + 1]]`, once for each pin. */
export interface Readers {
  readonly start: Int32Array;
  readonly gates: Int32Array;
}

export function readersOf({ size, faninStart, fanins }: Graph): Readers {
  const start = new Int32Array(size + 1);
  for (const fanin of fanins) start[fanin + 1]++;
  for (let node = 0; node < size; node++) start[node + 1] += start[node];
  const free = start.slice();
  const gates = new Int32Array(fanins.length);
  for (let node = 0; node < size; node++) {
    for (let pin = faninStart[node]; pin < faninStart[node + 1]; pin++) gates[free[fanins[pin]]++] = node;
  }
  return { start, gates };
}

export function gatesReading({ start, gates }: Readers, node: number): Int32Array {
  return gates.subarray(start[node], start[node + 1]);
}

/** The same condition on the net before any inverters. */
export function beforeInverters(graph: Graph, { input, level }: Control): Control {
  for (; kindOf(graph, input) === Kind.Not; [input] = faninsOf(graph, input)) level = level ? 0 : 1;
  return { input, level };
}

/** The net of which a node is a buffered or inverted copy, or else the node itself. */
export function copiedNet(graph: Graph, node: number): number {
  while (kindOf(graph, node) === Kind.Buf || kindOf(graph, node) === Kind.Not) node = faninsOf(graph, node)[0];
  return node;
}
