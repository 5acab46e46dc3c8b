import { Aig, FALSE } from './aig.ts';

const MOST_TERMS = 512;
const MOST_DEPTH = 48;

/**
 * An and-inverter graph that knows its sums. Two XORs of the same terms are one literal, in whatever order they were
 * added, and an XOR moves inside multiplexers that share their select. So the syndrome of a code word is a constant.
 */
export class LinearAig extends Aig {
  /** For a literal that is a sum, its terms: positive literals, sorted. */
  private readonly terms = new Map<number, readonly number[]>();
  private readonly sums = new Map<string, number>();
  private readonly choices = new Map<number, readonly [select: number, whenOne: number, whenZero: number]>();
  private depth = 0;

  override mux(select: number, whenOne: number, whenZero: number): number {
    if (select & 1) return this.mux(select ^ 1, whenZero, whenOne);
    if (select === FALSE || whenOne === whenZero) return whenZero;
    // One shape for a multiplexer and its complement.
    const inversion = whenZero & 1;
    const literal = super.mux(select, whenOne ^ inversion, whenZero ^ inversion) ^ inversion;
    if (!this.choices.has(literal))
      this.choices.set(literal, [select, whenOne, whenZero]).set(literal ^ 1, [select, whenOne ^ 1, whenZero ^ 1]);
    return literal;
  }

  override xor(a: number, b: number): number {
    const [first, second] = [this.plain(a), this.plain(b)];
    const inversion = (a ^ first ^ b ^ second) & 1;
    const terms = oddOnes(this.termsOf(first), this.termsOf(second));
    if (terms.length <= 1) return (terms.at(0) ?? FALSE) ^ inversion;
    const key = terms.join();
    let sum = this.sums.get(key);
    if (sum === undefined) {
      const before = this.size;
      this.sums.set(key, (sum = this.newSum(first, second)));
      if (sum >> 1 >= before && terms.length <= MOST_TERMS && !this.terms.has(sum ^ 1) && !this.terms.has(sum))
        this.terms.set(sum, terms);
    }
    return sum ^ inversion;
  }

  /** The literal or its complement, whichever is a sum with no constant. */
  private plain(literal: number): number {
    return this.terms.has(literal | 1) ? literal | 1 : literal & ~1;
  }

  private termsOf(literal: number): readonly number[] {
    return literal === FALSE ? [] : (this.terms.get(literal) ?? [literal]);
  }

  private newSum(a: number, b: number): number {
    const [first, second] = [this.choices.get(a), this.choices.get(b)];
    if (!first || first[0] !== second?.[0] || this.depth === MOST_DEPTH)
      return this.or(this.and(a, b ^ 1), this.and(a ^ 1, b));
    this.depth++;
    const sum = this.mux(first[0], this.xor(first[1], second[1]), this.xor(first[2], second[2]));
    this.depth--;
    return sum;
  }
}

/** The numbers that are in just one of two sorted lists. */
export function oddOnes(a: readonly number[], b: readonly number[]): number[] {
  const odd: number[] = [];
  for (let i = 0, j = 0; i < a.length || j < b.length;) {
    if (a[i] === b[j]) [i, j] = [i + 1, j + 1];
    else odd.push(j === b.length || a[i] < b[j] ? a[i++] : b[j++]);
  }
  return odd;
}
