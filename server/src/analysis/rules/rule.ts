import { GraphBuilder } from '../../netlist/builder.ts';
import { isGate, Kind } from '../../netlist/kind.ts';
import { faninsOf, type Graph, kindOf } from '../../netlist/netlist.ts';

/**
 * Literals that never hold together: the causes, and last the opposite of their effect. A literal is twice a net, plus
 * 1 where it says that the net is 0. After a graph's nodes come the same nets a cycle earlier, and then `started`.
 */
export type Rule = readonly number[];

/** Whether rules may reach back over a clock edge. */
export type Frames = 1 | 2;

export function earlier({ size }: Graph, literal: number): number {
  return literal + 2 * size;
}

/** The literal that says only that there was an earlier cycle. */
export function started({ size }: Graph): number {
  return 4 * size;
}

export function isEarlier({ size }: Graph, literal: number): boolean {
  return literal >= 2 * size;
}

export function spansCycles(graph: Graph, rule: Rule): boolean {
  return rule.some((literal) => isEarlier(graph, literal));
}

/** The literals of a rule in each of its cycles, as those of the graph's own nodes. */
export function byCycle(graph: Graph, rule: Rule): { before: number[]; now: number[] } {
  const before = rule.filter((literal) => isEarlier(graph, literal) && literal !== started(graph));
  return {
    before: before.map((literal) => literal - 2 * graph.size),
    now: rule.filter((literal) => !isEarlier(graph, literal)),
  };
}

export function literalsOf(nets: readonly number[]): number[] {
  return nets.flatMap((net) => [2 * net, 2 * net + 1]);
}

/** The same for a rule and for its contrapositives. */
export function keyOf(rule: Rule): string {
  return rule.toSorted((a, b) => a - b).join();
}

/** One cycle of a design from any state, and perhaps the next. The first keeps its node numbers. */
export interface Unrolled {
  readonly logic: Graph;
  /** The node of a net in the last cycle is this much higher. */
  readonly offset: number;
  /** Where a literal of a rule is found, if the rule is checked in the last cycle. */
  readonly place: (literal: number) => number;
}

export function unrolled(graph: Graph, frames: Frames): Unrolled {
  if (frames === 1) return { logic: graph, offset: 0, place: (literal) => literal };
  const { size } = graph;
  const builder = GraphBuilder.from(graph);
  const nextOf = new Map(graph.flipFlops.map(({ node, next }) => [node, next]));
  for (let node = 0; node < size; node++) {
    const kind = kindOf(graph, node);
    if (kind === Kind.FlipFlop) builder.add(Kind.Buf, [nextOf.get(node) as number]);
    else builder.add(kind, isGate(kind) ? faninsOf(graph, node).map((fanin) => fanin + size) : []);
  }
  builder.add(Kind.Const1);
  return {
    logic: builder.graph([...graph.inputs, ...graph.inputs.map((node) => node + size)], [], graph.flipFlops),
    offset: size,
    place: (literal) => (literal >= 4 * size ? literal : (literal + 2 * size) % (4 * size)),
  };
}
