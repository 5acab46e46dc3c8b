import { expect, test } from 'vitest';
import { FALSE, TRUE } from '../../server/src/engines/aig/aig.ts';
import { Dice } from '../../server/src/engines/random.ts';
import { checkerOf, floatChecker } from '../../server/src/generate/float/float-checker.ts';
import { FLOAT32 } from '../../server/src/generate/float/format.ts';
import { intFp } from '../../server/src/generate/float/int-fp.ts';
import { registerEncoding } from '../../server/src/generate/float/register-encoding.ts';
import { settleOptions } from '../../server/src/harden/options.ts';
import { leadingBits, mayExceedBound } from '../../server/src/prove/blocks/float/checker-spec.ts';
import { exactProduct, exactSum, rounded, unpacked } from '../../server/src/prove/blocks/float/ieee.ts';
import { productFacts } from '../../server/src/prove/blocks/float/prove-checker.ts';
import { Words } from '../../server/src/prove/blocks/float/words.ts';
import { Instance } from '../../server/src/prove/blocks/instance.ts';
import { built } from '../support/blocks.ts';
import { bitsOf, evaluated, floatOf, netlistOf, operandPairs, OPERATIONS } from '../support/floats.ts';

const PAIRS = operandPairs(3000);
const checkerFor = (values) => checkerOf(settleOptions(floatChecker, values));

function reference(aig, operation, ...operands) {
  const words = new Words(aig);
  const [a, b] = operands.map((bus) => unpacked(words, FLOAT32, bus));
  const exact =
    operation === 'add'
      ? exactSum(words, a, b)
      : exactProduct(words, FLOAT32, a, b, words.multiply(a.significand, b.significand));
  return { words, a, b, exact };
}

test.each(['multiply', 'add'])("the reference for %s agrees with the processor's floats", (operation) => {
  const results = evaluated(PAIRS, (aig, a, b) => {
    const { words, exact } = reference(aig, operation, a, b);
    return ['nearest', FALSE, TRUE].map((rounding) => rounded(words, FLOAT32, exact, rounding));
  });
  const wrong = PAIRS.filter(([a, b], at) => {
    const [real, [nearest, down, up]] = [OPERATIONS[operation](a, b), results[at]];
    if (Number.isNaN(floatOf(real))) return !results[at].map(floatOf).every(Number.isNaN);
    const [x, y, z] = [a, b, real].map(floatOf);
    const isExact = ![x, y].every(Number.isFinite) || (operation === 'add' ? z - x === y && z - y === x : z === x * y);
    return nearest !== real || (real !== down && real !== up) || (up % 2 ** 31) - (down % 2 ** 31) !== Number(!isExact);
  });
  expect(wrong).toEqual([]);
});

test.each(['multiply', 'add'])('the error bound for %s is the one that is claimed', (operation) => {
  const dice = new Dice(2);
  const rows = PAIRS.map(([a, b]) => [a, b, OPERATIONS[operation](a, b) ^ (1 << (16 + dice.below(16)))]).filter(
    (row) => row.slice(0, 2).map(floatOf).every(Number.isFinite) && !Number.isNaN(floatOf(row[2])),
  );
  const flagged = evaluated(rows, (aig, a, b, result) => {
    const { words, exact } = reference(aig, operation, a, b);
    return [[mayExceedBound(words, checkerFor({ operation }), exact, unpacked(words, FLOAT32, result))]];
  });
  const clamped = (value) => Math.max(-(2 ** 128), Math.min(2 ** 128, value));
  const size = (value) => Math.max(Math.abs(clamped(value)), 2 ** -126);
  const beyond = rows.flatMap((row, at) => {
    const [a, b, result] = row.map(floatOf);
    const [exact, scale] =
      operation === 'add' ? [a + b, Math.max(...[a, b, a + b].map(size))] : [a * b, size(size(a) * size(b))];
    return Math.abs(clamped(result) - clamped(exact)) > scale / 16 ? flagged[at] : [];
  });
  expect(beyond.length).toBeGreaterThan(1000);
  expect(beyond).not.toContain(0);
});

test.each([{}, { bits: 0 }, { bits: 22 }, { form: 'published' }])(
  'real products meet the facts that stand for them: %j',
  (values) => {
    const checker = checkerFor(values);
    const holds = evaluated(PAIRS, (aig, ...operands) => {
      const { words, a, b, exact } = reference(aig, 'multiply', ...operands);
      const narrow = words.multiply(leadingBits(checker, a), leadingBits(checker, b));
      return [[productFacts(words, checker, { a, b }, narrow, exact.magnitude)]];
    });
    expect(holds.flat()).not.toContain(0);
  },
);

test('the published multiplier checker has false alarms on 25, 6.2, 1.5 and 0.4 % of unrounded products', async () => {
  const dice = new Dice(1);
  const rows = Array.from({ length: 100_000 }, () => {
    const [a, b] = [0, 1].map(() => 0x3f800000 + dice.below(2 ** 23));
    const [exact, nearest] = [floatOf(a) * floatOf(b), OPERATIONS.multiply(a, b)];
    return [a, b, nearest - Number(floatOf(nearest) > exact)];
  });
  const netlists = [];
  for (const padding of [2, 4, 6, 8])
    netlists.push(await netlistOf(floatChecker, { form: 'published', padding }, 'block_check'));
  const alarms = evaluated(rows, (aig, a, b, result) =>
    netlists.map((netlist) => new Instance(aig, netlist, { a, b, result }).bus('alarm')),
  );
  [0.25, 0.062, 0.015, 0.004].forEach((wanted, at) => {
    const rate = alarms.filter((row) => row[at]).length / rows.length;
    // Three standard deviations, and half of the figure's last digit.
    expect(Math.abs(rate - wanted)).toBeLessThan(3 * Math.sqrt(wanted / rows.length) + (at === 0 ? 0.005 : 0.0005));
  });
});

test('a flip of mantissa bit 22, which makes 1.5 of 1 and 1 of 1.5, is seen; one of bit 15 is let pass', async () => {
  const netlist = await netlistOf(floatChecker, {}, 'block_check');
  const rows = [
    [1, 1, 1],
    [1, 1, 1.5],
    [1, 1.5, 1.5],
    [1, 1.5, 1],
    [1, 1, 1 + 2 ** -8],
  ].map((row) => row.map(bitsOf));
  const alarms = evaluated(rows, (aig, a, b, result) => [new Instance(aig, netlist, { a, b, result }).bus('alarm')]);
  expect(alarms.flat()).toEqual([0, 1, 0, 1, 0]);
});

test('INT-FP gives the words of the worked examples', async () => {
  const netlist = await netlistOf(intFp, {}, 'block_encode');
  const words = evaluated([[5], [-5], [-8], [0], [-1], [-(2 ** 24)], [2 ** 24]], (aig, value) => {
    const encoder = new Instance(aig, netlist, { value });
    const word = encoder.bus('word');
    return [encoder.bus('fits'), word.slice(31), word.slice(23, 31), word.slice(0, 23)];
  });
  expect(words.map(([fits, ...fields]) => (fits ? fields : 'does not fit'))).toEqual([
    ...[
      [0, 2, 0x200000],
      [1, 2, 0x600000],
      [1, 2, 0],
    ],
    ...[[0, 255, 0], [1, 255, 0], [1, 23, 0], 'does not fit'],
  ]);
});

test.each([
  [2, 30],
  [4, 27],
  [6, 24],
  [8, 22],
])('%i robust mantissa bits need a shared prefix of %i', async (robustMantissa, prefix) => {
  expect((await built(registerEncoding, { robustMantissa })).about[1]).toContain(`agree in their top ${prefix} bits`);
});

test.each([
  [floatChecker, { bits: 23 }, 'the nearest that works is --bits 22'],
  [floatChecker, { mantissa: 1 }, 'the nearest that works is --mantissa 2'],
  [floatChecker, { padding: 2 }, '--padding needs --form published'],
  [floatChecker, { form: 'published', padding: 20 }, 'the nearest that works is --padding 19'],
  [floatChecker, { form: 'published', bits: 0, padding: 1 }, '--padding needs --bits 1 or more'],
  [floatChecker, { form: 'published', margin: 300 }, 'the nearest that works is --margin 254'],
  [intFp, { exponent: 5 }, 'the nearest that works is --exponent 6, or --mantissa 15'],
  [registerEncoding, { robustMantissa: 23 }, 'the nearest that works is --robust-mantissa 22'],
])('refusal %#', (generator, values, message) => {
  expect(() => settleOptions(generator, values)).toThrow(message);
});
