import { checkBitLines, locatorLines } from '../../verilog/emit-code.ts';
import { moduleText, vector } from '../module-text.ts';
import type { Plan } from './plan.ts';

export function encoderText({ stem, code, width, length }: Plan): string {
  return moduleText({
    name: `${stem}_encode`,
    comment: 'Adds the check bits above the data.',
    ports: [`input wire ${vector(width)} data`, `output wire ${vector(length)} code`],
    body: [
      `wire ${vector(code.checkBits)} check;`,
      ...checkBitLines(code, 'assign ', 'check', 'data'),
      'assign code = {check, data};',
    ],
    isKept: true,
  });
}

export function decoderText({ stem, code, width, length, detectsOnly }: Plan): string {
  const checks = vector(code.checkBits);
  const detection = [
    `assign data = code${vector(width)};`,
    "assign corrected = 1'b0;",
    'assign uncorrectable = |syndrome;',
  ];
  const correction = [
    ...locatorLines(code),
    `assign data = code${vector(width)} ^ flip;`,
    'assign corrected = is_known;',
    'assign uncorrectable = |syndrome && !is_known;',
  ];
  return moduleText({
    name: `${stem}_decode`,
    comment: detectsOnly ? 'Passes the data on, and flags what is no code word.' : 'Corrects a word, or flags it.',
    ports: [
      `input wire ${vector(length)} code`,
      `output wire ${vector(width)} data`,
      'output wire corrected',
      'output wire uncorrectable',
    ],
    body: [
      `wire ${checks} expected;`,
      ...checkBitLines(code, 'assign ', 'expected', 'code'),
      `wire ${checks} syndrome = code[${length - 1}:${width}] ^ expected;`,
      ...(detectsOnly ? detection : correction),
    ],
    isKept: true,
  });
}
