import { LOW, type Net, type Operator, type Word } from '../../netlist/word-level.ts';
import { carriesFit, type Identity, negated, type Sum, sumOf, type Term } from '../../prove/residue/claim.ts';

/** The value of an operator, with the operators that were taken into it. */
export interface Formula {
  readonly terms: readonly Term[];
  readonly operators: readonly Operator[];
  /** The words that it starts from. */
  readonly operands: readonly (readonly Net[])[];
}

const MOST_NESTING = 64;

/**
 * The lowest `width` bits of an operator as a sum of products of two words at most. `inner` gives the operator behind
 * a word that is to be taken in, as `a + b` is in `a + b + cin`.
 */
export function formulaOf(
  operator: Operator,
  width: number,
  inner: (word: Word) => Operator | undefined,
  depth = 0,
): Formula {
  const [left, right] = [operator.left, operator.right].map((whole): Formula => {
    const word = whole.slice(0, width);
    const behind = depth < MOST_NESTING ? inner(word) : undefined;
    const formula = behind && behind !== operator ? formulaOf(behind, width, inner, depth + 1) : undefined;
    if (formula && (operator.symbol !== '*' || formula.terms.every((term) => term.length === 1))) return formula;
    // A bit with no net has no say in the bits that are used.
    const bits = word.map((bit) => bit ?? LOW);
    return { terms: [[unextended(bits)]], operators: [], operands: [bits] };
  });
  const terms = {
    '+': [...left.terms, ...right.terms],
    '-': [...left.terms, ...negated(right.terms)],
    '*': [[left.terms.flat(2), right.terms.flat(2)]],
  }[operator.symbol];
  return {
    terms,
    operators: [operator, ...left.operators, ...right.operators],
    operands: [...left.operands, ...right.operands],
  };
}

/** Copies of the top bit are a sign, or else the zeros of a narrower word. */
export function unextended(bits: readonly Net[]): Sum {
  const length = bits.findLastIndex((bit) => bit !== bits.at(-1)) + 2;
  return sumOf(bits.slice(0, length), 0, length < bits.length).filter(({ bit }) => bit !== LOW);
}

/** With as few bits above the split as will hold the carries, since what lies above is computed a second time. */
export function identityOf(terms: readonly Term[], result: readonly Net[]): Identity {
  const width = result.length;
  const whole = [false, true]
    .map((hasBorrows) => ({ result, low: terms, high: [], split: width - Number(hasBorrows), hasBorrows }))
    .find(carriesFit);
  if (whole) return whole;
  for (let split = width - 1; ; split--) {
    const parts = terms.map((term) => splitAt(term, split, width));
    const [low, high] = [parts.flatMap((part) => part.low), parts.flatMap((part) => part.high)];
    const found = [false, true].map((hasBorrows) => ({ result, low, high, split, hasBorrows })).find(carriesFit);
    if (found) return found;
  }
}

/** A product is taken row by row, shortest low part first. */
function splitAt(term: Term, split: number, width: number): { low: Term[]; high: Term[] } {
  const [word, ...others] = term.toSorted((a, b) => b.length - a.length);
  const inOrder = word.toSorted((a, b) => a.shift - b.shift);
  const below = (end: number): Sum => inOrder.filter(({ shift }) => shift < end);
  const above = (start: number): Sum =>
    inOrder
      .map((summand) => ({ ...summand, shift: summand.shift - start }))
      .filter(({ shift }) => shift >= 0 && shift < width - split);
  if (others.length === 0) return { low: [[below(split)]], high: [[above(split)]] };
  const [rows] = others;
  const lengths = [...new Set(rows.map(({ shift }) => below(split - shift).length))].sort((a, b) => a - b);
  return {
    low: lengths.map((length) => [
      inOrder.slice(0, length),
      rows.filter(({ shift }) => below(split - shift).length === length),
    ]),
    high: rows.map((row) => [above(split - row.shift), [{ ...row, shift: 0 }]]),
  };
}
