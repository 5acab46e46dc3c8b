import { randomWords } from '../../engines/random.ts';

/** Seeded random choices. */
export class Dice {
  readonly word: () => number;

  constructor(seed: number) {
    this.word = randomWords(seed);
  }

  /** Above 0, and at most 1. */
  unit(): number {
    return ((this.word() >>> 0) + 1) / 2 ** 32;
  }

  below(count: number): number {
    return (this.word() >>> 1) % count;
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  /** In place. */
  shuffle<Item>(items: Item[]): Item[] {
    for (let last = items.length - 1; last > 0; last--) {
      const other = this.below(last + 1);
      const item = items[last];
      items[last] = items[other];
      items[other] = item;
    }
    return items;
  }
}
