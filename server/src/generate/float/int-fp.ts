import { indented } from '../../harden/text/layout.ts';
import { numberOf, type SchemeOption } from '../../harden/scheme.ts';
import { Refusal } from '../../netlist/problem.ts';
import { widthOf } from '../../prove/blocks/float/ieee.ts';
import { type IntFp, proveIntFp, shiftBits } from '../../prove/blocks/float/prove-int-fp.ts';
import type { Generator } from '../generator.ts';
import { randomBits, testbenchText, vector } from '../module-text.ts';
import { refuseOutside } from '../refusals.ts';
import { EXPONENT, fieldsOf, instanceLine, MANTISSA, partFigures, settledFormat } from './format.ts';
import { intFpModules } from './int-fp-text.ts';

const ROUNDS = 500;
const LANES: SchemeOption = { key: 'lanes', value: 'count', help: 'integers that share one coded bit (default: 4)' };

export const intFp: Generator = {
  name: 'int-fp',
  title: 'Left-aligned integers (INT-FP)',
  summary: "converters that store an integer like a float, so that its top bits get a float's protection",
  options: [EXPONENT, MANTISSA, LANES],
  questions: [EXPONENT, MANTISSA, LANES],
  examples: [{ exponent: 4, mantissa: 3, lanes: 2 }],
  settle(given) {
    const { exponent, mantissa } = settledFormat(given);
    const most = 2 ** (exponent - 1) - 1;
    if (mantissa > most) {
      const shorter = most > 1 ? `, or --mantissa ${most}` : '';
      throw new Refusal(
        `${exponent} exponent bits cannot count from -1 to ${mantissa}; the nearest that works is --exponent ${Math.ceil(Math.log2(mantissa + 1)) + 1}${shorter}`,
      );
    }
    const values = { exponent, mantissa, lanes: numberOf(given, LANES) ?? 4 };
    refuseOutside(values, LANES, [1, 32]);
    return values;
  },
  build(values, { stem }) {
    const format = values as Record<keyof IntFp, number>;
    const { exponent, mantissa, lanes } = format;
    return {
      about: [
        `INT-FP stores a ${widthOf(format)}-bit signed integer as a sign, an exponent e of ${exponent} bits and a fraction of ${mantissa}. e is the highest place that differs from the sign. That bit is implicit, and those below it are left-aligned in the fraction. 0 and -1 have e = -1, all ones.`,
        `${stem}_encode and ${stem}_decode convert one integer, and ${stem}_pack and ${stem}_unpack ${lanes} that share a coded bit. ${stem}_shift and ${stem}_bitwise compute on the words.`,
      ],
      limits: [
        "any protection by itself: the format only moves an integer's top bits to where checkers and robust cells are",
        'protection of the coded bit; redoubt generate register-encoding has that',
        'the meaning of a word whose exponent is out of range',
      ],
      modules: intFpModules(stem, format),
      testbench: () => testbench(stem, format),
      measure: async (bench) => ({ figures: await partFigures(bench, stem, ['encode', 'decode', 'shift', 'bitwise']) }),
      prove: (bench) => proveIntFp(bench, stem, format),
    };
  },
};

function testbench(stem: string, format: IntFp): string {
  const [{ mantissa, lanes }, width, amount] = [format, widthOf(format), shiftBits(format)];
  const [word, all] = [vector(width), vector(lanes * width)];
  const fitting = (value: string): string =>
    `(${value} >>> ${mantissa + 1} == 0 || ${value} >>> ${mantissa + 1} == -1)`;
  const round = [
    ...['x', 'y'].map(
      (name) =>
        `${name} = $signed(${randomBits(width)}) >>> ${Math.ceil(width / 32) * 32 - width} + {$random} % ${width};`,
    ),
    '{computed, left, operation, amount} = $random;',
    `values = {${lanes}{x}};`,
    `values${word} = y;`,
    'moved = x;',
    'moved = left ? moved <<< amount : moved >>> amount;',
    'mixed = operation == 0 ? x & y : operation == 1 ? x | y : operation == 2 ? x ^ y : ~(x | y);',
    `#1 check(x_fits == ${fitting('x')}, "fits is right");`,
    'check(!x_fits || x_back == x, "an integer comes back");',
    `check(!x_fits || x == 0 || x == -1 || (x ^ x >>> ${width}) >> ${fieldsOf(format, 'a').field} == 1, "the exponent is right");`,
    `check(coded == (computed && y_fits${lanes > 1 ? ' && x_fits' : ''}) && back == values, "the lanes come back");`,
    `check(!x_fits || fits == ${fitting('moved')} && (!fits || shifted == moved_word), "a shift is right");`,
    'check(!x_fits || !y_fits || combined == mixed_word, "a bitwise operation is right");',
  ];
  const encoded = { x: 'a', y: 'b', moved: 'moved_word', mixed: 'mixed_word' };
  return testbenchText(
    stem,
    [
      `reg signed ${word} x, y, mixed;`,
      `reg signed ${vector(width + 2 ** amount)} moved;`,
      `reg ${all} values;`,
      `reg ${vector(amount)} amount;`,
      'reg [1:0] operation;',
      'reg computed, left;',
      `wire ${word} a, b, moved_word, mixed_word, x_back, shifted, combined;`,
      `wire ${all} entry, back;`,
      'wire x_fits, y_fits, moved_fits, mixed_fits, coded, fits;',
      ...Object.entries(encoded).map(([value, net]) =>
        instanceLine(`${stem}_encode`, `encode_${value}`, [], {
          value: value + word,
          word: net,
          fits: `${value}_fits`,
        }),
      ),
      instanceLine(`${stem}_decode`, 'decode', [], { word: 'a', value: 'x_back' }),
      instanceLine(`${stem}_pack`, 'pack', ['values', 'computed', 'entry', 'coded']),
      instanceLine(`${stem}_unpack`, 'unpack', ['entry', 'coded'], { values: 'back' }),
      instanceLine(`${stem}_shift`, 'shift', ['left', 'amount', 'fits'], { word: 'a', result: 'shifted' }),
      instanceLine(`${stem}_bitwise`, 'bitwise', ['a', 'b', 'operation'], { result: 'combined' }),
    ],
    [`repeat (${ROUNDS}) begin`, ...indented(round), 'end'],
  );
}
