import { constantBits } from '../../engines/bits.ts';
import { Kind } from '../../netlist/kind.ts';
import {
  chosen,
  difference,
  division,
  isEqual,
  isLess,
  negatedIf,
  power,
  product,
  resized,
  selected,
  shifted,
  sum,
} from './arithmetic.ts';
import type { Flat, FlatOperator } from './flat.ts';
import { type Bits, FLOATING, type Logic, ONE, UNUSED, ZERO } from './logic.ts';

/** A combinational cell of Yosys, with its pins as nodes. */
export interface Operands {
  readonly logic: Logic;
  readonly a: Bits;
  readonly b: Bits;
  /** The select, or the enable. */
  readonly s: Bits;
  readonly isASigned: boolean;
  readonly isBSigned: boolean;
  /** Of the result. */
  readonly width: number;
  /** Whether a value in this module can be `z`. */
  readonly mayFloat: boolean;
}

/** The result may be short, and is then filled with 0, or long. */
type Blaster = (cell: Operands) => Bits;

/** An operation on A and B at one width. It is signed only if both are. */
function onBoth(
  widthOf: (cell: Operands) => number,
  operate: (logic: Logic, a: Bits, b: Bits, isSigned: boolean) => Bits,
): Blaster {
  return (cell) => {
    const isSigned = cell.isASigned && cell.isBSigned;
    const [a, b] = [cell.a, cell.b].map((bits) => resized(bits, widthOf(cell), isSigned));
    return operate(cell.logic, a, b, isSigned);
  };
}

const ofResult = ({ width }: Operands): number => width;
const ofOperands = ({ a, b }: Operands): number => Math.max(a.length, b.length);
const ofAll = (cell: Operands): number => Math.max(ofOperands(cell), cell.width);

const bitwise = (kind: Kind): Blaster =>
  onBoth(ofResult, (logic, a, b) => a.map((bit, at) => logic.gate(kind, [bit, b[at]])));
const reduction =
  (kind: Kind.And | Kind.Or | Kind.Xor): Blaster =>
  ({ logic, a }) => [logic.reduce(kind, a)];
const logical =
  (kind: Kind): Blaster =>
  ({ logic, a, b }) => [logic.gate(kind, [logic.reduce(Kind.Or, a), logic.reduce(Kind.Or, b)])];
const not =
  (blaster: Blaster): Blaster =>
  (cell) =>
    blaster(cell).map((bit) => cell.logic.not(bit));
const extended: Blaster = ({ a, width, isASigned }) => resized(a, width, isASigned);
const equal = onBoth(ofOperands, (logic, a, b) => [isEqual(logic, a, b)]);
const order = (isSwapped: boolean, orEqual: boolean): Blaster =>
  onBoth(ofOperands, (logic, a, b, isSigned) => [
    isLess(logic, isSwapped ? b : a, isSwapped ? a : b, isSigned, orEqual),
  ]);
const widened = ({ a, width, isASigned }: Operands): Bits => resized(a, Math.max(a.length, width), isASigned);
const shiftLeft: Blaster = (cell) => shifted(cell.logic, extended(cell), cell.b, -1);

/** To the right, or to the left if the amount is signed and negative. */
function shiftEitherWay({ logic, b, isBSigned }: Operands, bits: Bits): Bits {
  const sign = isBSigned ? b[b.length - 1] : ZERO;
  const right = shifted(logic, bits, isBSigned ? b.slice(0, -1) : b, 1);
  return sign === ZERO ? right : chosen(logic, sign, shifted(logic, bits, negatedIf(logic, ONE, b), -1), right);
}

function raised(cell: Operands): Bits {
  const { logic, b, isASigned, isBSigned, width } = cell;
  const base = widened(cell);
  const sign = isBSigned ? b[b.length - 1] : ZERO;
  const result = power(logic, base.slice(0, width), isBSigned ? b.slice(0, -1) : b);
  if (sign === ZERO) return result;
  // A negative power is 0, unless the base is 1 or -1.
  const isOne = isEqual(logic, base, constantBits(1, base.length));
  const isMinusOne = isASigned ? logic.reduce(Kind.And, base) : ZERO;
  const small = result.map((_, bit) => (bit === 0 ? logic.or(isOne, isMinusOne) : logic.and(isMinusOne, b[0])));
  return chosen(logic, sign, small, result);
}

function words(bits: Bits, width: number): Bits[] {
  return Array.from({ length: bits.length / width }, (_, word) => bits.slice(word * width, (word + 1) * width));
}

/** The arms of a `case`, at most one of which is selected. For each bit, the arms with one value share one gate. */
function parallelMux({ logic, a, b, s, width, mayFloat }: Operands): Bits {
  const arms = words(b, width);
  // Only a multiplexer can pass `z` on.
  if (mayFloat) return arms.reduce((rest, arm, at) => chosen(logic, s[at], arm, rest), a);
  const anyOf = new Map<string, number>();
  const any = (selects: Bits): number => {
    const key = selects.join();
    if (!anyOf.has(key)) anyOf.set(key, logic.reduce(Kind.Or, selects));
    return anyOf.get(key) as number;
  };
  return a.map((fallback, bit) => {
    const selectsOf = new Map<number, number[]>();
    arms.forEach(({ [bit]: value }, at) => {
      if (value === fallback || value === UNUSED) return;
      if (!selectsOf.has(value)) selectsOf.set(value, []);
      selectsOf.get(value)?.push(s[at]);
    });
    const choices = [...selectsOf];
    if (choices.length <= 1)
      return choices.reduce((rest, [value, selects]) => logic.mux(any(selects), value, rest), fallback);
    const terms = choices.map(([value, selects]) => (value === ZERO ? ZERO : logic.and(any(selects), value)));
    if (fallback !== ZERO && fallback !== UNUSED)
      terms.push(logic.and(logic.not(any(choices.flatMap(([, selects]) => selects).sort((x, y) => x - y))), fallback));
    return logic.reduce(Kind.Or, terms);
  });
}

export const BLASTERS: Readonly<Partial<Record<string, Blaster>>> = {
  $pos: extended,
  $not: not(extended),
  $neg: (cell) => negatedIf(cell.logic, ONE, extended(cell)),
  $and: bitwise(Kind.And),
  $or: bitwise(Kind.Or),
  $xor: bitwise(Kind.Xor),
  $xnor: not(bitwise(Kind.Xor)),
  $reduce_and: reduction(Kind.And),
  $reduce_or: reduction(Kind.Or),
  $reduce_bool: reduction(Kind.Or),
  $reduce_xor: reduction(Kind.Xor),
  $reduce_xnor: not(reduction(Kind.Xor)),
  $logic_not: not(reduction(Kind.Or)),
  $logic_and: logical(Kind.And),
  $logic_or: logical(Kind.Or),
  $eq: equal,
  $ne: not(equal),
  $eqx: exactly(equal, ZERO),
  $nex: exactly(not(equal), ONE),
  $lt: order(false, false),
  $le: order(false, true),
  $gt: order(true, false),
  $ge: order(true, true),
  $add: onBoth(ofResult, (logic, a, b) => sum(logic, a, b)),
  $sub: onBoth(ofResult, difference),
  $mul: onBoth(ofResult, product),
  $div: onBoth(ofAll, (logic, a, b, isSigned) => division(logic, a, b, isSigned).quotient),
  $mod: onBoth(ofAll, (logic, a, b, isSigned) => division(logic, a, b, isSigned).remainder),
  $pow: raised,
  $shl: shiftLeft,
  $sshl: shiftLeft,
  $shr: (cell) => shifted(cell.logic, widened(cell), cell.b, 1),
  $sshr: (cell) => shifted(cell.logic, widened(cell), cell.b, 1, cell.isASigned ? cell.a.at(-1) : ZERO),
  $shift: (cell) => shiftEitherWay(cell, widened(cell)),
  $shiftx: (cell) => shiftEitherWay(cell, widened({ ...cell, isASigned: false })),
  $mux: ({ logic, a, b, s }) => chosen(logic, s[0], b, a),
  $bwmux: ({ logic, a, b, s }) => a.map((bit, at) => logic.mux(s[at], b[at], bit)),
  $pmux: parallelMux,
  $bmux: ({ logic, a, s, width }) => selected(logic, words(a, width), s),
  $demux: ({ logic, a, s }) =>
    Array.from({ length: 2 ** s.length }, (_, word) => isEqual(logic, s, constantBits(word, s.length))).flatMap(
      (isSelected) => a.map((bit) => logic.and(isSelected, bit)),
    ),
  $tribuf: ({ logic, a, s }) => a.map((bit) => logic.mux(s[0], bit, FLOATING)),
};

const SYMBOLS: Readonly<Partial<Record<string, FlatOperator['symbol']>>> = {
  $add: '+',
  $sub: '-',
  $neg: '-',
  $mul: '*',
};

/** Remembers the words of an operator or a multiplexer, which its gates do not show. */
export function noteWords({ operators, selections }: Flat, type: string, cell: Operands, result: Bits): void {
  const { logic, a, b, s, isASigned, isBSigned, width } = cell;
  const symbol = SYMBOLS[type];
  if (type === '$mux' || type === '$pmux') selections.push({ selects: s, arms: words(b, width), otherwise: a, result });
  if (!symbol) return;
  const isUnary = type === '$neg';
  const [left, right] = (isUnary ? [[], a] : [a, b]).map((bits) =>
    resized(bits, width, isASigned && (isUnary || isBSigned)),
  );
  operators.push({ symbol, left, right, result, span: logic.origin.span });
}

/** No net of the hardware is ever `x` or `z`. */
function exactly(compare: Blaster, withUnknown: number): Blaster {
  return (cell) =>
    [...cell.a, ...cell.b].some((bit) => bit === UNUSED || bit === FLOATING) ? [withUnknown] : compare(cell);
}

export const BITWISE = new Set(['$not', '$and', '$or', '$xor', '$xnor', '$logic_not', '$logic_and', '$logic_or']);

/** `$display` and its like make no hardware. */
export const NO_HARDWARE = new Set(
  '$print $assert $assume $cover $live $fair $scopeinfo $specify2 $specify3 $specrule $input_port $output_port $public'.split(
    ' ',
  ),
);
