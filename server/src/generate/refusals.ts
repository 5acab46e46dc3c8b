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

/** Verilator rejects a top module with a signal of its own name, and Icarus loses its way in one with such an instance. */
export function refuseClash(modules: readonly string[], stem: string): void {
  for (const text of modules) {
    // Without comments, attributes, the digits of constants and the ports of instances.
    const words = text.replace(/\/\/.*|\/\*.*?\*\/|\(\* .*? \*\)|['.]\w+/g, ' ').split(/[^\w$]+/);
    const at = words.indexOf('module') + 1;
    if (words.includes(words[at], at + 1))
      throw new Refusal(
        `the file's name would give the module ${words[at]} the name of something inside it; ${stem}_block.v would work`,
      );
  }
}

/** Refuses those of `options` that were given. `needs` is what would give them a meaning. */
export function refuseUnused(values: OptionValues, options: readonly SchemeOption[], needs: string): void {
  const given = options.find(({ key }) => values[key] !== undefined);
  if (given) throw new Refusal(`${flagOf(given.key)} needs ${needs}`);
}
