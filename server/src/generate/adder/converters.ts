import { moduleText, vector } from '../module-text.ts';
import { type Core, type CoreOptions, rangeOf } from './core.ts';

export function converters({ stem, digits }: CoreOptions, { parityBits }: Core): string[] {
  return [
    moduleText({
      name: `${stem}_from_binary`,
      comment: "An operand from a two's complement number, whose top bit has a negative weight.",
      ports: [
        `input wire ${vector(digits)} value`,
        `output wire ${vector(digits)} p, m`,
        `output wire ${rangeOf(parityBits)}parity`,
      ],
      body: [
        `assign p = {1'b0, value${vector(digits - 1)}};`,
        `assign m = {value[${digits - 1}], ${digits - 1}'b0};`,
        `assign parity = ${parityBits > 1 ? '' : '^'}value;`,
      ],
    }),
    moduleText({
      name: `${stem}_to_binary`,
      comment: "A sum as a two's complement number. This subtraction has a carry chain.",
      ports: [`input wire ${vector(digits + 1)} p, m`, `output wire ${vector(digits + 2)} value`],
      body: ["assign value = {1'b0, p} - {1'b0, m};"],
    }),
  ];
}
