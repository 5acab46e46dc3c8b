import { DEFAULT_SEED } from '../../analysis/sampling.ts';
import { type CodeName, findCode } from '../../engines/codes/find.ts';
import { type LinearCode, rowsOf, WIDEST_CODE } from '../../engines/codes/linear-code.ts';
import type { Effect } from '../../prove/storage/storage.ts';

/** What is stored beside a register, and what is done with it. */
export interface Code extends Effect {
  readonly type: 'vote' | 'compare' | 'parity' | 'ecc';
  /** Where the checks are plain copies of the data, how many. */
  readonly copies: number;
  readonly widest: number;
  /** For each check bit, the data bits whose XOR it is. */
  readonly rows: (width: number) => number[][];
  /** For the type `ecc`, the code of each width. */
  readonly ecc?: (width: number) => NamedCode;
}

export interface NamedCode extends LinearCode {
  /** No other code has it. */
  readonly name: string;
}

const bitsUpTo = (width: number): number[] => Array.from({ length: width }, (_, bit) => bit);

function copying(copies: number): Pick<Code, 'copies' | 'widest' | 'rows'> {
  return { copies, widest: Infinity, rows: (width) => bitsUpTo(copies * width).map((bit) => [bit % width]) };
}

export const TRIPLE: Code = { type: 'vote', corrects: true, ...copying(2) };
export const DOUBLE: Code = { type: 'compare', corrects: false, alarmAt: 1, ...copying(1) };
export const PARITY: Code = {
  type: 'parity',
  corrects: false,
  alarmAt: 1,
  copies: 0,
  widest: Infinity,
  rows: (width) => [bitsUpTo(width)],
};

/** The codes are those of `generate ecc` with its default seed, so a name always stands for the same one. */
export function eccCode(name: CodeName, header?: number): Code {
  const found = new Map<number, LinearCode>();
  const ecc = (width: number): NamedCode => {
    const code = found.get(width) ?? findCode({ name, width, header }, { seed: DEFAULT_SEED });
    found.set(width, code);
    return { ...code, name: `${name}${width}${name === 'packet' ? `_${code.pairs}` : ''}` };
  };
  return {
    ...{ type: 'ecc', corrects: true, alarmAt: 2, copies: 0, widest: WIDEST_CODE, ecc },
    correctedPairs: { secded: undefined, daec: Infinity, packet: header }[name],
    rows: (width) => rowsOf(ecc(width)),
  };
}

/** It needs no valid bit, and its voters are plain majority gates. */
export function isPlainVote({ type, alarmAt, isSwitched }: Code): boolean {
  return type === 'vote' && !alarmAt && !isSwitched;
}

/** About so many transistors for each word that is stored, written and read. The result is measured, so this only guides the choice. */
export function areasOf(code: Code, width: number): { storage: number; encoder: number; decoder: number } {
  const rows = code.rows(width);
  const encoder = 10 * (rows.flat().length - rows.length);
  const syndrome = encoder + 12 * rows.length;
  const { pairs = 0 } = code.ecc?.(width) ?? {};
  const matches = (width + (pairs > 0 ? pairs + rows.length : 0)) * (2 * rows.length + 2) + 6 * pairs;
  const correction = code.ecc ? matches + 10 * width : code.corrects ? 16 * width : 0;
  return { storage: 24 * rows.length, encoder, decoder: isPlainVote(code) ? 26 * width : syndrome + correction };
}
