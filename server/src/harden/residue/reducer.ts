import { HIGH, isFixed, type Net } from '../../netlist/word-level.ts';
import type { Sum, Summand, Term } from '../../prove/residue/claim.ts';
import { type BitLogic, fullAdder } from '../../prove/residue/columns.ts';

// Modulo 3, a bit counts 1 at an even place and -1 at an odd one. A full adder takes three bits of one sign, and gives
// a sum of that sign and a carry of the other. So each adder leaves one bit fewer, until two stand for a whole word.

const signOf = ({ shift, isNegative }: Summand): number => ((shift % 2 === 1) === isNegative ? 1 : -1);
const counting = (bit: Net, sign: number): Summand => ({ bit, shift: 0, isNegative: sign < 0 });
const modulo3 = (value: number): number => ((value % 3) + 3) % 3;

/** Makes residues: sums of at most two bits and a constant, which equal a longer sum modulo 3. */
export class Reducer {
  private readonly known = new Map<string, Sum>();

  constructor(private readonly logic: BitLogic) {}

  /** Each word has a reducer of its own, which other checks of that word share. */
  ofTerms(terms: readonly Term[]): Sum {
    const products = terms.map((term) =>
      term
        .map((sum) => this.ofWord(sum))
        .reduce((a, b) =>
          a.flatMap((x) => b.map((y) => counting(this.logic.and(x.bit, y.bit), signOf(x) * signOf(y)))),
        ),
    );
    return this.reduced(products.flat());
  }

  /** The rows of a product that is cut short need ever longer beginnings of one word. */
  private ofWord(sum: Sum): Sum {
    const keys = sum.map((summand) => signOf(summand) * (summand.bit + 3));
    const key = keys.join();
    if (!this.known.has(key)) {
      const beginning = this.known.get(keys.slice(0, -1).join());
      this.known.set(key, this.reduced(beginning ? [...beginning, ...sum.slice(-1)] : sum));
    }
    return this.known.get(key) as Sum;
  }

  private reduced(sum: Sum): Sum {
    const weights = new Map<number, number>();
    let constant = 0;
    const [plus, minus]: Net[][] = [[], []];
    const side = (sign: number): Net[] => (sign > 0 ? plus : minus);
    // A complement is 1 minus the bit.
    const uninverted = (bit: Net, sign: number): [Net, number] => {
      if (bit & 1) constant += sign;
      return bit & 1 ? [bit ^ 1, -sign] : [bit, sign];
    };
    const put = (given: Net, weight: number): void => {
      const [bit, sign] = uninverted(given, weight);
      if (!isFixed(bit)) side(sign).push(bit);
    };
    for (const summand of sum) {
      const [bit, sign] = uninverted(summand.bit, signOf(summand));
      weights.set(bit, modulo3((weights.get(bit) ?? 0) + sign));
    }
    for (const [bit, weight] of weights) if (weight > 0) put(bit, weight === 1 ? 1 : -1);

    while (plus.length + minus.length > 2) {
      const sign = plus.length >= minus.length ? 1 : -1;
      const bits = side(sign).splice(0, 3);
      if (bits.length < 3) {
        bits.push((side(-sign).shift() as Net) ^ 1);
        constant -= sign;
      }
      const [own, carry] = fullAdder(this.logic, bits[0], bits[1], bits[2]);
      put(own, sign);
      put(carry, -sign);
    }
    return withConstant([...plus.map((bit) => counting(bit, 1)), ...minus.map((bit) => counting(bit, -1))], constant);
  }
}

/** Two bits can always take a constant in, by standing complemented. */
function withConstant(bits: Sum, constant: number): Sum {
  for (let flips = 0; flips < 1 << bits.length; flips++) {
    const isFlipped = (at: number): boolean => ((flips >> at) & 1) === 1;
    if (modulo3(bits.reduce((left, bit, at) => left + (isFlipped(at) ? signOf(bit) : 0), constant)) === 0)
      return bits.map((summand, at) => (isFlipped(at) ? counting(summand.bit ^ 1, -signOf(summand)) : summand));
  }
  return [...bits, counting(HIGH, modulo3(constant) === 1 ? 1 : -1)];
}
