import type { Aig } from '../../engines/aig/aig.ts';
import type { TableAig } from '../../engines/aig/table-aig.ts';
import { anyOf, isOneOf, literalsOf, type Word } from '../../engines/aig/words.ts';

/** Enough for the machines that people write out state by state, with a few bits beside them. */
const MOST_ROWS = 1024;

/**
 * The values that some latches can have together. It lists them while they are few. After that it is the smallest set
 * that holds them and is closed under XOR, which still says that bits are equal, or are parities of others.
 */
export class Relation {
  private readonly rows: Word[] = [];
  /** In reduced echelon form, by the place of each one's first 1. A value is the first row, XOR some of these. */
  private readonly basis = new Map<number, number[]>();

  private readonly mostRows: number;
  private chosen = 0;

  /** Listing is a waste of time unless the values `areFew`. */
  constructor(areFew: boolean) {
    this.mostRows = areFew ? MOST_ROWS : 0;
  }

  add(word: Word): void {
    const [first = word] = this.rows;
    if (this.rows.length <= this.mostRows) this.rows.push(word);
    const without = (from: number[], vector: readonly number[]): number[] => from.map((bit, at) => bit ^ vector[at]);
    let offset = Array.from(word, (digit, at) => Number(digit !== first[at]));
    for (const [pivot, vector] of this.basis) if (offset[pivot]) offset = without(offset, vector);
    const pivot = offset.indexOf(1);
    if (pivot < 0) return;
    for (const [other, vector] of this.basis) if (vector[pivot]) this.basis.set(other, without(vector, offset));
    this.basis.set(pivot, offset);
  }

  /** Bits that range over the relation, or at least over its part that `isNew` since they were last chosen. */
  choose(aig: TableAig, isNew = false): number[] {
    const first = isNew ? Math.min(this.chosen, this.rows.length - 1) : 0;
    this.chosen = this.rows.length;
    return this.isListed ? aig.oneOf(this.rows.slice(first)) : this.completed(aig, () => aig.input());
  }

  /** The literal that says that `bits` are not in the relation. */
  excludes(aig: Aig, bits: readonly number[]): number {
    if (this.isListed) return isOneOf(aig, bits, this.rows) ^ 1;
    const expected = this.completed(aig, (pivot) => bits[pivot] ^ Number(this.rows[0][pivot]));
    return anyOf(
      aig,
      bits.map((bit, at) => aig.xor(bit, expected[at])),
    );
  }

  private get isListed(): boolean {
    return this.rows.length <= this.mostRows;
  }

  private completed(aig: Aig, takes: (pivot: number) => number): number[] {
    const bits = literalsOf(this.rows[0]);
    for (const [pivot, vector] of [...this.basis].sort(([a], [b]) => a - b)) {
      const isTaken = takes(pivot);
      vector.forEach((bit, at) => bit && (bits[at] = aig.xor(bits[at], isTaken)));
    }
    return bits;
  }
}
