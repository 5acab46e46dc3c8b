import type { Control } from '../../netlist/netlist.ts';
import type { Pairing } from '../sequential/protection.ts';

/** Nodes of the design, lowest bit first. A bit that nothing reads has none. */
export type Bits = readonly (number | undefined)[];

/** Data and the bits that check it. */
export interface Codeword {
  readonly data: Bits;
  readonly checks: Bits;
  /** The checks mean nothing while it is 0. Absent where they always do. */
  readonly valid?: number;
}

/** The logic that reads a stored word, by the nets at its edge. */
export interface Decoder extends Codeword {
  /** What the checks should be. These nets define the code. */
  readonly expected: Bits;
  /** What the design reads in place of the data. */
  readonly corrected?: Bits;
  readonly error?: number;
  /** It is 0 while the address is outside the memory. */
  readonly exists?: number;
}

/** A register, or the words of a memory with its read ports. */
export interface Store {
  readonly name: string;
  /** Of flip-flops. */
  readonly words: readonly Codeword[];
  readonly decoders: readonly Decoder[];
  /** Each clock edge writes all of it anew. */
  readonly isScrubbed: boolean;
  /** The resets that clear its valid bits. */
  readonly clears: readonly Control[];
}

export interface Effect {
  readonly corrects: boolean;
  /** So many wrong bits in a word raise the alarm. */
  readonly alarmAt?: 1 | 2;
  /**
   * Present if the code is one for neighbours, with the data before the checks. A pair that starts at a data bit below
   * this is corrected, and with `Infinity` any pair is. Of all double errors, only the other pairs must raise the alarm.
   */
  readonly correctedPairs?: number;
  /** The words always have their checks, and the `valid` of a decoder is an enable. */
  readonly isSwitched?: boolean;
}

/** What a design is said to do about upsets of its storage. The proof trusts none of it. */
export interface Storage extends Pairing, Effect {
  readonly stores: readonly Store[];
  /** For a switched code, in nodes of the original: the flip-flops that are protected while all the literals hold. */
  readonly enables?: readonly {
    readonly flipFlops: readonly number[];
    readonly literals: readonly { readonly node: number; readonly value: 0 | 1 }[];
  }[];
}

export function present(...lists: Bits[]): number[] {
  return lists.flat().filter((node) => node !== undefined);
}
