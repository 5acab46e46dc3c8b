import { type FloatFormat, widthOf } from '../../prove/blocks/float/ieee.ts';
import { type IntFp, shiftBits } from '../../prove/blocks/float/prove-int-fp.ts';
import { moduleText, vector } from '../module-text.ts';
import { decimal, fieldsOf } from './format.ts';

export function intFpModules(stem: string, format: IntFp): string[] {
  return [encoder, decoder, packer, unpacker, shifter, bitwise].map((module) => module(stem, format));
}

/** Declares `highest`: the highest place of `source`, up to the width of the fraction, that differs from `sign`. */
function highestLines({ exponent, mantissa }: FloatFormat, source: string, sign: string): string[] {
  return [
    `reg ${vector(exponent)} highest;`,
    'integer place;',
    'always @* begin',
    `\thighest = {${exponent}{1'b1}};`,
    `\tfor (place = 0; place <= ${mantissa}; place = place + 1)`,
    `\t\tif (${source}[place] != ${sign}) highest = place${vector(exponent)};`,
    'end',
  ];
}

/** The fraction bits above the binary point. `places` is signed, and `width` bits wide. */
function wholeMask({ mantissa }: FloatFormat, places: string, width: number): string {
  return `${places}[${width - 1}] ? ${decimal(0, mantissa)} : ~({${mantissa}{1'b1}} >> ${places})`;
}

function encoder(stem: string, format: IntFp): string {
  const [{ exponent, mantissa }, width] = [format, widthOf(format)];
  const { sign, mantissa: low } = fieldsOf(format, 'value');
  return moduleText({
    name: `${stem}_encode`,
    comment: 'An integer to its word, which means nothing unless fits is high.',
    ports: [`input wire ${vector(width)} value`, `output wire ${vector(width)} word`, 'output wire fits'],
    body: [
      ...highestLines(format, 'value', sign),
      `wire ${vector(exponent)} gap = ${decimal(mantissa, exponent)} - highest;`,
      `assign word = {${sign}, highest, ${low} << gap};`,
      `assign fits = value[${width - 2}:${mantissa + 1}] == {${exponent - 1}{${sign}}};`,
    ],
  });
}

function decoder(stem: string, format: IntFp): string {
  const [{ exponent, mantissa }, width] = [format, widthOf(format)];
  const { sign, field, mantissa: fraction } = fieldsOf(format, 'word');
  return moduleText({
    name: `${stem}_decode`,
    comment: 'A word to its integer. The implicit bit is the inverse of the sign.',
    ports: [`input wire ${vector(width)} word`, `output wire ${vector(width)} value`],
    body: [
      `wire ${vector(exponent)} gap = ${decimal(mantissa, exponent)} - ${field};`,
      `wire signed ${vector(width)} aligned = {{${exponent}{${sign}}}, !${sign}, ${fraction}};`,
      'assign value = aligned >>> gap;',
    ],
  });
}

function lanesOf(format: IntFp): string[] {
  const width = widthOf(format);
  return Array.from({ length: format.lanes }, (_, lane) => `[${(lane + 1) * width - 1}:${lane * width}]`);
}

function packer(stem: string, format: IntFp): string {
  const all = vector(format.lanes * widthOf(format));
  return moduleText({
    name: `${stem}_pack`,
    comment:
      'On the way to the register file. Hold computed low for a load, a float or a double, which stay as they are.',
    ports: [`input wire ${all} values`, 'input wire computed', `output wire ${all} entry`, 'output wire coded'],
    body: [
      `wire ${all} words;`,
      `wire ${vector(format.lanes)} fits;`,
      ...lanesOf(format).map(
        (range, lane) =>
          `${stem}_encode lane${lane} (.value(values${range}), .word(words${range}), .fits(fits[${lane}]));`,
      ),
      'assign coded = computed && &fits;',
      'assign entry = coded ? words : values;',
    ],
  });
}

function unpacker(stem: string, format: IntFp): string {
  const all = vector(format.lanes * widthOf(format));
  return moduleText({
    name: `${stem}_unpack`,
    comment: 'On the way to memory, or to a unit that needs plain integers.',
    ports: [`input wire ${all} entry`, 'input wire coded', `output wire ${all} values`],
    body: [
      `wire ${all} integers;`,
      ...lanesOf(format).map(
        (range, lane) => `${stem}_decode lane${lane} (.word(entry${range}), .value(integers${range}));`,
      ),
      'assign values = coded ? integers : entry;',
    ],
  });
}

function shifter(stem: string, format: IntFp): string {
  const [{ exponent, mantissa }, width, amount] = [format, widthOf(format), shiftBits(format)];
  const { sign, field, mantissa: fraction } = fieldsOf(format, 'word');
  const wide = Math.max(exponent, amount) + 2;
  return moduleText({
    name: `${stem}_shift`,
    comment: 'An arithmetic shift, which only moves the exponent. The result means nothing unless fits is high.',
    ports: [
      ...[`input wire ${vector(width)} word`, 'input wire left', `input wire ${vector(amount)} amount`],
      ...[`output wire ${vector(width)} result`, 'output wire fits'],
    ],
    body: [
      `wire ${vector(wide)} old_point = {{${wide - exponent}{word[${width - 2}]}}, ${field}};`,
      `wire ${vector(wide)} step = {${decimal(0, wide - amount)}, amount};`,
      `wire ${vector(wide)} new_point = left ? old_point + step : old_point - step;`,
      '// 0 stays 0, and a right shift ends at 0 or -1.',
      `wire empty = new_point[${wide - 1}] || old_point[${wide - 1}] && !${sign};`,
      '// Clear what falls below the binary point, and what lay there before.',
      `wire ${vector(wide)} point = left ? old_point : new_point;`,
      `wire ${vector(mantissa)} whole = ${wholeMask(format, 'point', wide)};`,
      `assign result = {${sign}, new_point${vector(exponent)} | {${exponent}{empty}}, ${fraction} & whole};`,
      `assign fits = empty || new_point <= ${mantissa};`,
    ],
  });
}

function bitwise(stem: string, format: IntFp): string {
  const [{ exponent, mantissa }, width] = [format, widthOf(format)];
  const [significand, sign] = [vector(mantissa + 2), `mixed[${mantissa + 1}]`];
  const parts = ['a', 'b'].map((name) => ({ name, ...fieldsOf(format, name) }));
  return moduleText({
    name: `${stem}_bitwise`,
    comment:
      'The operations 0 to 3 are AND, OR, XOR and NOR. It aligns with sign extension, and normalises the result.',
    ports: [
      ...parts.map(({ name }) => `input wire ${vector(width)} ${name}`),
      ...['input wire [1:0] operation', `output wire ${vector(width)} result`],
    ],
    body: [
      ...parts.map(({ name, field }) => `wire signed ${vector(exponent)} ${name}_exponent = ${field};`),
      `wire ${vector(exponent)} common = a_exponent > b_exponent ? a_exponent : b_exponent;`,
      ...parts.flatMap(({ name, sign: own, mantissa: fraction }) => [
        `wire ${vector(exponent)} ${name}_gap = common - ${name}_exponent;`,
        `wire ${significand} ${name}_aligned = $signed({${own}, !${own}, ${fraction}}) >>> ${name}_gap;`,
      ]),
      `wire ${significand} either = a_aligned | b_aligned;`,
      `wire ${significand} mixed =`,
      '\toperation[1] ? (operation[0] ? ~either : a_aligned ^ b_aligned) :',
      '\toperation[0] ? either : a_aligned & b_aligned;',
      ...highestLines(format, 'mixed', sign),
      `wire ${vector(exponent)} gap = ${decimal(mantissa, exponent)} - highest;`,
      `wire ${vector(exponent + 1)} point = {common[${exponent - 1}], common} - {1'b0, gap};`,
      `wire ${vector(mantissa)} whole = ${wholeMask(format, 'point', exponent + 1)};`,
      `wire ${vector(mantissa)} fraction = mixed${vector(mantissa)} << gap;`,
      `assign result = {${sign}, point${vector(exponent)} | {${exponent}{point[${exponent}]}}, fraction & whole};`,
    ],
  });
}
