import { type Aig, FALSE, TRUE } from '../../engines/aig/aig.ts';
import type { NodeMap } from '../../netlist/builder.ts';
import { Kind } from '../../netlist/kind.ts';
import { moveResidueClaim, type ResidueClaim } from '../residue/claim.ts';

/** Twice a node, plus 1 for its complement. */
export type Literal = number;

/** One thing that a checker looks for. It objects when all that it has holds. */
export interface Watch {
  readonly when: readonly Literal[];
  /** An odd number of these holds. */
  readonly odd?: readonly Literal[];
  /** The number of `ones` that hold is not the binary number in `digits`, lowest digit first. */
  readonly miscount?: { readonly ones: readonly Literal[]; readonly digits: readonly Literal[] };
}

/** The form of an alarm. It is the design's last output, or its last two. */
export interface AlarmForm {
  /** Its two bits are equal on an error. */
  readonly isTwoRail: boolean;
  /** It comes one cycle later. */
  readonly isRegistered: boolean;
}

/** How added logic is said to watch an original that it does not change. It may have flip-flops of its own. */
export interface Detection extends AlarmForm {
  readonly watches: readonly Watch[];
  /** Watched nets that share no gate with the original, neither now nor before a flip-flop. */
  readonly apart?: readonly number[];
  /** Each output and flip-flop is compared alone with a net of `apart`, or no flip of a gate goes unseen. */
  readonly covers?: 'endpoints' | 'gates';
  readonly selfTest?: SelfTest;
  /** Watches whose silence follows from arithmetic, which is too hard for SAT alone. */
  readonly residues?: readonly ResidueClaim[];
}

/** The inputs of a self-exercising checker. All else is proved and measured with them as constants, at 0. */
export interface SelfTest {
  /** The number of the step, lowest digit first. */
  readonly inputs: readonly number[];
  /** Steps 1 to this raise the alarm, and the next does not. */
  readonly steps: number;
}

export function literalOf(node: number, isInverted = false): Literal {
  return 2 * node + Number(isInverted);
}

export function watchedNets({ when, odd = [], miscount }: Watch): number[] {
  return [...when, ...odd, ...(miscount?.ones ?? []), ...(miscount?.digits ?? [])].map((literal) => literal >> 1);
}

export function moveWatch({ when, odd, miscount }: Watch, moved: NodeMap): Watch {
  const move = (literals: readonly Literal[]): Literal[] => literals.map((of) => 2 * moved(of >> 1) + (of & 1));
  return {
    when: move(when),
    odd: odd && move(odd),
    miscount: miscount && { ones: move(miscount.ones), digits: move(miscount.digits) },
  };
}

export function moveDetection(detection: Detection, moved: NodeMap): Detection {
  const watches = detection.watches.map((watch) => moveWatch(watch, moved));
  const selfTest = detection.selfTest && { ...detection.selfTest, inputs: detection.selfTest.inputs.map(moved) };
  const residues = detection.residues?.map((claim) => moveResidueClaim(claim, moved));
  return { ...detection, watches, selfTest, residues, apart: detection.apart?.map(moved) };
}

export function objects(aig: Aig, { when, odd, miscount }: Watch, netOf: (node: number) => number): number {
  const values = (literals: readonly Literal[]): number[] => literals.map((of) => netOf(of >> 1) ^ (of & 1));
  const conditions = [TRUE, ...values(when)];
  // The last is mostly a prediction of the others, by a tree of this shape, which makes the proof short.
  if (odd)
    conditions.push(
      aig.xor(aig.gate(Kind.Xor, odd.length > 1 ? values(odd.slice(0, -1)) : [FALSE]), values(odd.slice(-1))[0]),
    );
  if (miscount) {
    const [counted, digits] = [countOf(aig, values(miscount.ones)), values(miscount.digits)];
    const places = Array.from({ length: Math.max(counted.length, digits.length) }, (_, at) =>
      aig.xor(counted[at] ?? FALSE, digits[at] ?? FALSE),
    );
    conditions.push(aig.gate(Kind.Or, places));
  }
  return aig.gate(Kind.And, conditions);
}

/** Whether the nets of an alarm say that there is an error. */
export function isRaised(aig: Aig, rails: readonly number[]): number {
  return rails.length === 1 ? rails[0] : aig.xor(rails[0], rails[1]) ^ 1;
}

/** Lowest digit first. */
function countOf(aig: Aig, ones: readonly number[]): number[] {
  const digits: number[] = [];
  for (let column = [...ones]; column.length > 0;) {
    const carries: number[] = [];
    while (column.length > 1) {
      const [a, b, c = FALSE] = column.splice(0, 3);
      column.push(aig.xor(aig.xor(a, b), c));
      carries.push(aig.mux(aig.xor(a, b), c, a));
    }
    digits.push(column[0]);
    column = carries;
  }
  return digits;
}
