import { type LinearCode, rowsOf } from '../engines/hsiao.ts';

// The text of an error-correcting code. A tab is one step of indentation.

const BITS_PER_LINE = 8;

/** For each check bit of `target`, a statement that starts with `lead` and computes it from `data`. */
export function checkBitLines(code: LinearCode, lead: string, target: string, data: string): string[] {
  return rowsOf(code).map((row, at) => {
    const bits = row.map((bit, place) => `${place > 0 && place % BITS_PER_LINE === 0 ? '\n\t' : ' '}${data}[${bit}]`);
    return `${lead}${target}[${at}] = ${row.length > 0 ? `^{${bits.join(',').trim()}}` : "1'b0"};`;
  });
}

/** Declares `flip`, the data bit that a `syndrome` points to. */
export function flipLines({ checkBits, columns }: LinearCode): string[] {
  return [
    `wire [${columns.length - 1}:0] flip;`,
    ...columns.map(
      (column, bit) =>
        `assign flip[${bit}] = syndrome == ${checkBits}'b${column.toString(2).padStart(checkBits, '0')};`,
    ),
  ];
}
