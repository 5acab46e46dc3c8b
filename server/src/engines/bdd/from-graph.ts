import { controllingValue, inverts, isConstant, isGate, isXor, Kind } from '../../netlist/kind.ts';
import { endpointsOf, faninsOf, type Graph, kindOf, sourcesOf } from '../../netlist/netlist.ts';
import { faninCone } from '../../netlist/traverse.ts';
import { Bdd, DEFAULT_NODE_LIMIT, withinLimit } from './bdd.ts';
import { nodeCount } from './count.ts';
import { type Edge, ONE, ZERO } from './nodes.ts';
import { sift } from './sift.ts';

const FIRST_SIFT_NODES = 4000;

export interface Diagrams {
  /** Variable n is the graph's nth source. */
  readonly bdd: Bdd;
  /** For each root. Absent where it, or a gate on the way to it, did not fit the node limit. */
  readonly functions: readonly (Edge | undefined)[];
}

/** The functions of `roots`, sifted. They take half of the node limit at most, so that there is room to work on them. */
export function diagramsOf(
  graph: Graph,
  roots: readonly number[] = endpointsOf(graph),
  nodeLimit = DEFAULT_NODE_LIMIT,
): Diagrams {
  const bdd = new Bdd(depthFirstOrder(graph, roots), nodeLimit);
  const live = buildDiagrams(bdd, graph, faninCone(graph, roots), roots);
  sift(bdd, [...live.values()]);
  dropLargest(bdd, live);
  return { bdd, functions: roots.map((root) => live.get(root)) };
}

export interface Watcher {
  /** Hears of each function that fits. It is good only until the next one is built. */
  readonly onBuilt: (node: number, f: Edge) => void;
  /** No gate is begun once the BDD has taken so many steps. */
  readonly steps: number;
  /** For each sifting. */
  readonly siftSteps: number;
}

/** Builds each `needed` node in turn, sifting on the way. Gives the functions of those of `kept` that fit. */
export function buildDiagrams(
  bdd: Bdd,
  graph: Graph,
  needed: Uint8Array,
  kept: readonly number[],
  watcher?: Watcher,
): Map<number, Edge> {
  const { nodeLimit } = bdd;
  const variableOf = new Map(sourcesOf(graph).map((node, variable) => [node, variable]));
  const readersLeft = new Int32Array(graph.size);
  for (const root of kept) readersLeft[root]++;
  for (let node = 0; node < graph.size; node++)
    if (needed[node]) for (const fanin of faninsOf(graph, node)) readersLeft[fanin]++;

  const live = new Map<number, Edge>();
  const build = (node: number): Edge | undefined =>
    withinLimit(() => {
      if (!isGate(kindOf(graph, node))) return bdd.variable(variableOf.get(node) as number);
      const pins = Array.from(faninsOf(graph, node), (fanin) => live.get(fanin));
      return pins.every((pin) => pin !== undefined) ? gateFunction(bdd, kindOf(graph, node), pins) : undefined;
    });
  let [tidyAt, siftAt] = [FIRST_SIFT_NODES, FIRST_SIFT_NODES];
  const tidy = (): void => {
    bdd.collect(live.values());
    if (bdd.table.size >= Math.min(siftAt, nodeLimit / 2) && siftAt < Infinity) {
      const isLast = bdd.table.size >= nodeLimit / 2;
      sift(bdd, [...live.values()], watcher?.siftSteps);
      siftAt = isLast ? Infinity : 2 * bdd.table.size;
    }
    dropLargest(bdd, live);
    tidyAt = Math.max(FIRST_SIFT_NODES, 2 * bdd.table.size);
  };
  for (let node = 0; node < graph.size && bdd.steps < (watcher?.steps ?? Infinity); node++) {
    if (!needed[node]) continue;
    let edge = build(node);
    if (edge === undefined && bdd.table.size >= nodeLimit) {
      tidy();
      edge = build(node);
    }
    if (edge !== undefined) watcher?.onBuilt(node, edge);
    if (edge !== undefined && readersLeft[node] > 0) live.set(node, edge);
    for (const fanin of faninsOf(graph, node)) if (--readersLeft[fanin] === 0) live.delete(fanin);
    if (bdd.table.size >= Math.min(tidyAt, nodeLimit)) tidy();
  }
  return live;
}

export function gateFunction(bdd: Bdd, kind: Kind, pins: readonly Edge[]): Edge {
  if (isConstant(kind)) return kind === Kind.Const1 ? ONE : ZERO;
  if (kind === Kind.Mux) return bdd.mux(pins[0], pins[1], pins[2]);
  const join = (f: Edge, g: Edge): Edge =>
    isXor(kind) ? bdd.xor(f, g) : controllingValue(kind) ? bdd.or(f, g) : bdd.and(f, g);
  return pins.reduce(join) ^ Number(inverts(kind));
}

/** Sources that meet in a gate come out close together, which is a fair order to start from. Pins go by `rank`. */
export function depthFirstOrder(graph: Graph, roots: readonly number[], rank?: ArrayLike<number>): number[] {
  const seen = new Set<number>();
  const open = roots.toReversed();
  for (let node = open.pop(); node !== undefined; node = open.pop()) {
    if (seen.has(node)) continue;
    seen.add(node);
    const fanins = rank ? faninsOf(graph, node).toSorted((a, b) => rank[a] - rank[b]) : faninsOf(graph, node);
    for (const fanin of fanins.toReversed()) open.push(fanin);
  }
  const variableOf = new Map(sourcesOf(graph).map((node, variable) => [node, variable]));
  return [...new Set([...seen, ...variableOf.keys()])].flatMap((node) => variableOf.get(node) ?? []);
}

/** Gives up functions until half of the node limit is free. */
function dropLargest(bdd: Bdd, live: Map<number, Edge>): void {
  const isCrowded = (): boolean => bdd.table.size > bdd.nodeLimit / 2;
  if (!isCrowded()) return;
  const bySize = Array.from(live, ([node, edge]) => ({ node, size: nodeCount(bdd, edge) }));
  bySize.sort((a, b) => b.size - a.size);
  for (let batch = 1; isCrowded(); batch *= 2) {
    for (const { node } of bySize.splice(0, batch)) live.delete(node);
    bdd.collect(live.values());
  }
}
