import { flagOf, type OptionValues, type SchemeOption } from '../harden/scheme.ts';
import { Refusal } from '../netlist/problem.ts';

/** Refuses a value outside `least` to `most`, and names the nearest that works. `why` follows the range. */
export function refuseOutside(
  values: OptionValues,
  { key }: SchemeOption,
  [least, most]: readonly [number, number],
  why = '',
): void {
  const value = Number(values[key]);
  if (value < least || value > most)
    throw new Refusal(
      `${flagOf(key)} must be from ${least} to ${most}${why && ` ${why}`}; the nearest that works is ${flagOf(key)} ${value < least ? least : most}`,
    );
}

/** Refuses those of `options` that were given. `needs` is what would give them a meaning. */
export function refuseUnused(values: OptionValues, options: readonly SchemeOption[], needs: string): void {
  const given = options.find(({ key }) => values[key] !== undefined);
  if (given) throw new Refusal(`${flagOf(given.key)} needs ${needs}`);
}
