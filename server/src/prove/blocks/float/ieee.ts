// IEEE 754 multiplication and addition as logic: the exact value first, and then its rounding.
import { FALSE, TRUE } from '../../../engines/aig/aig.ts';
import { constantBits } from '../../../engines/bits.ts';
import type { Bus } from '../instance.ts';
import { not, raised, resized, top, type Words } from './words.ts';

/** Bits below a sum's last place. Three are enough to round it as if it were exact. */
const GUARD_BITS = 3;

export interface FloatFormat {
  readonly exponent: number;
  readonly mantissa: number;
}

export interface Float {
  readonly sign: number;
  readonly field: Bus;
  /** Biased and signed, with room for any calculation. It is 1 for a subnormal number. */
  readonly exponent: Bus;
  /** With the hidden bit. */
  readonly significand: Bus;
  readonly isZero: number;
  /** Neither zero, subnormal, infinite nor NaN. */
  readonly isNormal: number;
  readonly isInfinite: number;
  readonly isNaN: number;
}

/** A result before rounding. */
export interface Exact {
  readonly sign: number;
  /** Below 4, with the binary point under its two top bits. */
  readonly magnitude: Bus;
  /** The magnitude is odd, and stands for a value strictly between its two neighbours. */
  readonly isBetween: number;
  /** The biased exponent that goes with the magnitude. */
  readonly scale: Bus;
  /** A zero whose sign depends on the rounding mode. */
  readonly hasEitherSign: number;
  readonly isInfinite: number;
  readonly isNaN: number;
}

/** Rounds to nearest, ties to even, or else away from zero where the literal is true and towards it where not. */
export type Rounding = 'nearest' | number;

export function widthOf({ exponent, mantissa }: FloatFormat): number {
  return 1 + exponent + mantissa;
}

export function biasOf({ exponent }: FloatFormat): number {
  return 2 ** (exponent - 1) - 1;
}

export function unpacked(words: Words, format: FloatFormat, bits: Bus): Float {
  const [mantissa, field] = [bits.slice(0, format.mantissa), bits.slice(format.mantissa, -1)];
  const [hidden, isSpecial, hasMantissa] = [words.or(...field), words.and(...field), words.or(...mantissa)];
  const room = Math.max(format.exponent, Math.ceil(Math.log2(2 * format.mantissa + 8))) + 3;
  return {
    sign: top(bits),
    field,
    exponent: resized(field.with(0, words.or(field[0], not(hidden))), room),
    significand: [...mantissa, hidden],
    isZero: not(words.or(hidden, hasMantissa)),
    isNormal: words.and(hidden, not(isSpecial)),
    isInfinite: words.and(isSpecial, not(hasMantissa)),
    isNaN: words.and(isSpecial, hasMantissa),
  };
}

/** `magnitude` is the product of the two significands. */
export function exactProduct(words: Words, format: FloatFormat, a: Float, b: Float, magnitude: Bus): Exact {
  const isNaN = words.or(a.isNaN, b.isNaN, words.and(a.isInfinite, b.isZero), words.and(a.isZero, b.isInfinite));
  return {
    ...{ sign: words.xor(a.sign, b.sign), magnitude, isBetween: FALSE, hasEitherSign: FALSE, isNaN },
    scale: words.subtract(words.add(a.exponent, b.exponent), biasOf(format)),
    isInfinite: words.and(words.or(a.isInfinite, b.isInfinite), not(isNaN)),
  };
}

/** How an adder lines up its operands. */
export function alignmentOf(words: Words, a: Float, b: Float): { swap: number; align: Bus; invert: number } {
  const [sizeA, sizeB] = [a, b].map(({ significand, field }) => [...significand.slice(0, -1), ...field]);
  const swap = words.less(sizeA, sizeB);
  const align = words.subtract(words.mux(swap, b.exponent, a.exponent), words.mux(swap, a.exponent, b.exponent));
  return { swap, align: resized(align, a.field.length), invert: words.xor(a.sign, b.sign) };
}

export function exactSum(words: Words, a: Float, b: Float): Exact {
  const { swap, align, invert } = alignmentOf(words, a, b);
  const [wideA, wideB] = [a, b].map(({ significand }) => [...raised(significand, GUARD_BITS), FALSE]);
  const larger = words.mux(swap, wideB, wideA);
  const { bits, lost } = words.shiftRight(words.mux(swap, wideA, wideB), align);
  const smaller = bits.with(0, words.or(bits[0], lost));
  const magnitude = words.mux(invert, words.subtract(larger, smaller), words.add(larger, smaller));
  const isNaN = words.or(a.isNaN, b.isNaN, words.and(a.isInfinite, b.isInfinite, invert));
  const isInfinite = words.and(words.or(a.isInfinite, b.isInfinite), not(isNaN));
  return {
    ...{ sign: words.aig.mux(swap, b.sign, a.sign), magnitude, isBetween: lost, isNaN, isInfinite },
    scale: words.mux(swap, b.exponent, a.exponent),
    hasEitherSign: words.and(invert, words.equal(magnitude, 0), not(isInfinite)),
  };
}

/**
 * The result's bits. Each rounding mode gives one of the two neighbours of the exact value, so a free literal for
 * `rounding` covers them all. `nan` is the result where it is NaN.
 */
export function rounded(words: Words, format: FloatFormat, exact: Exact, rounding: Rounding, nan?: Bus): Bus {
  const { mantissa, exponent: fieldWidth } = format;
  const { bits: normal, shift } = words.normalised(raised(exact.magnitude, 1));
  const exponent = words.subtract(words.add(exact.scale, 1), shift);
  const isTiny = words.lessSigned(exponent, 1);
  const deficit = words.subtract(constantBits(1, exponent.length), exponent);
  const { bits, lost } = words.shiftRight(normal, words.mux(not(isTiny), 0, deficit));
  const [significand, [half, ...rest]] = [bits.slice(-mantissa - 1), bits.slice(0, -mantissa - 1).reverse()];
  const isPastHalf = words.or(lost, ...rest);
  const overflows = words.and(top(normal), not(words.lessSigned(exponent, 2 ** fieldWidth - 1)));
  const goesUp =
    rounding === 'nearest'
      ? words.or(overflows, words.and(half, words.or(isPastHalf, significand[0])))
      : words.and(rounding, words.or(overflows, half, isPastHalf));
  const field = words.mux(not(top(significand)), 0, resized(exponent, fieldWidth));
  const infinity = raised(constantBits(-1, fieldWidth), mantissa);
  const down = words.mux(overflows, words.subtract(infinity, 1), [...significand.slice(0, -1), ...field]);
  const sign = words.aig.mux(exact.hasEitherSign, rounding === 'nearest' ? FALSE : rounding, exact.sign);
  const number = [...words.mux(exact.isInfinite, infinity, words.add(down, 0, goesUp)), sign];
  return words.mux(exact.isNaN, nan ?? infinity.with(mantissa - 1, TRUE), number);
}
