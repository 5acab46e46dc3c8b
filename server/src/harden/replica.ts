import { optimiseEach } from '../engines/optimise.ts';
import type { Work } from '../engines/work.ts';
import { GraphBuilder } from '../netlist/builder.ts';
import { Kind } from '../netlist/kind.ts';
import { areaOf, cellArea } from '../netlist/measures.ts';
import { endpointsOf, type Graph, kindOf, type Netlist, sourcesOf } from '../netlist/netlist.ts';
import type { Bound } from '../prove/claims.ts';
import { type Member, UNDER } from './voters.ts';

/** A second computation of a design's logic. Its inputs are the design's sources, and its outputs the endpoints. */
export interface ReplicaLogic {
  readonly logic: Graph;
  /** For each output. */
  readonly bounds: readonly Bound[];
  /** For each node, where it has a name in the original. */
  readonly names?: readonly string[];
  /** In an exact copy, the gates that are not built again: it reads the original's. */
  readonly shared?: ReadonlySet<number>;
}

/** For each replica that has a say at an endpoint, the copy that computes it, from 1. The lower bound comes first. */
export type Seats = ReadonlyMap<Member, number>;

export function exactCopy(netlist: Netlist): ReplicaLogic {
  const outputs = endpointsOf(netlist);
  return {
    logic: { ...netlist, inputs: sourcesOf(netlist), outputs, flipFlops: [] },
    bounds: outputs.map(() => 'equal'),
    names: netlist.names,
  };
}

/** An under-approximation that is always 0 says nothing, nor does an over-approximation that is always 1. */
export function takesPart({ logic, bounds }: ReplicaLogic, endpoint: number): boolean {
  const bound = bounds[endpoint];
  return (
    bound === 'equal' || kindOf(logic, logic.outputs[endpoint]) !== (bound === 'under' ? Kind.Const0 : Kind.Const1)
  );
}

export function seatsAt(pair: readonly ReplicaLogic[], endpoint: number, sides: readonly Member[]): Seats {
  const isSwapped = pair[0].bounds[endpoint] === 'over' || pair[1].bounds[endpoint] === 'under';
  const seats = sides.map((side) => [side, (side === UNDER) === isSwapped ? 2 : 1] as const);
  return new Map(seats.filter(([, copy]) => takesPart(pair[copy - 1], endpoint)));
}

/** A replica that has no say anywhere. */
export function emptyReplica(netlist: Graph, bound: 'under' | 'over'): ReplicaLogic {
  const builder = new GraphBuilder();
  const inputs = sourcesOf(netlist).map(() => builder.add(Kind.Input));
  const constant = builder.add(bound === 'under' ? Kind.Const0 : Kind.Const1);
  const outputs = endpointsOf(netlist).map(() => constant);
  return { logic: builder.graph(inputs, outputs), bounds: outputs.map(() => bound) };
}

/** The design's own gates, or what ABC makes of them if that is smaller. */
export async function smallestExactCopy(netlist: Netlist, work: Work): Promise<ReplicaLogic> {
  const copy = exactCopy(netlist);
  const [logic] = await optimiseEach([copy.logic], work);
  const optimised = { logic, bounds: copy.bounds };
  return replicaArea(netlist, optimised) < replicaArea(netlist, copy) ? optimised : copy;
}

/** Its gates, and the flip-flops that it will need. */
export function replicaArea(original: Graph, replica: ReplicaLogic): number {
  const sources = new Set(replica.logic.inputs);
  const stored = original.flipFlops.filter((_, index) => takesPart(replica, original.outputs.length + index));
  return areaOf(replica.logic, (node) => !sources.has(node)) + stored.length * cellArea(Kind.FlipFlop, 0);
}
