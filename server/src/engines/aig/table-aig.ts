import { Aig, FALSE, TRUE } from './aig.ts';
import { anyOf, type Word } from './words.ts';

interface Table {
  /** A bit for each row. */
  readonly all: bigint;
  /** By the rows in which it is true. */
  readonly literals: Map<bigint, number>;
}

interface Column {
  readonly table: Table;
  readonly rows: bigint;
}

/**
 * An and-inverter graph in which some bits range over the rows of a table. Two functions of one table's bits that agree
 * in every row are one literal, so logic that decodes a state is shared however the state is encoded.
 */
export class TableAig extends Aig {
  private readonly columns = new Map<number, Column>();

  /** Bits that can have each of the words, and no other. */
  oneOf(words: readonly Word[]): number[] {
    let rest = TRUE;
    const isRow = words.map((_, row) => {
      const isTaken = row < words.length - 1 ? this.input() : TRUE;
      const literal = this.and(rest, isTaken);
      rest = this.and(rest, isTaken ^ 1);
      return literal;
    });
    const table: Table = { all: (1n << BigInt(words.length)) - 1n, literals: new Map() };
    table.literals.set(0n, FALSE).set(table.all, TRUE);
    if (words.length > 1) isRow.forEach((literal, row) => this.record(literal, table, 1n << BigInt(row)));
    return Array.from(words[0], (_, at) =>
      anyOf(
        this,
        isRow.filter((__, row) => words[row][at] === '1'),
      ),
    );
  }

  override and(a: number, b: number): number {
    const first = this.columns.get(a);
    const second = first && this.columns.get(b);
    if (!second || first.table !== second.table) return super.and(a, b);
    const rows = first.rows & second.rows;
    return first.table.literals.get(rows) ?? this.record(super.and(a, b), first.table, rows);
  }

  private record(literal: number, table: Table, rows: bigint): number {
    table.literals.set(rows, literal).set(rows ^ table.all, literal ^ 1);
    this.columns.set(literal, { table, rows }).set(literal ^ 1, { table, rows: rows ^ table.all });
    return literal;
  }
}
