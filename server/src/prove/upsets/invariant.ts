import { type Aig, FALSE, TRUE } from '../../engines/aig/aig.ts';
import { allOf, isOneOf, type Word } from '../../engines/aig/words.ts';
import { listed } from '../../engines/lists.ts';
import { Hull, ONE } from './hull.ts';
import type { Start } from './machine.ts';

/** The values that some latches can have together. */
export interface ValueSet {
  readonly latches: readonly number[];
  readonly words: Set<Word>;
}

/** While the `guard` latch is 1, a latch is this sum: a check bit of a word that has been written. */
export interface GuardedSum {
  readonly guard: number;
  readonly sum: readonly number[];
}

export interface Fact {
  /** The literal that says that it does not hold. */
  readonly broken: number;
  /** Takes it out of the invariant. */
  readonly drop: () => void;
}

/** What is known of every state that a design reaches without a fault. */
export class Invariant {
  readonly hull: Hull;

  constructor(
    start: Start,
    readonly valueSets = new Set<ValueSet>(),
    readonly guarded = new Map<number, GuardedSum>(),
  ) {
    this.hull = new Hull(start);
  }

  /** A state that has all the sums by its making. Any that has them is one, if `free` gives its latches. */
  stateOf(aig: Aig, free: (latch: number) => number): number[] {
    const state = this.hull.sums.map((sum, latch) => (sum ? FALSE : free(latch)));
    const given = [...state];
    this.hull.sums.forEach((sum, latch) => {
      const guarded = this.guarded.get(latch);
      if (sum) state[latch] = sumOf(aig, state, sum);
      else if (guarded && !this.hull.sums[guarded.guard]) {
        const expected = sumOf(aig, state, guarded.sum);
        state[latch] = aig.xor(expected, aig.and(given[guarded.guard] ^ 1, aig.xor(expected, given[latch])));
      }
    });
    return state;
  }

  /** What `stateOf` leaves to be assumed. */
  restOf(aig: Aig, state: readonly number[]): number {
    return allOf(
      aig,
      Array.from(this.valueSets, (set) => isIn(aig, state, set)),
    );
  }

  factsOf(aig: Aig, state: readonly number[]): Fact[] {
    const { hull, valueSets, guarded } = this;
    const differs = (latch: number, sum: readonly number[]): number => sumOf(aig, state, [...sum, latch]);
    const facts = [
      ...hull.sums.flatMap((sum, latch) =>
        sum ? [{ broken: differs(latch, sum), drop: (): void => (hull.sums[latch] = undefined) }] : [],
      ),
      ...Array.from(guarded, ([latch, { guard, sum }]) => ({
        broken: aig.and(state[guard], differs(latch, sum)),
        drop: (): void => void guarded.delete(latch),
      })),
      ...Array.from(valueSets, (set) => ({
        broken: isIn(aig, state, set) ^ 1,
        drop: (): void => void valueSets.delete(set),
      })),
    ];
    return facts.filter(({ broken }) => broken !== FALSE);
  }

  /** The groups of two or more latches that are always equal or always opposite, and not constant. */
  copies(): number[][] {
    const groups = new Map<string, number[]>();
    this.hull.sums.forEach((sum, latch) => {
      const key = (sum ?? [latch]).filter((term) => term !== ONE).join();
      if (key !== '') listed(groups, key).push(latch);
    });
    return [...groups.values()].filter((group) => group.length > 1);
  }
}

function sumOf(aig: Aig, state: readonly number[], sum: readonly number[]): number {
  return sum.reduce((total, term) => aig.xor(total, term === ONE ? TRUE : state[term]), FALSE);
}

function isIn(aig: Aig, state: readonly number[], { latches, words }: ValueSet): number {
  return isOneOf(
    aig,
    latches.map((latch) => state[latch]),
    words,
  );
}
