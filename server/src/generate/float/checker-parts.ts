// The Verilog that the two forms of the checker share.
import type { Checker } from '../../prove/blocks/float/checker-spec.ts';
import { biasOf, widthOf } from '../../prove/blocks/float/ieee.ts';
import { KEEP_PROCESS, KEEP_REGISTER, kept } from '../../verilog/keep.ts';
import { moduleText, vector } from '../module-text.ts';
import { decimal } from './format.ts';

export function checkerModule(
  stem: string,
  checker: Checker,
  body: readonly string[],
  taps: readonly string[] = [],
): string {
  const words = ['a', 'b', 'result'].map((name) => `input wire ${vector(widthOf(checker))} ${name}`);
  return moduleText({
    name: `${stem}_check`,
    comment: `Watches result = a ${checker.operation === 'add' ? '+' : '*'} b. It has no clock, and drives nothing but alarm.`,
    ports: [...words, ...taps, 'output wire alarm'],
    body,
    isKept: true,
  });
}

/** Declares `distance`, which is signed. It needs `a_exponent`, `b_exponent` and `result_exponent`. */
export function distanceLines(
  checker: Checker,
  larger = 'a_exponent < b_exponent ? b_exponent : a_exponent',
): string[] {
  const width = checker.exponent + 2;
  return [
    '// How far the exponent of the result is above the one before normalisation.',
    checker.operation === 'multiply'
      ? `wire ${vector(width)} scale = {2'b00, a_exponent} + {2'b00, b_exponent} - ${decimal(biasOf(checker), width)};`
      : `wire ${vector(width)} scale = {2'b00, ${larger}};`,
    `wire signed ${vector(width)} distance = {2'b00, result_exponent} - scale;`,
  ];
}

/** The first `count` mantissa bits of a word. */
export function topBits({ mantissa }: Checker, word: string, count: number): string {
  return `${word}[${mantissa - 1}:${mantissa - count}]`;
}

/** Declares `product`, of `a_top` and `b_top`. */
export function productLines(stem: string, { kept: bits }: Checker): string[] {
  return [
    `wire ${vector(2 * bits + 2)} product;`,
    `${stem}_product multiplier (.a(a_top), .b(b_top), .product(product));`,
  ];
}

export function productModule(stem: string, { kept: bits }: Checker): string {
  return moduleText({
    name: `${stem}_product`,
    comment: 'The narrow multiplier.',
    ports: [
      `input wire ${vector(bits + 1)} a`,
      `input wire ${vector(bits + 1)} b`,
      `output wire ${vector(2 * bits + 2)} product`,
    ],
    body: ['assign product = a * b;'],
  });
}

export function replayModule(stem: string): string {
  return moduleText({
    name: `${stem}_replay`,
    comment:
      'Allows each instruction one replay. Raise valid for one cycle with each result; after replay, the next valid result must be that of the same instruction. It is accepted whatever the checker says, and repeated tells that the alarm came again. The reset is synchronous.',
    ports: [
      ...['clk', 'rst', 'valid', 'alarm'].map((name) => `input wire ${name}`),
      ...['replay', 'accept', 'repeated'].map((name) => `output wire ${name}`),
    ],
    body: [
      kept(KEEP_REGISTER, 'reg retried'),
      'assign replay = valid && alarm && !retried;',
      'assign accept = valid && !replay;',
      'assign repeated = valid && alarm && retried;',
      `${KEEP_PROCESS.before}always @(posedge clk)`,
      "\tif (rst) retried <= 1'b0;",
      '\telse if (valid) retried <= replay;',
    ],
  });
}
