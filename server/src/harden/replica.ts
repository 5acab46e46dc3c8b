import { Kind } from '../netlist/kind.ts';
import { areaOf, cellArea } from '../netlist/measures.ts';
import { endpointsOf, type Graph, kindOf, type Netlist, sourcesOf } from '../netlist/netlist.ts';
import type { Bound } from '../prove/claims.ts';

/** A second computation of a design's logic. Its inputs are the design's sources, and its outputs the endpoints. */
export interface ReplicaLogic {
  readonly logic: Graph;
  /** For each output. */
  readonly bounds: readonly Bound[];
  /** For each node, where it has a name in the original. */
  readonly names?: readonly string[];
}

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

/** Its gates, and the flip-flops that it will need. */
export function replicaArea(original: Graph, replica: ReplicaLogic): number {
  const sources = new Set(replica.logic.inputs);
  const stored = original.flipFlops.filter((_, index) => takesPart(replica, original.outputs.length + index));
  return areaOf(replica.logic, (node) => !sources.has(node)) + stored.length * cellArea(Kind.FlipFlop, 0);
}
