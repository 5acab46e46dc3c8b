import { type Checker, tapsOf } from '../../prove/blocks/float/checker-spec.ts';
import { vector } from '../module-text.ts';
import { checkerModule, distanceLines, productLines, topBits } from './checker-parts.ts';
import { fieldsOf } from './format.ts';

/** The checker of Palframan, Kim and Lipasti: it takes the carries from the dropped bits for 0. */
export function publishedModule(stem: string, checker: Checker): string {
  const { operation, exponent, mantissa, bits, kept, margin } = checker;
  const [a, b, result] = ['a', 'b', 'result'].map((word) => fieldsOf(checker, word));
  const dropped = Object.entries({ a: kept, b: kept, result: bits }).flatMap(([word, used]) =>
    used < mantissa ? [`${word}[${mantissa - used - 1}:0]`] : [],
  );
  const isProduct = operation === 'multiply';
  const leading = [
    ...['a', 'b'].map((word) => `wire ${vector(kept + 1)} ${word}_top = {1'b1, ${topBits(checker, word, kept)}};`),
    ...(isProduct ? productBits(stem, checker) : sumBits(checker)),
    `wire wrong_bits = ${topBits(checker, 'result', bits)} != expected;`,
    '',
  ];
  if (bits > 0 && isProduct) dropped.push(`product[${2 * kept + 1}:0]`);
  const body = [
    ...Object.entries({ a, b, result }).map(
      ([word, { field }]) => `wire ${vector(exponent)} ${word}_exponent = ${field};`,
    ),
    'wire both_normal = |a_exponent && ~&a_exponent && |b_exponent && ~&b_exponent;',
    `wire wrong_sign = ${result.sign} != (${isProduct ? `${a.sign} ^ ${b.sign}` : `swap ? ${b.sign} : ${a.sign}`});`,
    '',
    ...distanceLines(checker),
    `wire wrong_exponent = distance < -${margin} || distance > ${margin};`,
    '',
    ...(bits > 0 ? leading : []),
    `assign alarm = both_normal && (wrong_sign || wrong_exponent${bits > 0 ? ' || wrong_bits' : ''});`,
    ...(dropped.length > 0 ? [`wire unused = |{${dropped.join(', ')}};`] : []),
  ];
  const taps = tapsOf(checker).map(([name, width]) => `input wire ${width > 1 ? `${vector(width)} ` : ''}${name}`);
  return checkerModule(stem, checker, body, taps);
}

function productBits(stem: string, checker: Checker): string[] {
  const { bits, kept } = checker;
  const [high, low] = [2 * kept, 2 * kept - 1].map((first) => `product[${first}:${first - bits + 1}]`);
  return [
    ...productLines(stem, checker),
    `wire ${vector(bits)} expected = product[${2 * kept + 1}] ? ${high} : ${low};`,
  ];
}

function sumBits({ bits, kept }: Checker): string[] {
  const steps = Array.from({ length: Math.floor(Math.log2(kept + 1)) + 1 }, (_, at) => 2 ** at).reverse();
  return [
    `wire ${vector(kept + 2)} larger = {1'b0, swap ? b_top : a_top};`,
    `wire ${vector(kept + 1)} smaller = (swap ? a_top : b_top) >> align;`,
    '// No carry comes in, not even the one that would complete the subtraction.',
    `wire ${vector(kept + 2)} sum = larger + {1'b0, invert ? ~smaller : smaller};`,
    `reg ${vector(kept + 2)} normalised;`,
    'always @* begin',
    `\tnormalised = {sum[${kept + 1}] && !invert, sum[${kept}:0]};`,
    ...steps.map(
      (step) => `\tif (normalised[${kept + 1}:${kept + 2 - step}] == 0) normalised = normalised << ${step};`,
    ),
    'end',
    `wire ${vector(bits)} expected = normalised[${kept}:${kept - bits + 1}];`,
  ];
}
