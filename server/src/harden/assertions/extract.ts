import { controllingValue, inverts, isGate, Kind } from '../../netlist/kind.ts';
import { faninsOf, type Graph, kindOf } from '../../netlist/netlist.ts';
import { type Cube, product } from '../rules/cubes.ts';

export const DEFAULT_THRESH = 2;
/** Products blow up, whatever the threshold. */
const MOST_CUBES = 32;

/** The value of each net on one vector. */
export type Values = (net: number) => number;

/**
 * The control assignment of Vemu and others: cubes of inputs and flip-flops that hold on the vector, and each force the
 * value that `net` has there. At each gate it keeps those with fewer than `thresh` literals more than the shortest.
 */
export function controlAssignment(graph: Graph, valueOf: Values, net: number, thresh = DEFAULT_THRESH): Cube[] {
  const trimmed = (cubes: readonly Cube[]): Cube[] => {
    const kept: Cube[] = [];
    const byLength = cubes.toSorted((a, b) => a.length - b.length);
    for (const cube of byLength) {
      if (cube.length >= byLength[0].length + thresh || kept.length === MOST_CUBES) break;
      if (!kept.some((shorter) => shorter.every((literal) => cube.includes(literal)))) kept.push(cube);
    }
    return kept;
  };
  const all = (sums: readonly Cube[][]): Cube[] =>
    sums.reduce((cubes, more) => trimmed(product(cubes, more, Infinity)), [[]]);
  return overReasons<Cube[]>(
    graph,
    valueOf,
    net,
    (literal) => [[literal]],
    (reasons) => trimmed(reasons.flatMap(all)),
  );
}

/** One such cube, whose literals cost little. */
export function cheapCause(graph: Graph, valueOf: Values, net: number, costOf: (literal: number) => number): Cube {
  const priced = (cube: Cube): { cube: Cube; cost: number } => ({
    cube,
    cost: cube.reduce((total, literal) => total + costOf(literal), 0),
  });
  const all = (parts: readonly { cube: Cube; cost: number }[]): { cube: Cube; cost: number } =>
    parts.length === 1
      ? parts[0]
      : priced(parts.reduce<Cube>((cube, part) => product([cube], [part.cube], Infinity)[0], []));
  return overReasons(
    graph,
    valueOf,
    net,
    (literal) => priced([literal]),
    (reasons) => reasons.map(all).reduce((best, other) => (other.cost < best.cost ? other : best)),
  ).cube;
}

/** Works from the sources to `root`, through the pins that decide each gate. `ofGate` gets a list for each reason. */
function overReasons<Result>(
  graph: Graph,
  valueOf: Values,
  root: number,
  ofSource: (literal: number) => Result,
  ofGate: (reasons: Result[][]) => Result,
): Result {
  const results = new Map<number, Result>();
  const waiting = new Map<number, number[][]>();
  for (const path = [root]; path.length > 0;) {
    const node = path[path.length - 1];
    const reasons = waiting.get(node);
    if (results.has(node)) path.pop();
    else if (!isGate(kindOf(graph, node))) results.set(node, ofSource(2 * node + 1 - valueOf(node)));
    else if (reasons) results.set(node, ofGate(reasons.map((pins) => pins.map((pin) => results.get(pin) as Result))));
    else for (const pins of waiting.set(node, reasonsOf(graph, valueOf, node)).get(node) ?? []) path.push(...pins);
  }
  return results.get(root) as Result;
}

/** The sets of pins that are each enough to give a gate its value. */
function reasonsOf(graph: Graph, valueOf: Values, gate: number): number[][] {
  const [kind, pins] = [kindOf(graph, gate), Array.from(faninsOf(graph, gate))];
  if (kind === Kind.Mux) {
    const [select, one, zero] = pins;
    return [[select, valueOf(select) ? one : zero], ...(valueOf(one) === valueOf(zero) ? [[one, zero]] : [])];
  }
  const controlling = controllingValue(kind);
  if ((valueOf(gate) ^ Number(inverts(kind))) !== controlling) return [pins];
  return pins.flatMap((pin) => (valueOf(pin) === controlling ? [[pin]] : []));
}
