import { Aig } from '../../engines/aig/aig.ts';
import { faninsOf, type Graph } from '../../netlist/netlist.ts';
import type { Run } from './question.ts';
import { stepOf } from './step.ts';

/** For each cycle, the value of each node. */
export type Values = readonly Uint8Array[];

export interface Replayed {
  readonly good: Values;
  readonly faulty: Values;
}

export interface Hop {
  readonly cycle: number;
  readonly node: number;
}

/** A run on the gates themselves, with no harness and no invariant. */
export function replayRun(graph: Graph, run: Run): Replayed {
  const good = valuesOf(graph, { ...run, flips: [] });
  return { good, faulty: run.flips.length > 0 ? valuesOf(graph, run) : good };
}

function valuesOf(graph: Graph, { start, cycles, flips }: Run): Values {
  const aig = new Aig();
  let state: readonly number[] = start;
  return cycles.map((inputs, cycle) => {
    const struck = new Set(flips.flatMap((flip) => (flip.cycle === cycle ? flip.nodes : [])));
    const flipped = (node: number, value: number): number => value ^ Number(struck.has(node));
    const stored = graph.flipFlops.map(({ node }, latch) => flipped(node, state[latch]));
    const { nodes, next } = stepOf(aig, graph, inputs, stored, flipped);
    state = next;
    return Uint8Array.from(nodes);
  });
}

/** One chain of wrong nets, from the fault to a net that is wrong in some cycle. */
export function errorPath(graph: Graph, { good, faulty }: Replayed, end: Hop): Hop[] {
  const nextOf = new Map(graph.flipFlops.map(({ node, next }) => [node, next]));
  const path: Hop[] = [];
  for (let hop: Hop | undefined = end; hop;) {
    path.push(hop);
    const stored = nextOf.get(hop.node);
    const cycle: number = stored === undefined ? hop.cycle : hop.cycle - 1;
    const behind: number[] = stored === undefined ? [...faninsOf(graph, hop.node)] : cycle < 0 ? [] : [stored];
    const node = behind.find((net) => good[cycle][net] !== faulty[cycle][net]);
    hop = node === undefined ? undefined : { cycle, node };
  }
  return path.reverse();
}
