import { expect, test } from 'vitest';
import { generate } from '../../server/src/generate/generate.ts';
import { jitterFigures } from '../../server/src/generate/trigger/calculator.ts';
import { erfc, runProbability } from '../../server/src/generate/trigger/jitter.ts';
import { testerTrigger } from '../../server/src/generate/trigger/tester-trigger.ts';
import { settleOptions } from '../../server/src/harden/options.ts';
import { twinVerdict } from '../support/blocks.ts';

const calculated = (values) =>
  Object.fromEntries(
    Object.entries(jitterFigures(settleOptions(testerTrigger, values))).map(([key, { value }]) => [key, value]),
  );

// Mohanram's Table 6.1, for 100 packets. It rounds the distance, and 0.9999 stands for anything higher.
const ACCURACIES = [25, 50, 100, 150, 200];
test.for([
  [1, 500, [0, 0, 0, 0, 5.6e-6]],
  [2, 250, [0, 0, 5.6e-6, 0.0201, 0.3306]],
  [5, 100, [0, 0.0011, 0.819, 0.9997, 0.9999]],
  [7, 71, [0, 0.1216, 0.9989, 0.9999, 0.9999]],
  [10, 50, [0.0011, 0.819, 0.9999, 0.9999, 0.9999]],
  [15, 33, [0.2256, 0.9997, 0.9999, 0.9999, 0.9999]],
])('the published row of %d GHz', ([rxClock, distance, row]) => {
  expect(Math.round(calculated({ rxClock, accuracy: 1 }).distance)).toBe(distance);
  row.forEach((published, at) => {
    const value = Math.min(calculated({ distance, accuracy: ACCURACIES[at] }).runProbability, 0.9999);
    expect(Math.abs(value - published)).toBeLessThan(published < 1e-5 ? 1e-7 : 1e-4);
  });
});

test('edges that coincide swap half of the time', () => {
  expect(calculated({ distance: 0, accuracy: 50 }).swapProbability).toBe(0.5);
});

test('two accuracies add as squares', () => {
  const swap = (accuracy, coreAccuracy) => calculated({ distance: 60, accuracy, coreAccuracy }).swapProbability;
  expect(swap(10, 70) / swap(50, 50)).toBeCloseTo(1, 12);
});

// From the C library, through Python's math.erfc.
test.for([
  [0.1, 0.8875370839817152],
  [1, 0.15729920705028513],
  [1.49, 0.03510213515679579],
  [1.5, 0.033894853524689274],
  [2, 0.004677734981047265],
  [5, 1.5374597944280351e-12],
  [10, 2.088487583762545e-45],
  [26, 5.663192408856143e-296],
])('erfc(%d) keeps its digits', ([x, value]) => {
  expect(erfc(x) / value).toBeCloseTo(1, 12);
});

test('a tiny probability is not lost in a run', () => {
  expect(runProbability(1e-30, 100) / 1e-28).toBeCloseTo(1, 12);
});

test.for([
  [{ rxClock: 7, yield: 0.99 }, 1],
  [{ distance: 40, accuracy: 25, coreAccuracy: 100, packets: 1e6, yield: 0.999999 }, 4],
  [{ distance: 40, packets: 1, yield: 0.6 }, 1],
])('the accuracy found for %j gives that yield', ([values, ratio]) => {
  const { neededAccuracy: accuracy, neededCoreAccuracy: coreAccuracy } = calculated(values);
  expect(coreAccuracy / accuracy).toBeCloseTo(ratio, 12);
  expect(calculated({ ...values, accuracy, coreAccuracy }).runProbability / (1 - values.yield)).toBeCloseTo(1, 9);
});

test.for([
  [{ delay: 300 }, /nearest that works is --delay 255/],
  [{ accuracy: 50 }, /--accuracy needs --rx-clock or --distance/],
  [{ rxClock: 5 }, /--rx-clock needs --accuracy or --yield/],
  [{ rxClock: 5, coreAccuracy: 9, yield: 0.9 }, /--core-accuracy needs --accuracy/],
  [{ rxClock: 5, yield: 1 }, /such as --yield 0.999999/],
  [{ rxClock: 5, yield: 0.25, packets: 2 }, /must be above 0.25/],
  [{ distance: 0, yield: 0.9 }, /--distance 1/],
])('%j is refused', ([values, message]) => {
  expect(() => settleOptions(testerTrigger, values)).toThrow(message);
});

test.for([1, 255])('a delay of %d is proved', async (delay) => {
  expect((await generate(testerTrigger, { values: { delay }, stem: 'block' })).verdict.status).toBe('proved');
});

test.for([
  ['(!test_mode || count', '(count', /with test mode off/],
  ['pin && !test_mode', 'pin && !test_mode && !rst', /with test mode off/],
  ["count == 3'd1)", "count != 3'd0)", /read in different cycles/],
  ["count <= 3'd5", "count <= 3'd6", /not read in cycle 5/],
  ["count == 3'd1)", "count <= 3'd1)", /read with no trigger/],
  ['rst || !test_mode', '!test_mode', /a reset does not/],
  ['rst || !test_mode', 'rst', /test mode off does not/],
  ["count != 3'd0", "count > 3'd1", /a read does not/],
  ["if (count != 3'd0) ", '', /no trigger does not/],
])('with %j as %j it is refuted', async ([from, to, reason]) => {
  const verdict = await twinVerdict(testerTrigger, { delay: 5 }, from, to);
  expect(verdict).toMatchObject({ status: 'refuted', reason: expect.stringMatching(reason) });
});
