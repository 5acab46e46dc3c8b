import { expect, test } from 'vitest';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { partialMask } from '../../server/src/harden/partial-mask/partial-mask.ts';
import { sharingOrder } from '../../server/src/harden/partial-mask/sharing.ts';
import { skewsOf } from '../../server/src/harden/partial-mask/skew.ts';
import { prepare } from '../../server/src/harden/prepare.ts';
import { fanoutCone } from '../../server/src/netlist/traverse.ts';
import { proveClaims } from '../../server/src/prove/prove.ts';
import { bench, multiplier, read, SIX_NANDS } from '../support/designs.ts';
import { hardened, namedLike, silentVectors } from '../support/hardening.ts';
import { endValues, pinsOf } from '../support/naive.ts';
import { refuted } from '../support/twins.ts';

const C17 = read(SIX_NANDS);
const SKEWED = bench('INPUT(a); INPUT(b); INPUT(c); INPUT(d); OUTPUT(y); y = OR(a, b, c, d)');

async function built(original, values) {
  const prepared = await prepare(original, partialMask, { values, language: 'bench' }, ON_THIS_THREAD);
  const { netlist, claims } = await partialMask.build(prepared.original, prepared.values, prepared.context);
  return { original: prepared.original, design: netlist, claims };
}

test('the six NANDs fail as often at 0 as at 1, though their outputs are mostly 1', () => {
  // In unit areas and of 32 vectors.
  expect(skewsOf(C17, 1).map(({ rates }) => rates.map((rate) => (32 * rate) / 4))).toEqual([
    [44, 44],
    [48, 48],
  ]);
});

test('two copies leave twice the lesser rate: a skew of 15 to 1 takes away 14 of 16', async () => {
  const { text, measures } = await hardened(SKEWED, partialMask, { method: 'dominant', logicBudget: 100 });
  expect([measures.residual.value, text]).toEqual([2 / 16, expect.stringContaining('y = OR(y_raw, b_y)')]);
});

test('a skew of 10 to 1 takes away 9 of 11', async () => {
  // The last 18 transistors fail on all 15 vectors at 1, and the first 10 on one of them. All fail on the vector at 0.
  const original = bench(
    'INPUT(a); INPUT(b); INPUT(c); INPUT(d); OUTPUT(y); p = NOT(a); q = BUFF(b); r = BUFF(c); x = OR(p, q, r, d); z = BUFF(x); y = BUFF(z)',
  );
  const [{ rates }] = skewsOf(original, 1);
  const { residual } = (await hardened(original, partialMask, { method: 'dominant', logicBudget: 100 })).measures;
  expect(rates[1] / rates[0]).toBe(10);
  expect(1 - residual.value).toBeCloseTo(9 / 11, 12);
});

test('the cluster grows by the least score, and takes in a gate that only it reads', () => {
  const order = (scores) => sharingOrder(C17, (site) => scores[C17.names[site]]).map((site) => C17.names[site]);
  expect(order({ n7: 20, n8: 24, n9: 30, n11: 21, PO0: 31, PO1: 32 })).toEqual(['n7', 'n8', 'n11', 'n9', 'PO0', 'PO1']);
  expect(order({ n7: 1, n8: 9, n9: 3, n11: 50, PO0: 2, PO1: 4 })).toEqual(['n7', 'PO0', 'n9', 'PO1', 'n11', 'n8']);
});

test('a copied gate with no path into the cluster never fails, and the cluster exists once', async () => {
  const { design, claims } = await built(read(multiplier(3)), { method: 'sharing', logicBudget: 130 });
  const isCopied = (node) => design.names.includes(`b_${design.names[node].replace(/_raw$/, '')}`);
  const cluster = namedLike(design, /^g\d+$/).filter(
    (node) => !isCopied(node) && !claims.votes.some(({ output }) => output === node),
  );
  const apart = namedLike(design, /^([bc]_)?g/).filter(
    (node) =>
      !claims.votes.some(({ output }) => output === node) &&
      cluster.every((shared) => !fanoutCone(design, node)[shared]),
  );
  expect([claims.shared.length > 0, apart.length > 10]).toEqual([true, true]);
  expect(apart.flatMap((site) => silentVectors(design, site))).toEqual([]);
});

test('an output that is an OR of two copies never falls, and one that is an AND never rises', async () => {
  const { original, design, claims } = await built(read(multiplier(2)), { method: 'dominant', logicBudget: 100 });
  const wrongValues = claims.votes.map(({ output }) => {
    const at = design.outputs.indexOf(output);
    const values = pinsOf(design, output).flatMap((flip) =>
      silentVectors(design, flip)
        .filter((vector) => endValues(design, vector, { flip })[at] !== endValues(original, vector)[at])
        .map((vector) => endValues(design, vector, { flip })[at]),
    );
    return new Set(values).size;
  });
  expect(wrongValues).toEqual([1, 1, 1, 1]);
});

test('sharing that was not declared is refuted', async () => {
  const sound = await built(C17, { method: 'sharing', logicBudget: 150 });
  expect(await proveClaims(sound)).toMatchObject({
    status: 'proved',
    claims: expect.arrayContaining([expect.stringContaining('share only')]),
  });
  expect(await proveClaims({ ...sound, claims: { ...sound.claims, shared: [] } })).toMatchObject(
    refuted('share the gate'),
  );
});

test('the two combined leave no more than sharing alone', async () => {
  const left = async (method) =>
    (await hardened(read(multiplier(3)), partialMask, { method, logicBudget: 110 })).measures.residual.value;
  expect(await left('combined')).toBeLessThanOrEqual(await left('sharing'));
});

test('two copies are not delivered where they would fail more than one', async () => {
  // An error of x fails at one of its two outputs, whichever copy has it.
  const original = bench('INPUT(a); INPUT(b); OUTPUT(y); OUTPUT(z); x = XOR(a, b); y = NOT(x); z = BUFF(x)');
  const { residual } = (await hardened(original, partialMask, { method: 'dominant', logicBudget: 100 })).measures;
  expect(residual.value).toBeLessThanOrEqual(1);
});
