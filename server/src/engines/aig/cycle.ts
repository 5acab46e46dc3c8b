import { isGate } from '../../netlist/kind.ts';
import { faninsOf, type FlipFlop, type Graph, kindOf } from '../../netlist/netlist.ts';
import type { Aig } from './aig.ts';

/** One cycle of a graph. A gate enters the and-inverter graph when it is first asked for, so a small cone stays cheap. */
export class Cycle {
  private readonly literals: Map<number, number>;

  /**
   * `cuts` give nodes a value of their own. `sourceOf` gives that of any other input or flip-flop. `passedOn` sees
   * each value that is not cut, and says what its readers get.
   */
  constructor(
    private readonly aig: Aig,
    private readonly graph: Graph,
    private readonly sourceOf: (node: number) => number,
    cuts: Iterable<readonly [node: number, literal: number]> = [],
    private readonly passedOn = (_node: number, literal: number): number => literal,
  ) {
    this.literals = new Map(cuts);
  }

  at(root: number): number {
    const { aig, graph, literals } = this;
    for (const path = [root]; path.length > 0;) {
      const node = path[path.length - 1];
      const depth = path.length;
      if (!literals.has(node)) {
        const fanins = faninsOf(graph, node);
        for (const fanin of fanins) if (!literals.has(fanin)) path.push(fanin);
        if (path.length > depth) continue;
        const kind = kindOf(graph, node);
        const pins = Array.from(fanins, (fanin) => literals.get(fanin) as number);
        literals.set(node, this.passedOn(node, isGate(kind) ? aig.gate(kind, pins) : this.sourceOf(node)));
      }
      path.pop();
    }
    return literals.get(root) as number;
  }

  afterResets(flipFlop: FlipFlop, value: number): number {
    return afterResets(this.aig, flipFlop, (node) => this.at(node), value);
  }

  nextOf(flipFlop: FlipFlop): number {
    return this.afterResets(flipFlop, this.at(flipFlop.next));
  }
}

/** What a flip-flop shows or takes instead of `value` while an asynchronous reset is active. */
export function afterResets(aig: Aig, { resets }: FlipFlop, at: (node: number) => number, value: number): number {
  return resets.reduceRight((lower, reset) => aig.mux(at(reset.input) ^ reset.level, lower, reset.value), value);
}
