import type { XorGraph } from '../../engines/xor-graph/xor-graph.ts';

export const CLASSES = ['caught', 'corrected', 'harmlessAlarm', 'silent', 'miscorrected', 'latent', 'masked'] as const;
export type ClassName = (typeof CLASSES)[number];
export const ESCAPES = ['silent', 'miscorrected'] as const satisfies readonly ClassName[];

/** What is counted: the values of some variables, with each choice of `flips` of the masks. */
export interface Space {
  readonly logic: XorGraph;
  /** Nodes, like the masks. Those that meet in the design are close together. */
  readonly variables: readonly number[];
  readonly masks: readonly number[];
  readonly flips: number;
  /** A literal for each of `CLASSES`. Just one is true of a legal case, and none of any other. */
  readonly classes: readonly number[];
}

/** Each list has an entry for each of `CLASSES`. */
export class Tally {
  readonly counts = CLASSES.map(() => 0n);
  /** By mask: the cases in which it is one of the flips. */
  readonly byMask = new Map<number, bigint[]>();
  /** The variables and masks that are 1 in one case. */
  readonly examples = CLASSES.map((): readonly number[] | undefined => undefined);

  add(type: number, count: bigint, flipped: readonly number[], example: () => readonly number[]): void {
    if (count === 0n) return;
    this.counts[type] += count;
    this.examples[type] ??= example();
    for (const mask of flipped) this.addTo(mask, type, count);
  }

  addTo(mask: number, type: number, count: bigint): void {
    const counts = this.byMask.get(mask) ?? CLASSES.map(() => 0n);
    counts[type] += count;
    this.byMask.set(mask, counts);
  }
}

export function choose(all: number, some: number): bigint {
  let ways = 1n;
  for (let at = 0; at < some; at++) ways = (ways * BigInt(all - at)) / BigInt(at + 1);
  return ways;
}
