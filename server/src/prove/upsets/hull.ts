import { oddOnes } from '../../engines/aig/linear-aig.ts';

/** Among the terms of a sum, the constant 1. */
export const ONE = -1;

/** For each latch, its value in some states: 32 to a word. */
export type Samples = readonly Int32Array[];

/** A latch that has just become free: what it adds to the samples, and its old sum with itself. */
interface Freed {
  readonly residue: bigint;
  readonly made: bigint;
}

/**
 * The smallest set of states that holds all that it was shown and is closed under XOR. Each latch is free, or the sum of
 * free latches before it. So it says which are constants, copies, and check bits of a linear code.
 */
export class Hull {
  /** Sorted terms, for each latch that is not free. */
  readonly sums: (readonly number[] | undefined)[];

  /** Latches with the same number above 1 are equal, and the others are that constant. */
  constructor(start: readonly number[]) {
    const first = new Map<number, number>();
    this.sums = start.map((value, latch) => {
      if (value <= 1) return value ? [ONE] : [];
      if (first.has(value)) return [first.get(value) as number];
      first.set(value, latch);
      return undefined;
    });
  }

  /** Grows to hold the samples in the `valid` lanes. Says whether it had to. */
  admit(samples: Samples, valid: Int32Array): boolean {
    const relations: (readonly number[])[] = [];
    const byLowestBit = new Map<bigint, Freed>();
    const reduced = new Map<bigint, readonly number[]>();
    this.sums.forEach((sum, latch) => {
      const words = sum && residueOf(samples, latch, sum, valid);
      if (!words?.some((word) => word !== 0)) return;
      const own = BigInt(`0x${Buffer.from(words.buffer).toString('hex')}`);
      if (!reduced.has(own)) {
        let [residue, made] = [own, 0n];
        for (let other; (other = byLowestBit.get(residue & -residue));)
          [residue, made] = [residue ^ other.residue, made ^ other.made];
        if (residue !== 0n) {
          byLowestBit.set(residue & -residue, { residue, made: made | (1n << BigInt(relations.length)) });
          relations.push([...(sum as number[]), latch]);
          reduced.set(own, relations[relations.length - 1]);
          this.sums[latch] = undefined;
          return;
        }
        const isPart = [...made.toString(2)].reverse();
        reduced.set(own, relations.filter((_, at) => isPart[at] === '1').reduce(oddOnes));
      }
      this.sums[latch] = oddOnes(sum as number[], reduced.get(own) as number[]);
    });
    return relations.length > 0;
  }
}

/** The samples in which the latch is not the sum. */
export function residueOf(samples: Samples, latch: number, sum: readonly number[], valid: Int32Array): Int32Array {
  const residue = samples[latch].slice();
  for (const term of sum)
    for (let at = 0; at < residue.length; at++) residue[at] ^= term === ONE ? -1 : samples[term][at];
  for (let at = 0; at < residue.length; at++) residue[at] &= valid[at];
  return residue;
}
