// What a float checker must do, as logic that takes nothing from its text.
import { FALSE, TRUE } from '../../../engines/aig/aig.ts';
import { constantBits } from '../../../engines/bits.ts';
import type { Goal } from '../../storage/invariant.ts';
import type { Bus } from '../instance.ts';
import { alignmentOf, biasOf, type Exact, type Float, type FloatFormat, rounded, unpacked } from './ieee.ts';
import { inverted, not, raised, resized, top, type Words } from './words.ts';

export interface Checker extends FloatFormat {
  readonly operation: 'multiply' | 'add';
  readonly form: 'interval' | 'published';
  /** With none, only the exponent is checked. */
  readonly bits: number;
  /** The mantissa bits of each operand that it computes with. */
  readonly kept: number;
  /** Of the published form. */
  readonly margin: number;
}

export interface Operands {
  readonly a: Float;
  readonly b: Float;
}

export type Alignment = ReturnType<typeof alignmentOf>;

/** The inputs that the published checker of an adder takes from that adder, with their widths. */
export function tapsOf({ form, operation, bits, exponent }: Checker): [name: keyof Alignment, width: number][] {
  if (form !== 'published' || operation !== 'add') return [];
  return (['swap', 'align', 'invert'] as const)
    .slice(0, bits > 0 ? 3 : 1)
    .map((name) => [name, name === 'align' ? exponent : 1]);
}

/** The ways in which a result can be too wrong for the interval form to let it pass. */
export function intervalFaults(
  words: Words,
  checker: Checker,
  { a, b }: Operands,
  exact: Exact,
  result: Float,
): Goal[] {
  const isFinite = not(words.or(exact.isNaN, exact.isInfinite));
  const isProduct = checker.operation === 'multiply';
  const { invert, align } = alignmentOf(words, a, b);
  const mayCancel = isProduct ? FALSE : words.and(invert, words.less(align, 2));
  const isOrdinary = words.and(a.isNormal, b.isNormal, not(mayCancel));
  const mustBeZero = words.and(isFinite, isProduct ? words.or(a.isZero, b.isZero) : words.and(a.isZero, b.isZero));
  const hasWrongSign = words.and(words.xor(result.sign, exact.sign), not(exact.isNaN));
  const isFar = (rounding: number): number => {
    const { exponent } = unpacked(words, checker, rounded(words, checker, exact, rounding));
    return not(words.less(words.add(words.subtract(result.exponent, exponent), 1), 3));
  };
  const faults = {
    'a NaN is missing or out of place': words.xor(result.isNaN, exact.isNaN),
    'an infinite operand gives a finite result': words.and(exact.isInfinite, not(result.isInfinite)),
    'a zero is missing': words.and(mustBeZero, not(result.isZero)),
    'the sign is wrong': words.and(hasWrongSign, words.or(not(mayCancel), exact.isInfinite)),
    'the exponent is wrong by more than 1': words.and(isOrdinary, words.or(isFar(FALSE), isFar(TRUE))),
    'the error is beyond the bound':
      checker.bits > 0 ? words.and(isFinite, mayExceedBound(words, checker, exact, result)) : FALSE,
  };
  return Object.entries(faults).map(([failure, violated]) => ({ failure, violated }));
}

/**
 * Whether the error may be above 2^-bits times the largest of the exact value, 2^scale and the smallest normal number.
 * Both numbers are brought to one scale, each rounded down and up, and the worst case counts.
 */
export function mayExceedBound(words: Words, checker: Checker, exact: Exact, result: Float): number {
  const point = exact.magnitude.length - 2;
  const one = raised([TRUE, FALSE, FALSE, FALSE, FALSE], point);
  const magnitude = resized(exact.magnitude, one.length);
  const overflows = words.or(
    words.and(not(words.lessSigned(exact.scale, 2 ** checker.exponent - 1)), not(words.less(magnitude, one))),
    words.and(words.equal(exact.scale, 2 ** checker.exponent - 2), top(exact.magnitude)),
  );
  const isTiny = words.lessSigned(exact.scale, 1);
  const deficit = words.mux(not(isTiny), 0, words.subtract(constantBits(1, exact.scale.length), exact.scale));
  const scale = words.mux(overflows, 2 ** checker.exponent - 1, words.mux(isTiny, 1, exact.scale));
  const below = words.shiftRight(words.subtract(magnitude, [exact.isBetween]), deficit);
  const above = words.shiftRight(words.add(magnitude, [exact.isBetween]), deficit);
  const [least, most] = [below.bits, words.add(above.bits, [above.lost])].map((end) => words.mux(overflows, one, end));

  const drop = words.subtract(words.add(scale, 2), result.exponent);
  const given = words.shiftRight(resized(raised(result.significand, point - checker.mantissa + 2), one.length), drop);
  const givenMost = words.add(given.bits, [given.lost]);
  const bound = resized(words.mux(words.less(least, one), one, least).slice(checker.bits), one.length);
  return words.or(
    top(drop),
    words.aig.mux(
      words.xor(result.sign, exact.sign),
      words.less(bound, words.add(most, givenMost)),
      words.or(words.less(words.add(least, bound), givenMost), words.less(words.add(given.bits, bound), most)),
    ),
  );
}

/** The hidden bit and the kept mantissa bits. The published form takes the hidden bit for 1. */
export function leadingBits({ kept, form }: Checker, { significand }: Float): Bus {
  return significand.slice(-kept - 1).with(-1, form === 'published' ? TRUE : top(significand));
}

/** `narrow` is the product of the operands' leading bits, or the alignment that the adder under watch reports. */
export function publishedAlarm(
  words: Words,
  checker: Checker,
  { a, b }: Operands,
  result: Float,
  narrow: Bus | Alignment,
): number {
  const { bits, margin } = checker;
  const scale =
    checker.operation === 'multiply'
      ? words.subtract(words.add(a.exponent, b.exponent), biasOf(checker))
      : words.mux(words.less(a.exponent, b.exponent), b.exponent, a.exponent);
  const distance = words.subtract(resized(result.field, scale.length), scale);
  const isFar = words.or(words.lessSigned(distance, -margin), not(words.lessSigned(distance, margin + 1)));
  const sign = 'swap' in narrow ? words.aig.mux(narrow.swap, b.sign, a.sign) : words.xor(a.sign, b.sign);
  const expected = words.normalised('swap' in narrow ? narrowSum(words, checker, { a, b }, narrow) : narrow).bits;
  const agrees = words.equal(expected.slice(-bits - 1, -1), result.significand.slice(-bits - 1, -1));
  return words.and(a.isNormal, b.isNormal, words.or(isFar, words.xor(sign, result.sign), not(agrees)));
}

function narrowSum(words: Words, checker: Checker, { a, b }: Operands, { swap, align, invert }: Alignment): Bus {
  const [topA, topB] = [a, b].map((operand) => leadingBits(checker, operand));
  const { bits: smaller } = words.shiftRight(words.mux(swap, topA, topB), align);
  const sum = words.add([...words.mux(swap, topB, topA), FALSE], words.mux(invert, inverted(smaller), smaller));
  return sum.with(-1, words.and(top(sum), not(invert)));
}
