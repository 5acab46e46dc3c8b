import { GraphBuilder } from '../../../netlist/builder.ts';
import { Kind } from '../../../netlist/kind.ts';
import { type Graph, kindOf } from '../../../netlist/netlist.ts';
import type { Tie } from '../approximate.ts';

// A literal is twice a node, plus 1 for its complement. So too the constants: this is 0, and one more is 1.
export const TIED_LOW = -2;

/** A tie, or a substitution: the line is driven by another net, which shows only where that net has `value`. */
export interface Change extends Tie {
  /** A literal of the expansion. */
  readonly substitute?: number;
}

/** The literal that drives each line of an expansion. Of two changes to one line, the later holds. */
export function wiringOf(graph: Graph, changes: readonly Change[] = []): Int32Array {
  const wiring = Int32Array.from([...graph.fanins, ...graph.outputs], (node) => 2 * node);
  for (const change of changes) rewire(wiring, change);
  return wiring;
}

export function rewire(wiring: Int32Array, { line, value, substitute }: Change): void {
  wiring[line] = substitute ?? TIED_LOW + value;
}

/** The gates behind the outputs, each after those that it reads. A substitute may come later in the graph than its reader. */
export function gatesInOrder(graph: Graph, wiring: Int32Array): number[] {
  const order: number[] = [];
  const nextLine = graph.faninStart.slice();
  const isSeen = new Uint8Array(graph.size);
  for (const input of graph.inputs) isSeen[input] = 1;
  const path: number[] = [];
  const enter = (literal: number): void => {
    if (literal < 0 || isSeen[literal >> 1]) return;
    isSeen[literal >> 1] = 1;
    path.push(literal >> 1);
  };
  for (let port = graph.fanins.length; port < wiring.length; port++) {
    enter(wiring[port]);
    while (path.length > 0) {
      const gate = path[path.length - 1];
      if (nextLine[gate] < graph.faninStart[gate + 1]) enter(wiring[nextLine[gate]++]);
      else order.push(path.pop() as number);
    }
  }
  return order;
}

/** The graph with `changes` made, and no constant propagated yet. */
export function withChanges(graph: Graph, changes: readonly Change[]): Graph {
  const wiring = wiringOf(graph, changes);
  const builder = new GraphBuilder();
  const constants = [builder.add(Kind.Const0), builder.add(Kind.Const1)];
  const placed = new Int32Array(graph.size);
  const netOf = (literal: number): number => {
    if (literal < 0) return constants[literal - TIED_LOW];
    return literal & 1 ? builder.add(Kind.Not, [placed[literal >> 1]]) : placed[literal >> 1];
  };
  const inputs = graph.inputs.map((node) => (placed[node] = builder.add(Kind.Input)));
  for (const gate of gatesInOrder(graph, wiring)) {
    const pins = Array.from(wiring.subarray(graph.faninStart[gate], graph.faninStart[gate + 1]), netOf);
    placed[gate] = builder.add(kindOf(graph, gate), pins);
  }
  return builder.graph(inputs, Array.from(wiring.subarray(graph.fanins.length), netOf));
}
