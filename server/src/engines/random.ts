/** A seeded stream of 32-bit words: a Weyl sequence through the finaliser of MurmurHash3. */
export function randomWords(seed: number): () => number {
  let state = scramble(seed);
  return () => scramble((state = (state + 0x9e3779b9) | 0));
}

export function scramble(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}

/** Seeded choices. */
export class Dice {
  readonly word: () => number;

  constructor(seed: number) {
    this.word = randomWords(seed);
  }

  /** Between 0 and 1, and never either. */
  fraction(): number {
    return ((this.word() >>> 0) + 0.5) / 2 ** 32;
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  /** A word in which one bit in `2 ** halvings` is 1. */
  sparseWord(halvings: number): number {
    let word = -1;
    while (halvings-- > 0) word &= this.word();
    return word;
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  below(count: number): number {
    return Math.floor(this.fraction() * count);
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  /** Gives a function that draws an index, as often as its weight says. */
  weighted(weights: Float64Array): () => number {
    let total = 0;
    const upTo = weights.map((weight) => (total += weight));
    return () => {
      const lot = this.fraction() * total;
      let [low, high] = [0, upTo.length - 1];
      while (low < high) {
        const middle = (low + high) >> 1;
        if (upTo[middle] < lot) low = middle + 1;
        else high = middle;
      }
      return low;
    };
  }

  /** In place. */
  shuffle<Item>(items: Item[]): Item[] {
    for (let at = items.length - 1; at > 0; at--) {
      const other = this.below(at + 1);
      const item = items[at];
      items[at] = items[other];
      items[other] = item;
    }
    return items;
  }
}
