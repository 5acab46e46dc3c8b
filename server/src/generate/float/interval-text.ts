import type { Checker } from '../../prove/blocks/float/checker-spec.ts';
import { vector } from '../module-text.ts';
import { checkerModule, distanceLines, productLines, topBits } from './checker-parts.ts';
import { decimal, fieldsOf } from './format.ts';

/** The checker that accepts every result which the bits that it drops would allow. */
export function intervalModule(stem: string, checker: Checker): string {
  const isProduct = checker.operation === 'multiply';
  const hasBits = checker.bits > 0;
  return checkerModule(stem, checker, [
    '// A subnormal number has the exponent 1, and no hidden bit.',
    ...['a', 'b', 'result'].flatMap((word) => [...classLines(checker, word), '']),
    ...(isProduct ? productCases(checker) : sumCases(checker)),
    '',
    ...distanceLines(checker, 'swap ? b_exponent : a_exponent'),
    '// An overflow ends at infinity or at the largest finite number, and an underflow at the exponent 1.',
    ...(isProduct || hasBits
      ? [`wire highest = &result[${checker.exponent + checker.mantissa - 1}:${checker.mantissa + 1}];`]
      : []),
    `wire too_high = distance > ${isProduct ? '1' : '(subtract ? 0 : 1)'} && result_exponent != 1;`,
    isProduct
      ? 'wire too_low = distance < 0 && a_hidden && b_hidden && !highest;'
      : 'wire too_low = distance < (subtract ? -1 : 0) && !may_cancel;',
    '',
    ...(hasBits
      ? [...(isProduct ? productEstimate(stem, checker) : sumEstimate(checker)), ...windowLines(checker), '']
      : []),
    `wire wrong_sign = ${fieldsOf(checker, 'result').sign} != sign;`,
    'assign alarm =',
    '\texpect_nan ? !result_nan :',
    '\ta_special || b_special ? !result_special || result_nan || wrong_sign :',
    `\tresult_nan || expect_zero && !result_zero || wrong_sign${isProduct ? '' : hasBits ? ' && !any_sign' : ' && !may_cancel'} ||`,
    `\ttoo_high || too_low${hasBits ? ' || outside' : ''};`,
  ]);
}

function classLines(checker: Checker, word: string): string[] {
  const { field, mantissa } = fieldsOf(checker, word);
  const { exponent, kept } = checker;
  return [
    `wire ${word}_hidden = |${field};`,
    `wire ${word}_special = &${field};`,
    `wire ${word}_nan = ${word}_special && |${mantissa};`,
    `wire ${word}_zero = !${word}_hidden && ~|${mantissa};`,
    `wire ${vector(exponent)} ${word}_exponent = ${field} | {${decimal(0, exponent - 1)}, !${word}_hidden};`,
    ...(kept > 0 ? [`wire ${vector(kept + 1)} ${word}_top = {${word}_hidden, ${topBits(checker, word, kept)}};`] : []),
  ];
}

function productCases(checker: Checker): string[] {
  return [
    'wire expect_zero = a_zero || b_zero;',
    'wire expect_nan = a_nan || b_nan || (a_special || b_special) && expect_zero;',
    `wire sign = ${fieldsOf(checker, 'a').sign} ^ ${fieldsOf(checker, 'b').sign};`,
  ];
}

function sumCases(checker: Checker): string[] {
  const [a, b] = [fieldsOf(checker, 'a'), fieldsOf(checker, 'b')];
  const size = `[${checker.exponent + checker.mantissa - 1}:${checker.mantissa - checker.kept}]`;
  return [
    `wire subtract = ${a.sign} ^ ${b.sign};`,
    'wire expect_zero = a_zero && b_zero;',
    'wire expect_nan = a_nan || b_nan || a_special && b_special && subtract;',
    `wire swap = a${size} < b${size};`,
    `wire sign = swap ? ${b.sign} : ${a.sign};`,
    `wire ${vector(checker.exponent)} align = (swap ? b_exponent : a_exponent) - (swap ? a_exponent : b_exponent);`,
    'wire may_cancel = subtract && align < 2;',
  ];
}

function productEstimate(stem: string, checker: Checker): string[] {
  const { kept, mantissa } = checker;
  const [wide, narrow] = [5, 3].map((units) => decimal(units, kept + 3));
  return [
    ...productLines(stem, checker),
    `wire ${vector(kept + 2)} estimate = product[${2 * kept + 1}:${kept}];`,
    `wire unused = |product[${kept - 1}:0];`,
    ...(kept < mantissa
      ? [
          '// The exact product is less than 5 units above the estimate: 3 units of a larger exponent.',
          `wire ${vector(kept + 3)} slack = distance > 0 ? ${narrow} : ${wide};`,
        ]
      : ['// The exact product is less than 1 unit above the estimate.', `wire ${vector(kept + 3)} slack = 1;`]),
  ];
}

function sumEstimate({ kept, mantissa }: Checker): string[] {
  const slack = kept < mantissa ? 2 : 1;
  return [
    `wire ${vector(kept + 2)} larger = {1'b0, swap ? b_top : a_top};`,
    `wire ${vector(kept + 2)} smaller = {1'b0, swap ? a_top : b_top} >> align;`,
    `wire ${vector(kept + 2)} estimate = larger + (subtract ? ~smaller : smaller) + {${decimal(0, kept + 1)}, subtract};`,
    'wire any_sign = subtract && estimate == 0;',
    `// The exact value lies in a window of width ${slack}, which starts at the estimate, or 1 lower in a subtraction.`,
    `wire ${vector(kept + 3)} slack = ${slack};`,
  ];
}

function windowLines({ kept, exponent, operation }: Checker): string[] {
  const isProduct = operation === 'multiply';
  const shifted = "{1'b0, shifted}";
  const start = isProduct ? '' : ` + {${decimal(0, kept + 2)}, subtract}`;
  return [
    '// One shifter brings whichever has the smaller exponent to the units of the other.',
    'wire lower = distance < 0;',
    `wire ${vector(exponent + 2)} places = lower ? -distance : distance;`,
    `wire ${vector(kept + 2)} shifted = (lower ? {1'b0, result_top} : estimate) >> places;`,
    `wire ${vector(kept + 3)} given = lower ? ${shifted} : {2'b00, result_top};`,
    `wire ${vector(kept + 3)} wanted = lower ? {1'b0, estimate} : ${shifted};`,
    `wire ${vector(kept + 3)} excess = given - wanted${start};`,
    'wire saturated = result_special || highest && &result_top;',
    `wire outside = excess[${kept + 2}] ? !saturated : excess > slack;`,
  ];
}
