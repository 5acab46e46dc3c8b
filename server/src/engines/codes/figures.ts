import { listed } from '../lists.ts';
import { allColumns, type LinearCode, pairSyndromes, rowsOf } from './linear-code.ts';

export interface Tally {
  readonly wrong: number;
  readonly of: number;
}

/** The two-input XORs of the syndrome, and the most on one path. */
export function syndromeCost(code: LinearCode): { xors: number; depth: number } {
  const rows = rowsOf(code).map(({ length }) => length);
  return { xors: rows.reduce((all, row) => all + row), depth: Math.ceil(Math.log2(Math.max(...rows) + 1)) };
}

/** Two wrong bits that are no neighbours, with a syndrome that the decoder takes for something it can correct. */
export function miscorrectedDoubles(code: LinearCode): Tally {
  const [all, isTaken] = [allColumns(code), takenSyndromes(code)];
  let wrong = 0;
  for (let a = 0; a < all.length; a++) for (let b = a + 2; b < all.length; b++) wrong += isTaken[all[a] ^ all[b]];
  return { wrong, of: ((all.length - 1) * (all.length - 2)) / 2 };
}

export function miscorrectedTriples(code: LinearCode): Tally {
  const [all, isTaken] = [allColumns(code), takenSyndromes(code)];
  let wrong = 0;
  for (let a = 0; a < all.length; a++)
    for (let b = 0; b < a; b++) for (let c = 0; c < b; c++) wrong += isTaken[all[a] ^ all[b] ^ all[c]];
  return { wrong, of: (all.length * (all.length - 1) * (all.length - 2)) / 6 };
}

/** Sets of four bits whose columns cancel. A bad one holds two neighbours. */
export function fourCycles(code: LinearCode): { all: number; bad: number } {
  const columns = allColumns(code);
  const earlier = new Map<number, [low: number, high: number][]>();
  const cycles = { all: 0, bad: 0 };
  for (let c = 0; c < columns.length; c++) {
    for (let d = c + 1; d < columns.length; d++) {
      for (const [a, b] of earlier.get(columns[c] ^ columns[d]) ?? []) {
        cycles.all++;
        if (b === a + 1 || c === b + 1 || d === c + 1) cycles.bad++;
      }
    }
    for (let a = 0; a < c; a++) listed(earlier, columns[a] ^ columns[c]).push([a, c]);
  }
  return cycles;
}

function takenSyndromes(code: LinearCode): Uint8Array {
  const isTaken = new Uint8Array(2 ** code.checkBits);
  for (const syndrome of [0, ...allColumns(code), ...pairSyndromes(code)]) isTaken[syndrome] = 1;
  return isTaken;
}
