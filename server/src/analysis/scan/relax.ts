import { controllingValue, inverts, isGate, isXor, Kind } from '../../netlist/kind.ts';
import { type Bit, endpointsOf, type Graph, kindOf } from '../../netlist/netlist.ts';
import { type Fault, faultNode, faultValue } from '../testability/faults.ts';
import type { FaultCone } from '../testability/find-test.ts';

/** A signal is a node without the fault, or with it: twice the node, plus this. */
const FAULTY = 1;

/** Finds the few sources on which a test depends. A solver sets all in the cone, which would leave no room for others. */
export class Relaxer {
  private readonly endpoints: Set<number>;
  private readonly isReached: Uint8Array;
  // By signal. The cost of one is about the number of sources that force it.
  private readonly values: Uint8Array;
  private readonly costs: Float64Array;

  constructor(private readonly graph: Graph) {
    this.endpoints = new Set(endpointsOf(graph));
    this.isReached = new Uint8Array(graph.size);
    this.values = new Uint8Array(2 * graph.size);
    this.costs = new Float64Array(2 * graph.size);
  }

  /** The sources whose values alone make an endpoint show the fault. */
  neededSources(fault: Fault, { reached, support }: FaultCone, valueOf: (source: number) => Bit): number[] {
    const { graph, isReached, values, costs } = this;
    const stuck = 2 * faultNode(fault) + FAULTY;
    for (const node of reached) isReached[node] = 1;
    for (const node of support) {
      if (isGate(kindOf(graph, node))) this.evaluate(2 * node);
      else [values[2 * node], costs[2 * node]] = [valueOf(node), 1];
    }
    [values[stuck], costs[stuck]] = [faultValue(fault), 0];
    for (const node of reached.subarray(1)) this.evaluate(2 * node + FAULTY);

    const costOf = (node: number): number => costs[2 * node] + costs[2 * node + FAULTY];
    const end = reached
      .filter((node) => values[2 * node] !== values[2 * node + FAULTY] && this.endpoints.has(node))
      .reduce((best, node) => (costOf(node) < costOf(best) ? node : best));
    const needed = new Set([2 * end, 2 * end + FAULTY]);
    const sources: number[] = [];
    for (const signal of needed) {
      if (signal === stuck) continue;
      if (!isGate(kindOf(graph, signal >> 1))) sources.push(signal >> 1);
      else for (const pin of this.reasons(signal, needed)) needed.add(pin);
    }
    for (const node of reached) isReached[node] = 0;
    return sources;
  }

  private evaluate(signal: number): void {
    const { values, costs } = this;
    const kind = kindOf(this.graph, signal >> 1);
    const pins = this.reasons(signal);
    let [value, cost] = [Number(kind === Kind.Const1), 0];
    for (const pin of pins) {
      value = isXor(kind) ? value ^ values[pin] : values[pin];
      cost += costs[pin];
    }
    values[signal] = value ^ Number(inverts(kind));
    costs[signal] = cost;
  }

  /** The cheapest pins that force a gate. Unless it is an XOR, the last has its value, before any inversion. */
  private reasons(signal: number, needed?: ReadonlySet<number>): number[] {
    const { graph, values, costs, isReached } = this;
    const node = signal >> 1;
    const kind = kindOf(graph, node);
    const controlling = controllingValue(kind);
    const pins: number[] = [];
    let [decider, least] = [-1, Infinity];
    for (let at = graph.faninStart[node]; at < graph.faninStart[node + 1]; at++) {
      const pin = 2 * graph.fanins[at] + (signal & isReached[graph.fanins[at]]);
      pins.push(pin);
      if (values[pin] !== controlling) continue;
      const cost = needed?.has(pin) ? 0 : costs[pin];
      if (cost <= least) [decider, least] = [pin, cost];
    }
    if (kind === Kind.Mux) return [pins[0], values[pins[0]] ? pins[1] : pins[2]];
    return decider < 0 ? pins : [decider];
  }
}
