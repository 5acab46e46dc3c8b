/** A whole number of 0 or more, in a type of `bits` bits. */
export interface Amount {
  readonly value: number;
  readonly bits: number;
}

export type Amounts = ReadonlyMap<string, Amount | undefined>;

/** Gives nothing where a sign, an overflow or an unknown name could change the result. */
export type Formula = (amounts: Amounts) => Amount | undefined;

/** Those of an `integer`, without its sign. */
export const INTEGER_BITS = 31;

const MOST_TOKENS = 100;
const TOKEN = /(?:\d[\d_]*\s*)?'[bodh]\s*\w+|[\w$]+|<<<?|>>>?|\*\*|[<>=!]==?|&&|\|\||\S/gi;
const LITERAL = /^(?:([\d_]*)\s*'([bodh])\s*|(?=\d))([\da-f_]+)$/i;
const RADIX: Record<string, string> = { b: '0b', o: '0o', d: '', h: '0x' };

type Operator = (a: Amount, b: Amount) => Amount | undefined;
const arithmetic =
  (apply: (a: number, b: number) => number, isAsWideAsLeft = false): Operator =>
  (a, b) =>
    amountOf(apply(a.value, b.value), isAsWideAsLeft ? a.bits : Math.max(a.bits, b.bits));
const test =
  (holds: (a: number, b: number) => boolean): Operator =>
  (a, b) =>
    amountOf(Number(holds(a.value, b.value)), 1);

/** From the loosest to the tightest. */
const LEVELS = [
  { '||': test((a, b) => a > 0 || b > 0) },
  { '&&': test((a, b) => a > 0 && b > 0) },
  { '==': test((a, b) => a === b), '!=': test((a, b) => a !== b) },
  {
    '<': test((a, b) => a < b),
    '<=': test((a, b) => a <= b),
    '>': test((a, b) => a > b),
    '>=': test((a, b) => a >= b),
  },
  { '<<': arithmetic((a, b) => a * 2 ** b, true), '>>': arithmetic((a, b) => Math.floor(a / 2 ** b), true) },
  { '+': arithmetic((a, b) => a + b), '-': arithmetic((a, b) => a - b) },
  { '*': arithmetic((a, b) => a * b), '/': arithmetic((a, b) => Math.floor(a / b)), '%': arithmetic((a, b) => a % b) },
  { '**': arithmetic((a, b) => a ** b, true) },
].map((level) => new Map<string, Operator>(Object.entries(level)));

export function amountOf(value: number, bits = INTEGER_BITS): Amount | undefined {
  return value >= 0 && value < 2 ** Math.min(bits, INTEGER_BITS) ? { value, bits } : undefined;
}

/** Knows the plain arithmetic that bounds and widths are written in. */
export function formulaOf(text: string): Formula {
  const tokens = (text.length < 10 * MOST_TOKENS && text.match(TOKEN)) || [];
  let at = 0;
  const skips = (token: string): boolean => tokens[at] === token && ++at > 0;
  const level = (index: number): Formula | undefined => {
    if (index === LEVELS.length) return primary();
    let whole = level(index + 1);
    for (let apply; whole && (apply = LEVELS[index].get(tokens[at]));) {
      at++;
      const right = level(index + 1);
      whole = right && joined(apply, whole, right);
    }
    return whole;
  };
  const primary = (): Formula | undefined => {
    if (skips('!')) return mapped(primary(), (value) => amountOf(Number(value === 0), 1));
    if (skips('$clog2')) return mapped(primary(), (value) => amountOf(value && 32 - Math.clz32(value - 1)));
    if (skips('(')) {
      const inner = level(0);
      return skips(')') ? inner : undefined;
    }
    const token = tokens.at(at++) ?? '';
    if (/^[a-z_]/i.test(token)) return (amounts) => amounts.get(token);
    const [, size, radix = 'd', digits] = LITERAL.exec(token) ?? [];
    const amount =
      digits && amountOf(Number(RADIX[radix.toLowerCase()] + digits.replaceAll('_', '')), Number(size || INTEGER_BITS));
    return amount ? () => amount : undefined;
  };
  const formula = tokens.length <= MOST_TOKENS ? level(0) : undefined;
  return formula && at === tokens.length ? formula : () => undefined;
}

function joined(apply: Operator, left: Formula, right: Formula): Formula {
  return (amounts) => {
    const [a, b] = [left(amounts), right(amounts)];
    return a && b && apply(a, b);
  };
}

function mapped(formula: Formula | undefined, change: (value: number) => Amount | undefined): Formula | undefined {
  return (
    formula &&
    ((amounts) => {
      const amount = formula(amounts);
      return amount && change(amount.value);
    })
  );
}
