import { expect, test } from 'vitest';
import { estimate, percent } from '../../server/src/report/wording.ts';

test.each([
  [0, '0 %'],
  [1, '100 %'],
  [0.18987, '19 %'],
  [0.99996, '99.996 %'],
  [1 - 2 ** -30, '>99.9999 %'],
  [2 ** -30, '<0.0001 %'],
  [3.5, '350 %'],
])('%d is %s: nothing rounds to never or always', (fraction, text) => {
  expect(percent(fraction)).toBe(text);
});

test.each([
  [0.9375, undefined, '93.8 %'],
  [0.50012, [0.4963, 0.5039], '50.0 ±0.4 %'],
  [0.000321, [0.000316, 0.000324], '0.0321 ±0.0005 %'],
  [0, [0, 0.0000586], '0 % (at most 0.006 %)'],
  [0, [0, 0.0126], '0 % (at most 2 %)'],
])('%d within %j is %s', (value, interval, text) => {
  expect(estimate(value, interval)).toBe(text);
});
