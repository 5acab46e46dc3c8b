import type { Budget } from '../../engines/model/budget.ts';
import { gateValue } from '../../netlist/evaluate.ts';
import { controllingValue, isGate, Kind } from '../../netlist/kind.ts';
import { type AsyncReset, type FlipFlop, type Graph, kindOf, startValue } from '../../netlist/netlist.ts';
import { Cycle, inputAt, type Trace } from '../../netlist/workload.ts';

export interface Slice {
  /** The cycles of the workload in which an upset may come. */
  readonly cycles: number;
  /** For each latch, in how many of them its value can still reach a watched net. */
  readonly kept: readonly number[];
}

/**
 * Goes back through a workload, and marks in each cycle enough values to fix those of the `watched` nets in that cycle
 * and all later ones. No change to the other values can be seen, so an upset there needs no simulation.
 */
export async function sliceOf(graph: Graph, watched: readonly number[], trace: Trace, budget: Budget): Promise<Slice> {
  const { flipFlops } = graph;
  const values = new Uint8Array(graph.size);
  const resetOf = ({ resets }: FlipFlop): AsyncReset | undefined =>
    resets.find(({ input, level }) => values[input] === level);
  const settle = (cycle: number, state: Uint8Array): void => {
    graph.inputs.forEach((node, at) => (values[node] = inputAt(trace, cycle, at)));
    flipFlops.forEach((flipFlop, latch) => (values[flipFlop.node] = resetOf(flipFlop)?.value ?? state[latch]));
    evaluate(graph, values);
  };
  const takenBy = (flipFlop: FlipFlop, kind: Cycle): number => (kind === Cycle.Pulse ? flipFlop.node : flipFlop.next);
  const kinds = Array.from(trace.kinds, (kind): Cycle => kind);
  const start = Uint8Array.from(flipFlops, (flipFlop) => flipFlop.init ?? startValue(flipFlop));
  const states = [start];
  for (const [cycle, kind] of kinds.entries()) {
    await budget.check();
    settle(cycle, states[cycle]);
    const next = (flipFlop: FlipFlop): number => resetOf(flipFlop)?.value ?? values[takenBy(flipFlop, kind)];
    states.push(kind === Cycle.Restart ? start : Uint8Array.from(flipFlops, next));
  }

  const kept = flipFlops.map(() => 0);
  let isNeeded = flipFlops.map(() => false);
  for (let cycle = kinds.length - 1; cycle >= 0; cycle--) {
    await budget.check();
    const [kind, marks] = [kinds[cycle], new Uint8Array(graph.size)];
    if (kind !== Cycle.Restart) {
      settle(cycle, states[cycle]);
      for (const node of watched) marks[node] = 1;
      flipFlops.forEach((flipFlop, latch) => {
        if (isNeeded[latch] && !resetOf(flipFlop)) marks[takenBy(flipFlop, kind)] = 1;
      });
      justify(graph, values, marks);
    }
    isNeeded = flipFlops.map((flipFlop) => marks[flipFlop.node] === 1 && !resetOf(flipFlop));
    if (kind === Cycle.Run) isNeeded.forEach((needed, latch) => (kept[latch] += Number(needed)));
  }
  return { cycles: kinds.filter((kind) => kind === Cycle.Run).length, kept };
}

function evaluate(graph: Graph, values: Uint8Array): void {
  for (let node = 0; node < graph.size; node++)
    if (isGate(kindOf(graph, node))) values[node] = gateValue(graph, node, values);
}

/** One pin that decides a gate is enough: one that costs nothing more if there is any, or else the first. */
function justify(graph: Graph, values: Uint8Array, marks: Uint8Array): void {
  const { fanins, faninStart } = graph;
  for (let node = graph.size - 1; node >= 0; node--) {
    if (!marks[node]) continue;
    const [kind, first, end] = [kindOf(graph, node), faninStart[node], faninStart[node + 1]];
    if (kind === Kind.Mux) {
      marks[fanins[first]] = marks[fanins[first + 2 - values[fanins[first]]]] = 1;
      continue;
    }
    let decider = -1;
    for (let pin = first; pin < end; pin++) {
      const fanin = fanins[pin];
      const isFree = marks[fanin] === 1 || kindOf(graph, fanin) === Kind.Input;
      if (values[fanin] === controllingValue(kind) && (decider < 0 || isFree)) decider = fanin;
    }
    if (decider >= 0) marks[decider] = 1;
    else for (let pin = first; pin < end; pin++) marks[fanins[pin]] = 1;
  }
}
