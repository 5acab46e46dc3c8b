// The kernel's memory. These constants mirror those at the top of server/kernel/kernel.ts.

export const BLOCK_VECTORS = 2048;
export const BLOCK_BYTES = BLOCK_VECTORS / 8;
export const BLOCK_WORDS = BLOCK_VECTORS / 32;

export const ZERO = 1024;
export const VALID = ZERO + BLOCK_BYTES;
export const SPARE = ZERO + 3 * BLOCK_BYTES;
export const RUNNING = ZERO + 4 * BLOCK_BYTES;
export const TABLES = ZERO + 5 * BLOCK_BYTES;

export const GATE_WORDS = 8;
export const GATE_OPERANDS = 2;
export const GATE_REGION = 6;
export const IS_XOR = 1;
export const IS_OBSERVED = 2;

export const LINE_WORDS = 8;
export const LINE_VALUE = 0;
export const LINE_ONES = 5;
export const LINE_FLIPS = 6;
export const LINE_FLIPS_AT_ONE = 7;
export const LINE_IS_OBSERVED = 1;
export const LINE_IS_COUNTED = 2;

export interface Sizes {
  readonly gates: number;
  readonly lines: number;
  readonly sources: number;
  readonly flipFlops: number;
}

/** Byte addresses. The tables, from `gates` up to `hits`, are the program; the rest is working space. */
export type Layout = Record<
  | 'gates'
  | 'lines'
  | 'slots'
  | 'nextState'
  | 'pending'
  | 'pendingWords'
  | 'hits'
  | 'sources'
  | 'values'
  | 'results'
  | 'scratch'
  | 'end',
  number
>;

export function layOut({ gates, lines, sources, flipFlops }: Sizes): Layout {
  let end = TABLES;
  const take = (bytes: number): number => {
    const start = end;
    end += Math.ceil(bytes / BLOCK_BYTES) * BLOCK_BYTES;
    return start;
  };
  return {
    gates: take(4 * GATE_WORDS * gates),
    lines: take(4 * LINE_WORDS * lines),
    slots: take(8 * gates),
    nextState: take(4 * flipFlops),
    pending: take(gates / 8),
    pendingWords: take(gates / 512),
    hits: take(8 * gates),
    sources: take(BLOCK_BYTES * sources),
    values: take(BLOCK_BYTES * gates),
    results: take(BLOCK_BYTES * gates),
    scratch: take(BLOCK_BYTES * Math.max(gates + 1, flipFlops)),
    end,
  };
}
