// Plain circuits for word operators: ripple carries, array multipliers, barrel shifters. Synthesis may choose others.
import { Kind } from '../../netlist/kind.ts';
import { type Bits, FLOATING, type Logic, ONE, ZERO } from './logic.ts';

export function resized(bits: Bits, width: number, isSigned: boolean): number[] {
  const fill = isSigned ? (bits.at(-1) ?? ZERO) : ZERO;
  return Array.from({ length: width }, (_, bit) => bits[bit] ?? fill);
}

export function sum(logic: Logic, a: Bits, b: Bits, carryIn = ZERO): number[] {
  let carry = carryIn;
  return a.map((_, bit) => {
    // With a constant among the three, the other two need only a half adder.
    const [x, y, z] = [a[bit], b[bit], carry].sort((p, q) => q - p);
    const half = logic.xor(x, y);
    carry = z === ONE ? logic.or(x, y) : logic.or(logic.and(x, y), logic.and(half, z));
    return logic.xor(half, z);
  });
}

export function difference(logic: Logic, a: Bits, b: Bits): number[] {
  return sum(logic, a, inverted(logic, b), ONE);
}

function inverted(logic: Logic, bits: Bits): number[] {
  return bits.map((bit) => logic.not(bit));
}

export function negatedIf(logic: Logic, condition: number, bits: Bits): number[] {
  const flipped = bits.map((bit) => logic.xor(bit, condition));
  return sum(logic, flipped, resized([], bits.length, false), condition);
}

/** Copies of a sign get no rows. After Baugh and Wooley, a bit that counts negative is its complement, less one. */
export function product(logic: Logic, a: Bits, b: Bits): Bits {
  const width = a.length;
  const [left, right] = [a, b].map(withoutSignCopies);
  const isSign = (bits: Bits, at: number): boolean => bits.length < width && at === bits.length - 1;
  let [total, offset] = [resized([], width, false), 0n];
  right.forEach((factor, shift) => {
    if (factor === ZERO) return;
    const row = left.slice(0, width - shift).map((bit, at) => {
      const both = logic.and(bit, factor);
      if (both === ZERO || isSign(left, at) === isSign(right, shift)) return both;
      offset -= 1n << BigInt(shift + at);
      return logic.not(both);
    });
    total = [...total.slice(0, shift), ...sum(logic, total.slice(shift), resized(row, width - shift, false))];
  });
  const constant = total.map((_, bit) => ((offset >> BigInt(bit)) & 1n ? ONE : ZERO));
  return offset === 0n ? total : sum(logic, total, constant);
}

function withoutSignCopies(bits: Bits): Bits {
  return bits.at(-1) === ZERO ? bits : bits.slice(0, bits.findLastIndex((bit) => bit !== bits.at(-1)) + 2);
}

export function power(logic: Logic, base: Bits, exponent: Bits): Bits {
  let result: Bits = resized([ONE], base.length, false);
  let square = base;
  const used = exponent.slice(0, exponent.findLastIndex((bit) => bit !== ZERO) + 1);
  for (const [place, bit] of used.entries()) {
    if (place > 0) square = product(logic, square, square);
    result = chosen(logic, bit, product(logic, result, square), result);
  }
  return result;
}

/** Truncating division. Division by zero gives 0, as two-state simulators have it. */
export function division(logic: Logic, a: Bits, b: Bits, isSigned: boolean): { quotient: Bits; remainder: Bits } {
  const [aSign, bSign] = [a, b].map((bits) => (isSigned ? bits[bits.length - 1] : ZERO));
  const divisor = [...negatedIf(logic, bSign, b), ZERO, ZERO];
  const quotient: number[] = [];
  let remainder: Bits = resized([], a.length, false);
  for (const bit of negatedIf(logic, aSign, a).reverse()) {
    const shifted = [bit, ...remainder, ZERO];
    const reduced = difference(logic, shifted, divisor);
    const fits = logic.not(reduced[reduced.length - 1]);
    // The remainder has no more bits than have been shifted in.
    remainder = resized(chosen(logic, fits, reduced.slice(0, quotient.length + 1), shifted), a.length, false);
    quotient.unshift(fits);
  }
  const isDefined = logic.reduce(Kind.Or, b);
  const signed = (sign: number, bits: Bits): Bits =>
    negatedIf(logic, sign, bits).map((bit) => logic.and(bit, isDefined));
  return { quotient: signed(logic.xor(aSign, bSign), quotient), remainder: signed(aSign, remainder) };
}

export function isLess(logic: Logic, a: Bits, b: Bits, isSigned: boolean, orEqual: boolean): number {
  return a.reduce(
    (less, _, bit) => {
      const [x, y] = isSigned && bit === a.length - 1 ? [b[bit], a[bit]] : [a[bit], b[bit]];
      if (less <= FLOATING) return less === ONE ? logic.or(logic.not(x), y) : logic.and(logic.not(x), y);
      return logic.mux(logic.xor(x, y), x <= FLOATING ? logic.not(x) : y, less);
    },
    orEqual ? ONE : ZERO,
  );
}

export function isEqual(logic: Logic, a: Bits, b: Bits): number {
  const ones: number[] = [];
  const zeros: number[] = [];
  a.forEach((x, bit) => {
    if (x === ONE || b[bit] === ONE) ones.push(x === ONE ? b[bit] : x);
    else zeros.push(logic.xor(x, b[bit]));
  });
  return logic.reduce(Kind.And, [...ones, logic.not(logic.reduce(Kind.Or, zeros))]);
}

export function chosen(logic: Logic, select: number, whenOne: Bits, whenZero: Bits): number[] {
  return whenOne.map((bit, at) => logic.mux(select, bit, whenZero[at]));
}

/** Towards the low bits, or the high ones with `direction` -1. */
export function shifted(logic: Logic, bits: Bits, amount: Bits, direction: 1 | -1, fill = ZERO): Bits {
  const stages = Math.ceil(Math.log2(bits.length));
  const result = amount.slice(0, stages).reduceRight((word, select, stage) => {
    const moved = word.map((_, bit) => word[bit + direction * 2 ** stage] ?? fill);
    return chosen(logic, select, moved, word);
  }, bits);
  const isTooFar = logic.reduce(Kind.Or, amount.slice(stages));
  return result.map((bit) => logic.mux(isTooFar, fill, bit));
}

/** The word at `index`; 0 past the last one. Bits of the index that no word needs are not read. */
export function selected(logic: Logic, words: readonly Bits[], index: Bits): Bits {
  const none = resized([], words[0].length, false);
  for (const select of index) {
    if (words.length === 1) break;
    const pairs = words;
    words = Array.from({ length: Math.ceil(pairs.length / 2) }, (_, at) =>
      chosen(logic, select, pairs[2 * at + 1] ?? none, pairs[2 * at]),
    );
  }
  return words[0];
}
