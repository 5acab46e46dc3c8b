import { type Term, weightOf } from './claim.ts';

/** Gates over literals whose lowest bit complements them. */
export interface BitLogic {
  readonly zero: number;
  and(a: number, b: number): number;
  xor(a: number, b: number): number;
}

export function fullAdder(logic: BitLogic, a: number, b: number, c: number): [sum: number, carry: number] {
  const half = logic.xor(a, b);
  return [logic.xor(half, c), logic.and(logic.and(a, b) ^ 1, logic.and(half, c) ^ 1) ^ 1];
}

/** The lowest bits of a sum of terms over literals, from one column of full adders for each. */
export function lowBits(logic: BitLogic, terms: readonly Term[], width: number): number[] {
  const [zero, one] = [logic.zero, logic.zero ^ 1];
  const columns = Array.from({ length: width + 1 }, (): number[] => []);
  let constant = 0n;
  for (const [first, ...others] of terms) {
    const summands = others.reduce(
      (product, sum) =>
        product.flatMap((a) =>
          sum
            .filter((b) => a.shift + b.shift < width)
            .map((b) => ({
              bit: logic.and(a.bit, b.bit),
              shift: a.shift + b.shift,
              isNegative: a.isNegative !== b.isNegative,
            })),
        ),
      first,
    );
    for (const summand of summands.filter(({ bit, shift }) => bit !== zero && shift < width)) {
      const { bit, shift, isNegative } = summand;
      // Minus a bit is its complement, less one.
      if (bit === one || isNegative) constant += weightOf(summand);
      if (bit !== one) columns[shift].push(bit ^ Number(isNegative));
    }
  }
  return columns.slice(0, width).map((column, place) => {
    if ((constant >> BigInt(place)) & 1n) column.push(one);
    while (column.length > 1) {
      const [a, b, c = zero] = column.splice(0, 3);
      const [sum, carry] = fullAdder(logic, a, b, c);
      column.push(sum);
      columns[place + 1].push(carry);
    }
    return column.at(0) ?? zero;
  });
}
