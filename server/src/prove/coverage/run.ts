import type { XorGraph } from '../../engines/xor-graph/xor-graph.ts';
import { isGate, Kind } from '../../netlist/kind.ts';
import { faninsOf, type Graph, kindOf } from '../../netlist/netlist.ts';
import type { Flag } from './setup.ts';

export interface RunRules {
  /** The value of each input, and of any other node that is not to be computed. */
  readonly given: (node: number, cycle: number) => number | undefined;
  /** What the readers of a node get instead of its value. */
  readonly passedOn?: (node: number, cycle: number, literal: number) => number;
}

/** A design over any cycles, earlier than 0 too. A node enters the logic when it is first asked for. */
export class Run {
  private readonly literals = new Map<number, number>();
  private readonly nextOf: ReadonlyMap<number, number>;

  constructor(
    private readonly logic: XorGraph,
    private readonly graph: Graph,
    private readonly rules: RunRules,
  ) {
    this.nextOf = new Map(graph.flipFlops.map(({ node, next }) => [node, next]));
  }

  at(root: number, rootCycle: number): number {
    const { logic, graph, literals, rules } = this;
    const rootKey = rootCycle * graph.size + root;
    for (const path = [rootKey]; !literals.has(rootKey);) {
      const key = path[path.length - 1];
      const cycle = Math.floor(key / graph.size);
      const node = key - cycle * graph.size;
      let literal = rules.given(node, cycle);
      if (literal === undefined) {
        const kind = kindOf(graph, node);
        const pins = isGate(kind)
          ? Array.from(faninsOf(graph, node), (fanin) => key - node + fanin)
          : [key - node - graph.size + (this.nextOf.get(node) as number)];
        const missing = pins.find((pin) => !literals.has(pin));
        if (missing !== undefined) {
          path.push(missing);
          continue;
        }
        literal = logic.gate(
          isGate(kind) ? kind : Kind.Buf,
          pins.map((pin) => literals.get(pin) as number),
        );
      }
      literals.set(path.pop() as number, rules.passedOn?.(node, cycle, literal) ?? literal);
    }
    return literals.get(rootKey) as number;
  }

  flag({ kind, bits }: Flag, cycle: number): number {
    return this.logic.gate(
      kind,
      bits.map(({ node }) => this.at(node, cycle)),
    );
  }

  stateIn(cycle: number): number[] {
    return this.graph.flipFlops.map(({ node }) => this.at(node, cycle));
  }
}

/** A run whose flip-flops have the literals of `state` in cycle 0. */
export function runFrom(
  logic: XorGraph,
  graph: Graph,
  state: readonly number[],
  inputOf: (node: number, cycle: number) => number,
): Run {
  const start = new Map(graph.flipFlops.map(({ node }, at) => [node, state[at]]));
  return new Run(logic, graph, {
    given: (node, cycle) =>
      kindOf(graph, node) === Kind.Input ? inputOf(node, cycle) : cycle === 0 ? start.get(node) : undefined,
  });
}
