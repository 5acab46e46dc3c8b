import { suggestion } from '../formats/suggest.ts';
import { Refusal } from '../netlist/problem.ts';
import { flagOf, type OptionValues, type SchemeBase, type SchemeOption } from './scheme.ts';

/** Checks values from a command line or an editor, and fills in the defaults. */
export function settleOptions(
  scheme: Pick<SchemeBase, 'name' | 'options' | 'settle'>,
  given: OptionValues,
): OptionValues {
  const entries = Object.entries(given).flatMap(([key, value]) => {
    if (value === undefined || value === false) return [];
    const option = scheme.options.find((known) => known.key === key);
    if (!option)
      throw new Refusal(
        `${scheme.name} does not take ${flagOf(key)}; it takes ${scheme.options.map((known) => flagOf(known.key)).join(', ')}`,
      );
    return [[key, parseValue(option, value)] as const];
  });
  return scheme.settle(Object.fromEntries(entries));
}

function parseValue({ key, value: type }: SchemeOption, given: number | string | true): number | string | true {
  const refuse = (wanted: string): never => {
    const likely = typeof type === 'string' ? '' : suggestion(String(given), type);
    throw new Refusal(`${flagOf(key)} must be ${wanted}, not '${given}'${likely}`);
  };
  const text = String(given).trim();
  if (type === 'flag') return given === true || refuse('given with no value');
  if (type === 'name') return text || refuse('a name');
  if (typeof type !== 'string')
    return type.includes(text) ? text : refuse(type.length > 2 ? `one of ${type.join(', ')}` : type.join(' or '));
  const [, digits, percentSign] = /^((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(%?)$/i.exec(text) ?? [];
  const number = Number(digits);
  if (type === 'percent') return Number.isFinite(number) ? number : refuse('a percentage of 0 or more');
  if (type === 'number') return number > 0 && number < Infinity && !percentSign ? number : refuse('a number above 0');
  if (type === 'count')
    return Number.isSafeInteger(number) && number > 0 && !percentSign ? number : refuse('a whole number above 0');
  if (type === 'whole') return Number.isSafeInteger(number) && !percentSign ? number : refuse('a whole number');
  const fraction = percentSign ? number / 100 : number;
  return fraction <= 1 ? fraction : refuse('a fraction from 0 to 1');
}

/** As they would be typed on the command line. */
export function optionWords(values: OptionValues): string[] {
  return Object.entries(values).flatMap(([key, value]) =>
    value === true ? [flagOf(key)] : [flagOf(key), String(value)],
  );
}
