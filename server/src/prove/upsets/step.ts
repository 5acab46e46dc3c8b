import { type Aig, FALSE } from '../../engines/aig/aig.ts';
import { afterResets } from '../../engines/aig/cycle.ts';
import { isGate } from '../../netlist/kind.ts';
import { type Graph, kindOf } from '../../netlist/netlist.ts';

/** One cycle of a graph in literals. A latch is a flip-flop, by its place in the graph's list. */
export interface Step {
  /** For each latch, what is stored. An asynchronous reset hides it from the readers. */
  readonly state: readonly number[];
  readonly nodes: Int32Array;
  readonly next: readonly number[];
}

/** `passedOn` sees the value of each gate, and says what its readers get. */
export function stepOf(
  aig: Aig,
  graph: Graph,
  inputs: readonly number[],
  state: readonly number[],
  passedOn?: (node: number, literal: number) => number,
): Step {
  const nodes = new Int32Array(graph.size).fill(FALSE);
  const at = (node: number): number => nodes[node];
  graph.inputs.forEach((node, index) => (nodes[node] = inputs[index]));
  graph.flipFlops.forEach((flipFlop, latch) => (nodes[flipFlop.node] = afterResets(aig, flipFlop, at, state[latch])));
  for (let node = 0; node < graph.size; node++) {
    if (!isGate(kindOf(graph, node))) continue;
    const literal = gateOf(aig, graph, nodes, node);
    nodes[node] = passedOn ? passedOn(node, literal) : literal;
  }
  return {
    state,
    nodes,
    next: graph.flipFlops.map((flipFlop) => afterResets(aig, flipFlop, at, nodes[flipFlop.next])),
  };
}

export function gateOf(aig: Aig, graph: Graph, nodes: Int32Array, node: number): number {
  const pins: number[] = [];
  for (let pin = graph.faninStart[node]; pin < graph.faninStart[node + 1]; pin++) pins.push(nodes[graph.fanins[pin]]);
  return aig.gate(kindOf(graph, node), pins);
}
