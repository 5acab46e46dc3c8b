import type { NodeMap } from '../../netlist/builder.ts';
import { HIGH, isFixed, type Net } from '../../netlist/word-level.ts';

/** A bit that counts 2 to the power of `shift`, or minus that. */
export interface Summand {
  readonly bit: Net;
  readonly shift: number;
  readonly isNegative: boolean;
}

export type Sum = readonly Summand[];
/** A product of sums. */
export type Term = readonly Sum[];

/**
 * Says, in the nets of the original, that `result` is `low + 2^split * high`, as far as it has bits. Then its bits
 * below `split` fall short of `low` by just the carries into the upper bits, and those follow from the upper bits and
 * `high` alone. So a word that wraps still has an exact equation, which holds modulo 3 too.
 */
export interface Identity {
  readonly result: readonly Net[];
  readonly low: readonly Term[];
  readonly high: readonly Term[];
  readonly split: number;
  /** Whether the carries are a number in two's complement. */
  readonly hasBorrows: boolean;
}

/** How one watch is said to check an identity, in the nets of the design. */
export interface ResidueClaim {
  readonly title: string;
  /** Its index among the watches. */
  readonly watch: number;
  readonly identity: Identity;
  /** The watch looks at a register, one cycle after the operands. */
  readonly isStored: boolean;
  /** The check is due while all of these hold. */
  readonly due: readonly Net[];
  /** For each node of the original that the check reads as an operand, the net with its value. */
  readonly operands: readonly (readonly [node: number, net: Net])[];
  /** For each bit of the result, the net that has it while the check is due. Absent if the check has no use for it. */
  readonly seen: readonly (Net | undefined)[];
  readonly carries: readonly Net[];
  /** The reducers leave these few bits, whose sum is 0 modulo 3 if all is well. */
  readonly rest: Sum;
}

export function moveResidueClaim(claim: ResidueClaim, moved: NodeMap): ResidueClaim {
  return withNets(claim, (net) => (isFixed(net) ? net : 2 * moved(net >> 1) + (net & 1)));
}

/** With other nets of the design. */
export function withNets(claim: ResidueClaim, move: (net: Net) => Net): ResidueClaim {
  return {
    ...claim,
    due: claim.due.map(move),
    operands: claim.operands.map(([node, net]) => [node, move(net)]),
    seen: claim.seen.map((net) => (net === undefined ? net : move(net))),
    carries: claim.carries.map(move),
    rest: claim.rest.map((summand) => ({ ...summand, bit: move(summand.bit) })),
  };
}

export function sumOf(bits: readonly Net[], shift = 0, isSigned = false): Summand[] {
  return bits.map((bit, at) => ({ bit, shift: shift + at, isNegative: isSigned && at === bits.length - 1 }));
}

export function negated(terms: readonly Term[]): Term[] {
  return terms.map(([first, ...others]) => [
    first.map((summand) => ({ ...summand, isNegative: !summand.isNegative })),
    ...others,
  ]);
}

export function withBits(terms: readonly Term[], bitFor: (bit: Net) => number): Term[] {
  return terms.map((term) => term.map((sum) => sum.map((summand) => ({ ...summand, bit: bitFor(summand.bit) }))));
}

export function weightOf({ shift, isNegative }: Summand): bigint {
  return (isNegative ? -1n : 1n) << BigInt(shift);
}

/** The whole right-hand side. */
export function valueOf({ low, high, split }: Identity): Term[] {
  const shifted = (sum: Sum): Sum => sum.map((summand) => ({ ...summand, shift: summand.shift + split }));
  return [...low, ...high.map(([first, ...others]) => [shifted(first), ...others])];
}

export function operandNodes({ low, high }: Pick<Identity, 'low' | 'high'>): number[] {
  return [...new Set([...low, ...high].flat(2).flatMap(({ bit }) => (isFixed(bit) ? [] : [bit >> 1])))];
}

/** Whether the carries out of the low part always fit in the bits above the split, by interval arithmetic. */
export function carriesFit({ result, low, split, hasBorrows }: Identity): boolean {
  let [least, most] = [0n, 0n];
  for (const term of low) {
    let ends = [1n, 1n];
    for (const sum of term) {
      const total = (counts: (summand: Summand) => boolean): bigint =>
        sum.reduce((all, summand) => {
          const isOn = isFixed(summand.bit) ? summand.bit === HIGH : counts(summand);
          return isOn ? all + weightOf(summand) : all;
        }, 0n);
      const own = [total(({ isNegative }) => isNegative), total(({ isNegative }) => !isNegative)];
      const corners = ends.flatMap((end) => own.map((other) => end * other)).sort((a, b) => Number(a - b));
      ends = [corners[0], corners[3]];
    }
    [least, most] = [least + ends[0], most + ends[1]];
  }
  const size = 1n << BigInt(result.length);
  if (split > result.length || (hasBorrows && split === result.length)) return false;
  const first = hasBorrows ? -size / 2n : 0n;
  return least >= first && most < first + size;
}
