import type { Word } from '../../engines/aig/words.ts';
import type { Control, Netlist } from '../../netlist/netlist.ts';

export const ORIGINAL = 0;
export const DESIGN = 1;

/** An output that is 1 on an error, or a pair whose bits are then equal. */
export interface Alarm {
  readonly port: string;
  /** In cycles. */
  readonly latency: number;
  readonly isSticky?: boolean;
}

/** A design beside the original that it is said to stand for. */
export interface Pairing {
  readonly original: Netlist;
  readonly design: Netlist;
  readonly alarm?: Alarm;
  /** From a flip-flop of the design to the one of the original that it copies, where their names differ. */
  readonly copies: ReadonlyMap<number, number>;
}

/** What a design is said to do about upsets of some registers, beside what its original does. The proof trusts none of it. */
export interface Protection extends Pairing {
  readonly registers: readonly ProtectedRegister[];
  /** In the original and in the design, nets that reset a register although they may be no inputs. */
  readonly resetting: readonly [readonly Control[], readonly Control[]];
}

/** Its flip-flops go by their nodes, in the design unless they are `before`. */
export interface ProtectedRegister {
  readonly name: string;
  readonly before: readonly number[];
  /** Highest first. */
  readonly state: readonly number[];
  readonly checks: readonly number[];
  readonly hasFewStates: boolean;
  /** Other flip-flops that hold one of its states. */
  readonly companions: { readonly before: readonly number[]; readonly after: readonly number[] };
  /** Claims about upsets hold while none of these is active. */
  readonly resets: readonly Control[];
  readonly claim: Claim;
}

export type Claim =
  /** With `recovery`, the cycle after has the state at `target`, and the `trigger` net low again. */
  | { readonly type: 'detects'; readonly recovery?: { readonly target: Word; readonly trigger: number } }
  /** A flip-flop on a clock that `mayPause` is only rewritten at its next edge. */
  | { readonly type: 'corrects'; readonly mayPause: boolean }
  | { readonly type: 'recovers'; readonly used: readonly Word[]; readonly target: Word };
