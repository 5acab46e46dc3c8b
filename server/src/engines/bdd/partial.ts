import { type Edge, NodeTable, ONE, ZERO } from './nodes.ts';

/** From a variable to its value. */
export type Cube = ReadonlyMap<number, number>;

type Operator = 'and' | 'xor';

/** Paths that are less likely than 2 to the minus this are not told apart. */
const LEAST_LIKELY = 1024;

/**
 * Ordered partial decision diagrams, after Dutta: BDDs with a third terminal, unknown, and a limit on the nodes of each.
 * Equal edges need not be equal functions, so no operation takes a short cut by them.
 */
export class PartialDiagrams {
  readonly unknown: Edge;
  /** The work so far, in visits to nodes. */
  steps = 0;
  private readonly table: NodeTable;

  /** `chances` says how often each variable is 1. */
  constructor(
    order: readonly number[],
    private readonly chances: readonly number[],
    private readonly nodeLimit: number,
  ) {
    // The unknown is a variable below all others, whose complement is read as itself.
    this.table = new NodeTable([...order, order.length]);
    this.unknown = this.table.branch(order.length, ZERO, ONE);
  }

  variable(variable: number): Edge {
    return this.branch(variable, ZERO, ONE);
  }

  /** Both branches must lie below the variable. */
  branch(variable: number, low: Edge, high: Edge): Edge {
    return this.isUnknown(low) && this.isUnknown(high) ? this.unknown : this.table.branch(variable, low, high);
  }

  /** Expands the likeliest paths first, and leaves unknown what is beyond the node limit. */
  apply(operator: Operator, f: Edge, g: Edge): Edge {
    interface Pair {
      readonly f: Edge;
      readonly g: Edge;
      readonly chance: number;
      readonly level: number;
      result: Edge;
      branches?: Pair[];
    }
    const pairs = new Map<number, Pair>();
    const byChance: Pair[][] = [];
    const span = 2 * this.table.capacity;
    const pairOf = (a: Edge, b: Edge, chance: number): Pair => {
      let pair = pairs.get(a * span + b);
      if (pair) return pair;
      const result = this.settled(operator, a, b);
      pair = { f: a, g: b, chance, level: Math.min(this.level(a), this.level(b)), result: result ?? this.unknown };
      pairs.set(a * span + b, pair);
      if (result === undefined) (byChance[Math.min(LEAST_LIKELY, Math.floor(-Math.log2(chance)))] ??= []).push(pair);
      return pair;
    };
    const root = pairOf(f, g, 1);
    const expanded: Pair[] = [];
    for (let rank = 0; rank < byChance.length; rank++) {
      for (const pair of byChance.at(rank) ?? []) {
        if (expanded.length >= this.nodeLimit) break;
        const variable = this.table.variableAt[pair.level];
        pair.branches = [0, 1].map((value) =>
          pairOf(
            this.after(pair.f, variable, value),
            this.after(pair.g, variable, value),
            pair.chance * this.chanceOf(variable, value),
          ),
        );
        expanded.push(pair);
      }
    }
    for (const pair of expanded.sort((a, b) => b.level - a.level)) {
      const [low, high] = pair.branches as Pair[];
      pair.result = this.branch(this.table.variableAt[pair.level], low.result, high.result);
    }
    this.steps += pairs.size;
    return root.result;
  }

  /** How often `f` is surely 0, surely 1, and unknown. */
  chancesOf(f: Edge): [zero: number, one: number, unknown: number] {
    const arriving = this.arriving(f);
    const at = (edge: Edge): number => arriving.get(edge) ?? 0;
    return [at(ZERO), at(ONE), at(this.unknown) + at(this.unknown ^ 1)];
  }

  /** For each variable, the chance of the paths that test it and end in the unknown. */
  unknownEffects(f: Edge): number[] {
    const effects = this.chances.map(() => 0);
    const toUnknown = new Map<Edge, number>();
    for (const [g, chance] of [...this.arriving(f)].reverse()) {
      const variable = this.table.variable[g >> 1];
      const branchAt = (value: number): number =>
        this.chanceOf(variable, value) * (toUnknown.get(this.after(g, variable, value)) ?? 0);
      const onward = this.isTerminal(g) ? Number(this.isUnknown(g)) : branchAt(0) + branchAt(1);
      toUnknown.set(g, onward);
      if (!this.isTerminal(g)) effects[variable] += chance * onward;
    }
    return effects;
  }

  /** The paths to 0 and those to 1, shortest first, among the first `most` that are begun. */
  cubesOf(f: Edge, most: number): [zeros: Cube[], ones: Cube[]] {
    const cubes: [Cube[], Cube[]] = [[], []];
    const paths: [Edge, [number, number][]][] = [[f, []]];
    for (const [g, literals] of paths) {
      const variable = this.table.variable[g >> 1];
      if (g <= ONE) cubes[g].push(new Map(literals));
      else if (!this.isUnknown(g) && paths.length < most)
        for (const value of [0, 1]) paths.push([this.after(g, variable, value), [...literals, [variable, value]]]);
    }
    this.steps += paths.length;
    return cubes;
  }

  /** How often each subfunction is reached, in order of level: all of its weight has come before it is passed on. */
  private arriving(f: Edge): Map<Edge, number> {
    const found = new Set([f]);
    for (const g of found)
      if (!this.isTerminal(g)) for (const value of [0, 1]) found.add(this.after(g, this.table.variable[g >> 1], value));
    const arriving = new Map([...found].sort((a, b) => this.level(a) - this.level(b)).map((g) => [g, Number(g === f)]));
    for (const [g, chance] of arriving) {
      const variable = this.table.variable[g >> 1];
      for (let value = 0; value < 2 && !this.isTerminal(g); value++) {
        const branch = this.after(g, variable, value);
        arriving.set(branch, (arriving.get(branch) ?? 0) + chance * this.chanceOf(variable, value));
      }
    }
    this.steps += found.size;
    return arriving;
  }

  private settled(operator: Operator, f: Edge, g: Edge): Edge | undefined {
    if (operator === 'and' && (f === ZERO || g === ZERO)) return ZERO;
    if (operator === 'xor' && (this.isUnknown(f) || this.isUnknown(g))) return this.unknown;
    if (!this.isTerminal(f) || !this.isTerminal(g)) return undefined;
    return this.isUnknown(f) || this.isUnknown(g) ? this.unknown : operator === 'and' ? ONE : f ^ g;
  }

  private after(f: Edge, variable: number, value: number): Edge {
    const { table } = this;
    return table.variable[f >> 1] === variable ? (value ? table.high : table.low)[f >> 1] ^ (f & 1) : f;
  }

  private chanceOf(variable: number, value: number): number {
    return value ? this.chances[variable] : 1 - this.chances[variable];
  }

  private level(f: Edge): number {
    return this.table.levelOf[this.table.variable[f >> 1]];
  }

  private isUnknown(f: Edge): boolean {
    return f >> 1 === this.unknown >> 1;
  }

  private isTerminal(f: Edge): boolean {
    return f <= ONE || this.isUnknown(f);
  }
}
