import { isConstant, isGate, Kind } from './kind.ts';
import { endpointsOf, faninsOf, type Graph, kindOf, pinCount } from './netlist.ts';

/** Transistors in static CMOS. */
export function cellArea(kind: Kind, pins: number): number {
  switch (kind) {
    case Kind.Input:
    case Kind.Const0:
    case Kind.Const1:
      return 0;
    case Kind.Not:
    case Kind.Nand:
    case Kind.Nor:
      return 2 * pins;
    case Kind.Buf:
    case Kind.And:
    case Kind.Or:
      return 2 * pins + 2;
    case Kind.Xor:
    case Kind.Xnor:
      return 10 * (pins - 1);
    case Kind.Mux:
      return 12;
    case Kind.FlipFlop:
      return 24;
  }
}

export function nodeArea(graph: Graph, node: number): number {
  if (graph.cells?.has(node)) return graph.cells.get(node)?.area ?? 0;
  return cellArea(kindOf(graph, node), pinCount(graph, node));
}

export function areaOf(graph: Graph, counts: (node: number) => boolean = () => true): number {
  let area = 0;
  for (let node = 0; node < graph.size; node++) if (counts(node)) area += nodeArea(graph, node);
  return area;
}

/** The most gates on a path between flip-flops or ports. */
export function logicDepth(graph: Graph): number {
  const depths = nodeDepths(graph);
  return endpointsOf(graph).reduce((depth, node) => Math.max(depth, depths[node]), 0);
}

/** By node, the most gates on a path to it. */
export function nodeDepths(graph: Graph): Int32Array {
  const level = new Int32Array(graph.size);
  for (let node = 0; node < graph.size; node++) {
    const kind = kindOf(graph, node);
    if (!isGate(kind) || isConstant(kind)) continue;
    for (const fanin of faninsOf(graph, node)) level[node] = Math.max(level[node], level[fanin]);
    level[node]++;
  }
  return level;
}
