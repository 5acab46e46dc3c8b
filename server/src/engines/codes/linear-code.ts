export const WIDEST_CODE = 256;

/**
 * A word is stored as its data bits, lowest first, and then its check bits. A check bit is the XOR of the data bits
 * whose column has its bit set, so a wrong bit gives its column as the syndrome.
 */
export interface LinearCode {
  readonly checkBits: number;
  /** Of the data bits. */
  readonly columns: readonly number[];
  /** Bits `i` and `i + 1` are corrected together for each `i` below this. */
  readonly pairs: number;
}

/** For each check bit, its data bits. */
export function rowsOf({ checkBits, columns }: Omit<LinearCode, 'pairs'>): number[][] {
  return Array.from({ length: checkBits }, (_, row) =>
    columns.flatMap((column, bit) => ((column >> row) & 1 ? [bit] : [])),
  );
}

/** The syndrome of each stored bit. */
export function allColumns({ checkBits, columns }: Omit<LinearCode, 'pairs'>): number[] {
  return [...columns, ...Array.from({ length: checkBits }, (_, row) => 1 << row)];
}

/** The syndrome of each stored bit together with the next. */
export function neighbourSyndromes(code: Omit<LinearCode, 'pairs'>): number[] {
  const all = allColumns(code);
  return all.slice(1).map((column, at) => column ^ all[at]);
}

export function pairSyndromes(code: LinearCode): number[] {
  return neighbourSyndromes(code).slice(0, code.pairs);
}

/** Each error that it corrects has a syndrome of its own, which no other pair of neighbours has. */
export function isDecodable(code: LinearCode): boolean {
  const corrected = [0, ...allColumns(code), ...pairSyndromes(code)];
  const taken = new Set(corrected);
  const flagged = neighbourSyndromes(code).slice(code.pairs);
  return taken.size === corrected.length && !flagged.some((syndrome) => taken.has(syndrome));
}
