import { type Bdd, NodeLimitReached } from './bdd.ts';
import { type Edge, ZERO } from './nodes.ts';

const MOST_STATES = 1_500_000;

export interface Weighing {
  /** So many of the marked variables are 1. */
  readonly weight: number;
  /** The first variables are not free: together they are the XOR of the columns of the marked variables that are 1. */
  readonly rank: number;
  /** For each marked variable. */
  readonly columns: ReadonlyMap<number, number>;
}

/** A function, with the syndrome and the weight that the variables from `level` on must still make up. */
interface State {
  readonly f: Edge;
  readonly level: number;
  readonly syndrome: number;
  readonly weight: number;
}

/**
 * Counts the assignments of one weight that satisfy a function, by dynamic programming over its nodes. Neither the
 * weight nor the syndrome is ever a diagram. Variable n must be at level n. Throws `NodeLimitReached` on too many states.
 */
export class WeightedCounter {
  private readonly counts: Map<number, bigint>[];
  /** By level: the next variable that is not free, and how many marked ones are left. */
  private readonly nextBound: Int32Array;
  private readonly marksLeft: Int32Array;
  private states = 0;

  constructor(
    private readonly bdd: Bdd,
    private readonly weighing: Weighing,
  ) {
    const { variables } = bdd;
    this.counts = [];
    this.nextBound = new Int32Array(variables + 1).fill(variables);
    this.marksLeft = new Int32Array(variables + 1);
    for (let level = variables - 1; level >= 0; level--) {
      const isMarked = weighing.columns.has(level);
      this.nextBound[level] = isMarked || level < weighing.rank ? level : this.nextBound[level + 1];
      this.marksLeft[level] = this.marksLeft[level + 1] + Number(isMarked);
    }
  }

  count(f: Edge): bigint {
    return this.countFrom(this.start(f));
  }

  /** For each marked variable, in how many of those assignments it is 1. */
  countsWithEach(f: Edge): Map<number, bigint> {
    const found = new Map<number, bigint>();
    const arriving: (Map<number, { state: State; ways: bigint }> | undefined)[] = [];
    const arrive = (given: State, ways: bigint): void => {
      const level = this.nextTested(given);
      const [state, here] = [
        { ...given, level },
        (arriving[level] ??= new Map<number, { state: State; ways: bigint }>()),
      ];
      const entry = here.get(this.keyOf(state)) ?? { state, ways: 0n };
      entry.ways += level > given.level ? ways << BigInt(level - given.level) : ways;
      here.set(this.keyOf(state), entry);
    };
    arrive(this.start(f), 1n);
    for (let level = 0; level < this.bdd.variables; level++) {
      let total = 0n;
      for (const { state, ways } of arriving[level]?.values() ?? []) {
        for (let value = 0; value < 2; value++) {
          const next = this.after(state, value);
          const onward = this.countFrom(next);
          if (onward > 0n && next.weight > 0) arrive(next, ways);
          if (value) total += ways * onward;
        }
      }
      arriving[level] = undefined;
      if (this.weighing.columns.has(level)) found.set(level, total);
    }
    return found;
  }

  /** The variables that are 1 in one such assignment. There must be one. */
  example(f: Edge): number[] {
    const ones: number[] = [];
    for (let state = this.start(f); state.level < this.bdd.variables;) {
      const value = Number(this.countFrom(this.after(state, 0)) === 0n);
      if (value) ones.push(state.level);
      state = this.after(state, value);
    }
    return ones;
  }

  private start(f: Edge): State {
    return { f, level: 0, syndrome: 0, weight: this.weighing.weight };
  }

  private after({ f, level, syndrome, weight }: State, value: number): State {
    if (!value) return { f: this.bdd.low(f, level), level: level + 1, syndrome, weight };
    const column = this.weighing.columns.get(level);
    return {
      f: this.bdd.high(f, level),
      level: level + 1,
      syndrome: syndrome ^ (level < this.weighing.rank ? 1 << level : (column ?? 0)),
      weight: weight - Number(column !== undefined),
    };
  }

  private nextTested({ f, level }: State): number {
    return Math.min(this.bdd.level(f), this.nextBound[level]);
  }

  private keyOf({ f, syndrome, weight }: State): number {
    return (f * (1 << this.weighing.rank) + syndrome) * (this.weighing.weight + 1) + weight;
  }

  private countFrom(state: State): bigint {
    const { f, level, syndrome, weight } = state;
    if (f === ZERO || weight < 0 || weight > this.marksLeft[level]) return 0n;
    if (weight === 0 && syndrome !== 0 && level >= this.weighing.rank) return 0n;
    if (level === this.bdd.variables) return 1n;
    const tested = this.nextTested(state);
    if (tested > level) return this.countFrom({ f, level: tested, syndrome, weight }) << BigInt(tested - level);
    const [known, key] = [(this.counts[level] ??= new Map<number, bigint>()), this.keyOf(state)];
    let count = known.get(key);
    if (count === undefined) {
      if (++this.states > MOST_STATES) throw new NodeLimitReached(`the count needs more than ${MOST_STATES} states`);
      this.bdd.steps++;
      known.set(key, (count = this.countFrom(this.after(state, 0)) + this.countFrom(this.after(state, 1))));
    }
    return count;
  }
}
