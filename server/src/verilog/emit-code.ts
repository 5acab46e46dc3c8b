import { allColumns, type LinearCode, pairSyndromes, rowsOf } from '../engines/codes/linear-code.ts';

// The text of an error-correcting code. A tab is one step of indentation.

const BITS_PER_LINE = 8;

/** For each check bit of `target`, a statement that starts with `lead` and computes it from `data`. */
export function checkBitLines(code: LinearCode, lead: string, target: string, data: string): string[] {
  return rowsOf(code).map((row, at) => {
    const bits = row.map((bit, place) => `${place > 0 && place % BITS_PER_LINE === 0 ? '\n\t' : ' '}${data}[${bit}]`);
    return `${lead}${target}[${at}] = ${row.length > 0 ? `^{${bits.join(',').trim()}}` : "1'b0"};`;
  });
}

/** Declares `flip`, the data bit that a `syndrome` points to. */
export function flipLines(code: LinearCode): string[] {
  return matchLines(code, 'flip', code.columns);
}

/** Declares `flip`, the data bits that a `syndrome` points to, and `is_known`: whether it points to any stored bit. */
export function locatorLines(code: LinearCode): string[] {
  const { columns, pairs } = code;
  const data = `[${columns.length - 1}:0]`;
  const singles = ['// single[i]: bit i is wrong.', ...matchLines(code, 'single', allColumns(code))];
  if (pairs === 0) return [...singles, `wire ${data} flip = single${data};`, 'wire is_known = |single;'];
  /** The pairs that start at the lowest `count` bits, as wide as that. */
  const low = (count: number): string[] => [
    ...(count > pairs ? [`${count - pairs}'b0`] : []),
    ...(count > 0 ? [`pair[${Math.min(count, pairs) - 1}:0]`] : []),
  ];
  const joined = (parts: readonly string[]): string => (parts.length > 1 ? `{${parts.join(', ')}}` : parts[0]);
  const [lower, upper] = [low(columns.length), [...low(columns.length - 1), "1'b0"]].map(joined);
  return [
    ...singles,
    '// pair[i]: bits i and i + 1 are wrong.',
    ...matchLines(code, 'pair', pairSyndromes(code)),
    `wire ${data} flip = single${data} | ${lower} | ${upper};`,
    'wire is_known = |{single, pair};',
  ];
}

function matchLines({ checkBits }: LinearCode, name: string, syndromes: readonly number[]): string[] {
  return [
    `wire [${syndromes.length - 1}:0] ${name};`,
    ...syndromes.map(
      (value, at) => `assign ${name}[${at}] = syndrome == ${checkBits}'b${value.toString(2).padStart(checkBits, '0')};`,
    ),
  ];
}
