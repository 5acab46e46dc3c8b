import { afterAll, beforeAll, expect, test } from 'vitest';
import { caseOf, Fuzzer } from '../acceptance/fuzz/fuzzer.mjs';
import { TARGETS } from '../acceptance/fuzz/targets.mjs';

const SEED = process.env.REDOUBT_FUZZ ?? '1';
const fuzzer = new Fuzzer();
beforeAll(() => fuzzer.start());
afterAll(() => fuzzer.stop());

test.each(Object.keys(TARGETS))('damaged %s files are read or refused', async (target) => {
  const outcomes = new Set();
  for (let number = 0; number < (TARGETS[target].slow ? 5 : 25); number++) {
    const { outcome, finding } = await fuzzer.run(caseOf(SEED, target, number));
    expect(finding, `case ${number}`).toBeUndefined();
    outcomes.add(outcome);
  }
  if (SEED === '1') expect(outcomes).toEqual(new Set(['read', 'refused']));
});
