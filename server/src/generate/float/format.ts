import type { OptionValues, SchemeOption } from '../../harden/scheme.ts';
import { listed } from '../../harden/text/layout.ts';
import { type FloatFormat, widthOf } from '../../prove/blocks/float/ieee.ts';
import { areaOf, logicDepth } from '../../netlist/measures.ts';
import type { Bench } from '../../prove/blocks/bench.ts';
import type { BlockFigure } from '../generator.ts';
import { refuseOutside } from '../refusals.ts';

export const FLOAT32: FloatFormat = { exponent: 8, mantissa: 23 };
export const EXPONENT: SchemeOption = { key: 'exponent', value: 'count', help: 'exponent bits (default: 8)' };
export const MANTISSA: SchemeOption = {
  key: 'mantissa',
  value: 'count',
  help: 'mantissa bits, without the hidden one (default: 23)',
};

/** From the narrowest format that has normal numbers and two kinds of NaN, to binary128. */
export function settledFormat(given: OptionValues): FloatFormat {
  const values = { ...FLOAT32, ...given };
  refuseOutside(values, EXPONENT, [2, 15]);
  refuseOutside(values, MANTISSA, [2, 112]);
  return { exponent: values.exponent, mantissa: values.mantissa };
}

/** The Verilog for the parts of a word. */
export function fieldsOf(format: FloatFormat, word: string): Record<'sign' | 'field' | 'mantissa', string> {
  const last = widthOf(format) - 1;
  return {
    sign: `${word}[${last}]`,
    field: `${word}[${last - 1}:${format.mantissa}]`,
    mantissa: `${word}[${format.mantissa - 1}:0]`,
  };
}

export function decimal(value: number, width: number): string {
  return `${width}'d${value}`;
}

export function hex(value: bigint, width: number): string {
  return `${width}'h${value.toString(16).padStart(Math.ceil(width / 4), '0')}`;
}

/** An instance whose ports go to the nets of their own names, but for those in `others`. */
export function instanceLine(
  module: string,
  name: string,
  ports: readonly string[],
  others: Readonly<Record<string, string>> = {},
): string {
  const nets = { ...Object.fromEntries(ports.map((port) => [port, port])), ...others };
  return listed(
    `${module} ${name} (`,
    Object.entries(nets).map(([port, net]) => `.${port}(${net})`),
    ');',
  );
}

/** The area and depth of each `<stem>_<part>`, as `<part>Area` and `<part>Depth`. */
export async function partFigures(
  { read }: Bench,
  stem: string,
  parts: readonly string[],
): Promise<Record<string, BlockFigure>> {
  const figures: Record<string, BlockFigure> = {};
  for (const part of parts) {
    const { netlist } = await read(`${stem}_${part}`);
    figures[`${part}Area`] = { label: `Transistors in ${netlist.name}, before synthesis`, value: areaOf(netlist) };
    figures[`${part}Depth`] = { label: 'Its logic depth', value: logicDepth(netlist) };
  }
  return figures;
}
