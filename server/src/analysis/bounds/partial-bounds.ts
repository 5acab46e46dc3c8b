import { CubeCover } from '../../engines/bdd/cube-cover.ts';
import { depthFirstOrder } from '../../engines/bdd/from-graph.ts';
import { type Edge, ONE, ZERO } from '../../engines/bdd/nodes.ts';
import { PartialDiagrams } from '../../engines/bdd/partial.ts';
import { controllingValue, inverts, isConstant, isXor, Kind } from '../../netlist/kind.ts';
import { faninsOf, gatesOf, type Graph, kindOf } from '../../netlist/netlist.ts';
import { readersOf } from '../../netlist/traverse.ts';
import type { Cone } from './cones.ts';
import { type Bounds, tighten } from './table.ts';

const MOST_CUBES = 32;
const MOST_PATHS = 256;

export interface PartialOptions {
  readonly nodeLimit: number;
  readonly iterations: number;
  /** For all iterations together. */
  readonly steps: number;
}

/** Tightens the bounds in a cone by partial diagrams in several orders, and by the cubes of all together. Gives its steps. */
export function boundByPartialDiagrams(
  { graph, origin, chances }: Cone,
  bounds: Bounds,
  options: PartialOptions,
  onProgress?: () => void,
): number {
  const covers = new Map<number, CubeCover[]>();
  const effects = chances.map(() => 0);
  let steps = 0;
  for (let iteration = 0; iteration < options.iterations; iteration++) {
    const rank =
      iteration === 0 ? deepestFirst(graph) : iteration === 1 ? busiestFirst(graph) : leastUnknownFirst(graph, effects);
    const diagrams = new PartialDiagrams(depthFirstOrder(graph, graph.outputs, rank), chances, options.nodeLimit);
    const functions = new Int32Array(graph.size);
    graph.inputs.forEach((node, variable) => (functions[node] = diagrams.variable(variable)));
    for (const gate of gatesOf(graph)) {
      if (diagrams.steps > options.steps / options.iterations) break;
      onProgress?.();
      const pins = Array.from(faninsOf(graph, gate), (fanin) => functions[fanin]);
      const f = (functions[gate] = partialGate(diagrams, kindOf(graph, gate), pins));
      if (bounds.isExact[origin[gate]]) continue;
      const [zero, one, unknown] = diagrams.chancesOf(f);
      tighten(bounds, origin[gate], zero, one, unknown === 0);
      if (unknown === 0) continue;
      diagrams.unknownEffects(f).forEach((effect, variable) => (effects[variable] += effect));
      const own = covers.get(gate) ?? [new CubeCover(MOST_CUBES), new CubeCover(MOST_CUBES)];
      covers.set(gate, own);
      diagrams.cubesOf(f, MOST_PATHS).forEach((cubes, value) => cubes.forEach((cube) => own[value].add(cube)));
      tighten(bounds, origin[gate], own[0].probability(chances), own[1].probability(chances));
    }
    steps += diagrams.steps;
  }
  return steps;
}

function partialGate(diagrams: PartialDiagrams, kind: Kind, pins: readonly Edge[]): Edge {
  if (isConstant(kind)) return kind === Kind.Const1 ? ONE : ZERO;
  const and = (f: Edge, g: Edge): Edge => diagrams.apply('and', f, g);
  const or = (f: Edge, g: Edge): Edge => and(f ^ 1, g ^ 1) ^ 1;
  if (kind === Kind.Mux) return or(and(pins[0], pins[1]), and(pins[0] ^ 1, pins[2]));
  const join = isXor(kind)
    ? (f: Edge, g: Edge): Edge => diagrams.apply('xor', f, g)
    : controllingValue(kind)
      ? or
      : and;
  return pins.reduce(join) ^ Number(inverts(kind));
}

export function deepestFirst(graph: Graph): Int32Array {
  const rank = new Int32Array(graph.size);
  for (const gate of gatesOf(graph))
    rank[gate] = faninsOf(graph, gate).reduce((least, fanin) => Math.min(least, rank[fanin]), 0) - 1;
  return rank;
}

export function busiestFirst(graph: Graph): Int32Array {
  const { start } = readersOf(graph);
  return start.subarray(1).map((end, node) => start[node] - end);
}

/** By the effects summed over each node's support. */
function leastUnknownFirst(graph: Graph, effects: readonly number[]): Float64Array {
  const words = Math.ceil(effects.length / 32);
  const supports = new Int32Array(words * graph.size);
  graph.inputs.forEach((node, variable) => (supports[node * words + (variable >> 5)] = 1 << variable));
  return new Float64Array(graph.size).map((_, node) => {
    let total = 0;
    for (let word = 0; word < words; word++) {
      for (const fanin of faninsOf(graph, node)) supports[node * words + word] |= supports[fanin * words + word];
      for (let bits = supports[node * words + word]; bits !== 0; bits &= bits - 1)
        total += effects[32 * word + 31 - Math.clz32(bits & -bits)];
    }
    return total;
  });
}
