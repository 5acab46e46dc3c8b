import { controllingValue, inverts, Kind } from '../../netlist/kind.ts';
import { type Bit, endpointsOf, type Graph, kindOf, pinCount, sourcesOf } from '../../netlist/netlist.ts';
import { gatesReading, readersOf } from '../../netlist/traverse.ts';

/** Twice a node, plus the value that it is stuck at. */
export type Fault = number;

export const faultOf = (node: number, value: number): Fault => 2 * node + value;
export const faultNode = (fault: Fault): number => fault >> 1;
export const faultValue = (fault: Fault): Bit => (fault & 1 ? 1 : 0);

export interface Collapsed {
  /** One fault of each class of structurally equivalent ones: that nearest the outputs. */
  readonly faults: readonly Fault[];
  /** For each fault, the one that stands for its class. */
  readonly representative: Int32Array;
}

/** The graph is from `withBranches`. Clocks and asynchronous resets have no faults, nor has a constant its own value. */
export function collapseFaults(graph: Graph): Collapsed {
  const readers = readersOf(graph);
  const sources = new Set(sourcesOf(graph));
  const endpoints = new Set(endpointsOf(graph));
  const resets = new Set(graph.flipFlops.flatMap((flipFlop) => flipFlop.resets.map(({ input }) => input)));
  const representative = new Int32Array(2 * graph.size);
  const faults: Fault[] = [];
  for (let node = graph.size - 1; node >= 0; node--) {
    const kind = kindOf(graph, node);
    const gates = gatesReading(readers, node);
    const isControl = kind === Kind.Input && (!sources.has(node) || (resets.has(node) && gates.length === 0));
    for (const value of [1, 0]) {
      const fault = faultOf(node, value);
      const onward = gates.length === 1 && !endpoints.has(node) ? equivalentAt(graph, gates[0], value) : undefined;
      representative[fault] = onward === undefined ? fault : representative[onward];
      if (onward === undefined && !isControl && kind !== (value ? Kind.Const1 : Kind.Const0)) faults.push(fault);
    }
  }
  return { faults: faults.reverse(), representative };
}

/** The fault on the gate's output that does the same as `value` stuck on one of its pins. */
function equivalentAt(graph: Graph, gate: number, value: number): Fault | undefined {
  const kind = kindOf(graph, gate);
  const decides = pinCount(graph, gate) === 1 || controllingValue(kind) === value;
  return decides ? faultOf(gate, value ^ Number(inverts(kind))) : undefined;
}
