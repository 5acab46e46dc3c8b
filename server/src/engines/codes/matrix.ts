import { lowestBit, onesIn } from '../bits.ts';
import { allColumns, type LinearCode } from './linear-code.ts';

/** A code under search, which may be invalid. Each edit keeps the counts up to date, and undoes itself if done again. */
export class Matrix {
  readonly columns: Int32Array;
  readonly isColumn: Uint8Array;
  /** It is 0 just if the code is decodable and no check bit is a constant. */
  clashes = 0;
  xors = 0;
  /** By how many bits the rows pass `widestRow`. */
  excess = 0;
  /** Double errors that have the syndrome of a corrected pair, those pairs included. Only if `countsAliases`. */
  aliases = 0;
  private readonly pairs: number;
  private readonly rows: Int32Array;
  // By syndrome, how many pairs of bits have it: neighbours, corrected neighbours, and any two.
  private readonly neighbours: Int32Array;
  private readonly corrected: Int32Array;
  private readonly doubles: Int32Array;

  constructor(
    code: LinearCode,
    private readonly widestRow: number,
    private readonly countsAliases: boolean,
  ) {
    const syndromes = 2 ** code.checkBits;
    const all = allColumns(code);
    [this.pairs, this.clashes] = [code.pairs, code.checkBits];
    [this.columns, this.rows] = [Int32Array.from(all), new Int32Array(code.checkBits)];
    this.isColumn = new Uint8Array(syndromes);
    [this.neighbours, this.corrected, this.doubles] = [0, 0, 0].map(() => new Int32Array(syndromes));
    all.forEach((column, at) => {
      this.isColumn[column] = 1;
      for (const other of countsAliases ? all.slice(0, at) : []) this.doubles[column ^ other]++;
    });
    for (const column of code.columns) this.countRows(column, 1);
    for (let at = 0; at + 1 < all.length; at++) this.link(at, 1);
  }

  /** Gives a data bit a column that is free. Returns the one that it had, which undoes this. */
  replace(at: number, column: number): number {
    const { columns, isColumn, neighbours } = this;
    const old = columns[at];
    this.linkBoth(at, -1);
    if (this.countsAliases) this.moveDoubles(old, column);
    columns[at] = column;
    [isColumn[old], isColumn[column]] = [0, 1];
    this.clashes += neighbours[column] - neighbours[old];
    this.countRows(old, -1);
    this.countRows(column, 1);
    this.linkBoth(at, 1);
    return old;
  }

  /** The bits are not neighbours. */
  swap(a: number, b: number): void {
    const { columns } = this;
    this.linkBoth(a, -1);
    this.linkBoth(b, -1);
    const column = columns[a];
    columns[a] = columns[b];
    columns[b] = column;
    this.linkBoth(a, 1);
    this.linkBoth(b, 1);
  }

  /** Counts as if the bits from `first` to `last` were reversed, or with -1 as before. `reverse` then makes it so. */
  turn(first: number, last: number, way: 1 | -1): void {
    const { columns } = this;
    if (first > 0) {
      this.count(first - 1, columns[first - 1] ^ columns[first], -way);
      this.count(first - 1, columns[first - 1] ^ columns[last], way);
    }
    this.count(last, columns[last] ^ columns[last + 1], -way);
    this.count(last, columns[first] ^ columns[last + 1], way);
  }

  /** The pairs inside must be all corrected or all not. */
  reverse(first: number, last: number): void {
    this.columns.subarray(first, last + 1).reverse();
  }

  private linkBoth(at: number, change: number): void {
    if (at > 0) this.link(at - 1, change);
    this.link(at, change);
  }

  private link(at: number, change: number): void {
    this.count(at, this.columns[at] ^ this.columns[at + 1], change);
  }

  private count(at: number, syndrome: number, change: number): void {
    const before = this.clashesOf(syndrome);
    this.neighbours[syndrome] += change;
    if (at < this.pairs) {
      this.corrected[syndrome] += change;
      this.aliases += change * this.doubles[syndrome];
    }
    this.clashes += this.clashesOf(syndrome) - before;
  }

  private clashesOf(syndrome: number): number {
    const neighbours = this.neighbours[syndrome];
    return this.isColumn[syndrome] * neighbours + (this.corrected[syndrome] > 0 ? neighbours - 1 : 0);
  }

  private moveDoubles(from: number, to: number): void {
    const { columns, doubles, corrected } = this;
    let gained = 0;
    for (let at = 0; at < columns.length; at++) {
      const other = columns[at];
      if (other === from) continue;
      doubles[other ^ from]--;
      doubles[other ^ to]++;
      gained += corrected[other ^ to] - corrected[other ^ from];
    }
    this.aliases += gained;
  }

  private countRows(column: number, change: number): void {
    const { rows, widestRow } = this;
    this.xors += change * onesIn(column);
    for (let rest = column; rest !== 0; rest &= rest - 1) {
      const row = lowestBit(rest);
      const larger = Math.max(rows[row], (rows[row] += change));
      if (larger === 1) this.clashes -= change;
      if (larger > widestRow) this.excess += change;
    }
  }
}
