import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { sum } from '../../server/src/analysis/intervals.ts';
import { lineParities } from '../../server/src/analysis/parity.ts';
import { allVectors } from '../../server/src/engines/simulator/stimulus.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { candidateTies, vectorsLost, withTies } from '../../server/src/harden/atmr/approximate.ts';
import { atmr } from '../../server/src/harden/atmr/atmr.ts';
import { expand } from '../../server/src/harden/atmr/expand.ts';
import { tiesBelow } from '../../server/src/harden/atmr/static.ts';
import { netlists } from '../support/arbitrary.ts';
import { bench, read, SIX_NANDS } from '../support/designs.ts';
import { hardened } from '../support/hardening.ts';
import { endValues, everyVector, sources, truthTable } from '../support/naive.ts';
import { tieName } from '../support/ties.ts';

const run = (netlist, values) => hardened(netlist, atmr, { method: 'static', ...values });

describe("the thesis's six NANDs", () => {
  // Side, detecting vectors out of 32, and the thesis's sampled share of vectors.
  const PUBLISHED = {
    'PI2>n8/1': [0, 6, 0.2],
    'PI3>n8/1': [0, 6, 0.196],
    'n7>PO0/1': [0, 6, 0.196],
    'n9>PO0/1': [0, 10, 0.318],
    'n9>PO1/1': [0, 6, 0.198],
    'n11>PO1/1': [0, 6, 0.172],
    'PO0/0': [0, 18, 0.59],
    'PO1/0': [0, 18, 0.566],
    'PI0>n7/1': [1, 6, 0.188],
    'PI1>n9/1': [1, 11, 0.318],
    'PI2>n7/1': [1, 4, 0.114],
    'PI4>n11/1': [1, 6, 0.18],
    'n8>n9/1': [1, 4, 0.135],
    'n8>n11/1': [1, 4, 0.134],
    'PO0/1': [1, 14, 0.41],
    'PO1/1': [1, 14, 0.434],
  };
  const netlist = read(SIX_NANDS);
  const expansion = expand(netlist);
  const ties = candidateTies(expansion);
  const nameOf = (tie) => tieName(netlist, expansion, tie);

  test('have the published classes and vector counts', async () => {
    const lost = await vectorsLost(expansion, ties, allVectors(expansion.graph), ON_THIS_THREAD);
    const found = ties.map((tie, index) => [nameOf(tie), [tie.side, lost[index], expect.any(Number)]]);
    expect(PUBLISHED).toEqual(Object.fromEntries(found));
  });

  test.each([
    [0.114, 0],
    [0.12, 12],
    [0.135, 22],
    [0.14, 30],
    [0.175, 46],
    [0.185, 64],
    [0.19, 79],
    [0.197, 107],
    [0.2, 123],
    [0.25, 139],
    [0.6, 139],
  ])('at threshold %f let %i of 512 faults and vectors through', (threshold, escapes) => {
    const chosen = tiesBelow(
      ties.map((tie) => ({ ...tie, loss: PUBLISHED[nameOf(tie)][2] })),
      threshold,
    );
    const [f, h] = [0, 1].map((side) =>
      withTies(
        expansion,
        chosen.filter((tie) => tie.side === side),
      ),
    );
    const isWrong = (fault, vector) => {
      const [under, faulty, over, good] = [f, withTies(expansion, [fault]), h, netlist].map((graph) =>
        endValues(graph, vector),
      );
      return good.some((value, output) => Number(under[output] + faulty[output] + over[output] >= 2) !== value);
    };
    expect(sum(ties.map((fault) => everyVector(5).filter((vector) => isWrong(fault, vector)).length))).toBe(escapes);
  });

  test('are full TMR at threshold 0, and untouched above every loss', async () => {
    expect(await run(netlist, { threshold: 0 })).toMatchObject({
      measures: { logicOverhead: 2, residual: { value: 0 } },
      warnings: expect.arrayContaining([expect.stringContaining('full TMR')]),
    });
    expect(await run(netlist, { threshold: 0.6 })).toMatchObject({
      measures: { overhead: 0, residual: { value: 1 } },
      warnings: [expect.stringContaining('unchanged')],
    });
  });

  test.each([0, 150, 400])('stay within a budget of %i percent', async (percent) => {
    expect((await run(netlist, { budget: percent })).measures.overhead).toBeLessThanOrEqual(percent / 100);
    expect((await run(netlist, { logicBudget: percent })).measures.logicOverhead).toBeLessThanOrEqual(percent / 100);
  });

  test('reach a target, for less than TMR', async () => {
    const { residual, logicOverhead } = (await run(netlist, { target: 0.6 })).measures;
    expect(residual.value).toBeLessThanOrEqual(0.6);
    expect(logicOverhead).toBeLessThan(2);
  });
});

test('an expansion has the function of its design, and any ties of one side err only in that direction', () =>
  fc.assert(
    fc.property(netlists(), fc.array(fc.nat(), { maxLength: 5 }), (netlist, picks) => {
      const expansion = expand(netlist);
      expect(truthTable(expansion.graph)).toEqual(truthTable(netlist));
      const ties = candidateTies(expansion);
      for (const side of [0, 1]) {
        const replica = withTies(
          expansion,
          picks.map((pick) => ties[pick % ties.length]).filter((tie) => tie.side === side),
        );
        for (const vector of everyVector(sources(netlist).length)) {
          const good = endValues(netlist, vector);
          expect(
            endValues(replica, vector).filter(
              (value, end) => value !== good[end] && value !== (side ^ expansion.phase[end]),
            ),
          ).toEqual([]);
        }
      }
    }),
  ));

test('a binate gate is copied once for each parity, unless inverting an output settles it', () => {
  const copiesOf = (netlist, name) => [...expand(netlist).origin].filter((node) => netlist.names[node] === name).length;
  const split = bench(
    'INPUT(a); INPUT(b); INPUT(c); INPUT(d); OUTPUT(y); n1 = AND(c, d); n1n = NOT(n1); n2 = AND(a, n1n); n3 = AND(b, n1); y = OR(n2, n3)',
  );
  const twoOutputs = bench('INPUT(c); INPUT(d); OUTPUT(n1); OUTPUT(y); n1 = AND(c, d); y = NOT(n1)');
  expect([split, twoOutputs].map((netlist) => lineParities(netlist)[netlist.names.indexOf('n1')])).toEqual([
    'binate',
    'binate',
  ]);
  expect([copiesOf(split, 'n1'), copiesOf(twoOutputs, 'n1'), expand(twoOutputs).phase]).toEqual([2, 1, [0, 1]]);
});

test('a voter shrinks to one gate where a replica is constant', async () => {
  const oneSided = bench('INPUT(a); INPUT(b); INPUT(c); INPUT(d); OUTPUT(y); x = OR(b, c, d); y = AND(a, x)');
  expect((await run(oneSided, { threshold: 0.1 })).text).toMatch(/^y_raw = AND\(a, x\)\n[^]*^y = AND\(y_raw, a\)$/m);
});
