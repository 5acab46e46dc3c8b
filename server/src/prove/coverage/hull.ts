import { lowestBit } from '../../engines/bits.ts';

/**
 * The least set that holds some points and is closed under the XOR of any three: some bits are free, and each other one
 * is a constant XOR some earlier free bits. It grows as in Karr's analysis.
 */
export class AffineHull {
  /** For a bit that is not free, the set of its terms. */
  private readonly terms: (Int32Array | undefined)[];
  private readonly constants: number[];

  constructor(point: readonly number[]) {
    this.constants = [...point];
    this.terms = point.map(() => new Int32Array((point.length >> 5) + 1));
  }

  isFree(bit: number): boolean {
    return this.terms[bit] === undefined;
  }

  /** The point with these free bits. The values may be words of lanes, or literals; `one` is true. */
  complete(values: readonly number[], one: number, xor: (values: number[]) => number): number[] {
    return this.terms.map((terms, bit) => {
      if (!terms) return values[bit];
      const operands = this.constants[bit] ? [one] : [];
      for (let at = 0; at < terms.length; at++)
        for (let word = terms[at]; word !== 0; word &= word - 1) operands.push(values[32 * at + lowestBit(word)]);
      return xor(operands);
    });
  }

  completeLanes(words: readonly number[]): number[] {
    return this.complete(words, -1, (operands) => operands.reduce((a, b) => a ^ b, 0));
  }

  /** Takes in 32 points, one in each lane of the words. Says whether it grew. */
  add(words: readonly number[]): boolean {
    const { terms, constants } = this;
    const broken = this.completeLanes(words).map((word, bit) => word ^ words[bit]);
    const grows = broken.some((word) => word !== 0);
    for (let first = 0; first < broken.length; first++) {
      if (broken[first] === 0) continue;
      const [lane, own] = [broken[first] & -broken[first], terms[first] as Int32Array];
      own[first >> 5] ^= 1 << first;
      for (let bit = first + 1; bit < broken.length; bit++) {
        if (!(broken[bit] & lane)) continue;
        const other = terms[bit] as Int32Array;
        for (let at = 0; at <= first >> 5; at++) other[at] ^= own[at];
        constants[bit] ^= constants[first];
        broken[bit] ^= broken[first];
      }
      terms[first] = undefined;
    }
    return grows;
  }
}
