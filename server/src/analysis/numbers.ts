import { suggestion } from '../formats/suggest.ts';
import { quoted } from '../formats/words.ts';
import { type Netlist, outputNames } from '../netlist/netlist.ts';
import { Refusal } from '../netlist/problem.ts';

/** Outputs that together are a number. Fixed point needs no form of its own: the binary point cancels in a relative error. */
export interface NumberOutput {
  /** Indices into the outputs, lowest bit first. */
  readonly bits: readonly number[];
  readonly isSigned: boolean;
  /** Above 0 for an IEEE 754 float. */
  readonly exponentBits: number;
}

const FLOATS: Partial<Record<string, string>> = {
  float16: 'e5m10',
  bfloat16: 'e8m7',
  float32: 'e8m23',
  float64: 'e11m52',
};
const FORMATS = 'unsigned, signed, Q4.12 or UQ4.12, float16, bfloat16, float32, float64, or E4M3';
const WIDEST = 512;
const WIDEST_EXPONENT = 11;

/** Each is `NAMES=FORMAT`. The names are ports, bits, or stretches `FIRST..LAST` of the outputs, highest first with commas between. */
export function numbersIn(netlist: Netlist, declarations: readonly string[]): NumberOutput[] {
  const taken = new Set<number>();
  return declarations.map((text) => {
    const refuse = (why: string): Refusal => new Refusal(`the number ${quoted(text)}: ${why}`);
    const [, names, format] = /^(.+)=\s*(\S+)\s*$/s.exec(text) ?? [];
    if (!format) throw refuse(`write NAME=FORMAT, where the format is ${FORMATS}`);
    const bits = names.split(',').flatMap((name) => bitsNamed(netlist, name.trim(), refuse));
    if (bits.some((bit) => taken.has(bit) || !taken.add(bit)))
      throw refuse('it has a bit that is part of a number already');
    if (bits.length > WIDEST) throw refuse(`it has ${bits.length} bits, and the limit is ${WIDEST}`);
    return { bits: bits.reverse(), ...formOf(format.toLowerCase(), bits.length, refuse) };
  });
}

function bitsNamed(netlist: Netlist, name: string, refuse: (why: string) => Refusal): number[] {
  const names = outputNames(netlist);
  const own = names.flatMap((bit, at) => (bit === name || bit.startsWith(`${name}[`) ? [at] : []));
  if (own.length > 0) return own;
  const slice = /^(.+)\[(-?\d+):(-?\d+)\]$/.exec(name);
  const ends = slice ? [`${slice[1]}[${slice[2]}]`, `${slice[1]}[${slice[3]}]`] : name.split('..');
  const [first, last = -1] = ends.map((end) => names.indexOf(end.trim()));
  if (ends.length !== 2 || first < 0 || last < 0)
    throw refuse(`${quoted(netlist.name)} has no output ${quoted(name)}${suggestion(name, names)}`);
  return Array.from({ length: Math.abs(last - first) + 1 }, (_, at) => first + at * Math.sign(last - first));
}

function formOf(format: string, width: number, refuse: (why: string) => Refusal): Omit<NumberOutput, 'bits'> {
  if (format === 'signed' || format === 'unsigned') return { isSigned: format === 'signed', exponentBits: 0 };
  const fixed = /^(u?)q(\d+)\.(\d+)$/.exec(format);
  const float = /^e(\d+)m(\d+)$/.exec(FLOATS[format] ?? format);
  if (!fixed && !float) throw refuse(`the formats are ${FORMATS}`);
  const [high, low] = (fixed?.slice(2) ?? float?.slice(1) ?? []).map(Number);
  // Some count the sign among the integer bits of a Q format, and some do not.
  const widths = float ? [high + low + 1] : fixed?.[1] ? [high + low] : [high + low, high + low + 1];
  if (!widths.includes(width)) throw refuse(`that format has ${widths[0]} bits, and these outputs are ${width}`);
  if (float && (high < 2 || high > WIDEST_EXPONENT)) throw refuse(`an exponent has 2 to ${WIDEST_EXPONENT} bits`);
  return { isSigned: !fixed?.[1], exponentBits: float ? high : 0 };
}

/** Its bits as three unsigned fields: the digits, the exponent and the sign. Some may be empty. */
export function fieldsOf({ bits, isSigned, exponentBits }: NumberOutput): (readonly number[])[] {
  const sign = bits.length - Number(isSigned);
  return [bits.slice(0, sign - exponentBits), bits.slice(sign - exponentBits, sign), bits.slice(sign)];
}

/** The largest relative error if some outputs are wrong. One that is part of no number counts for 1. */
export function errorOfOutputs(
  numbers: readonly NumberOutput[],
  good: readonly number[],
  wrong: readonly number[],
): number {
  if (!wrong.every((output) => numbers.some(({ bits }) => bits.includes(output)))) return 1;
  const errors = numbers.map((number) => {
    const valuesOf = (digit: (output: number) => number): number[] =>
      fieldsOf(number).map((bits) => bits.reduceRight((value, output) => 2 * value + digit(output), 0));
    return relativeError(
      number,
      valuesOf((output) => good[output]),
      valuesOf((output) => (wrong.includes(output) ? 1 - 2 * good[output] : 0)),
    );
  });
  return Math.max(0, ...errors);
}

/**
 * |faulty - correct| / |correct|, from the values of `fieldsOf` and what a fault adds to each. It is at most 1, which
 * is also what an error counts for where the correct value is 0, or either is no finite number.
 */
export function relativeError(number: NumberOutput, good: readonly number[], changes: readonly number[]): number {
  if (changes.every((change) => change === 0)) return 0;
  const { bits, exponentBits } = number;
  const top = 2 ** (bits.length - 1 - exponentBits);
  if (exponentBits === 0)
    return Math.min(1, Math.abs((changes[0] - changes[2] * top) / (good[0] - good[2] * top)) || 0);
  // Both are scaled by the correct exponent, so that nothing overflows.
  const valueOf = ([digits, exponent, sign]: readonly number[]): number =>
    exponent === 2 ** exponentBits - 1
      ? NaN
      : (sign ? -1 : 1) * (digits / top + Math.min(exponent, 1)) * 2 ** (Math.max(exponent, 1) - Math.max(good[1], 1));
  const [correct, faulty] = [good, good.map((value, field) => value + changes[field])].map(valueOf);
  const error = faulty === correct ? 0 : Math.abs((faulty - correct) / correct);
  return error < 1 ? error : 1;
}
