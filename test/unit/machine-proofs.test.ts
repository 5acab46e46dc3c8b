// Each scheme's text, with one mistake put in, must be refuted by a run that starts at reset.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Aig } from '../../server/src/engines/aig/aig.ts';
import { TableAig } from '../../server/src/engines/aig/table-aig.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { draftMachines, proveDraft } from '../../server/src/harden/fsm/harden-machines.ts';
import { MACHINE_SCHEMES } from '../../server/src/harden/fsm/schemes.ts';
import { schemeNamed } from '../../server/src/harden/registry.ts';
import { Relation } from '../../server/src/prove/sequential/relation.ts';
import { machineCase } from '../support/machines.ts';
import { readRtl } from '../support/rtl.ts';

async function verdictOf(top, scheme, values, right, wrong) {
  const read = await readRtl(machineCase(top).files);
  const draft = await draftMachines(read, schemeNamed(scheme, MACHINE_SCHEMES), values, ON_THIS_THREAD);
  await draft.revision.edit(({ sources: [{ text }], change }) => {
    const start = text.lastIndexOf(right);
    expect(start, text).toBeGreaterThan(0);
    change({ file: 0, start, end: start + right.length }, wrong);
  });
  const { verdict, files } = await proveDraft(draft, 1, ON_THIS_THREAD);
  expect(files === undefined).toBe(verdict.status !== 'proved');
  return verdict;
}

const QUIET = "'alarm' is wrong without a fault";

test.each([
  ['a wrong code constant', 'fsm-onehot', {}, "S_HIGH   = 5'b00100", "S_HIGH   = 5'b00101", QUIET],
  ['a wrong predicted constant', 'fsm-parity', {}, 'odd_parity(S_FINISH)', 'odd_parity(S_HIGH)', QUIET],
  ['a wrong reset value of the check bit', 'fsm-parity', {}, '<= odd_parity(S_IDLE)', "<= 1'b0", QUIET],
  [
    'a wrong reset value of the state',
    'fsm-duplicate',
    {},
    'cur <= S_IDLE;\n    else        cur',
    'cur <= S_LOW;\n    else        cur',
    QUIET,
  ],
  [
    'a check bit that has no reset',
    'fsm-parity',
    {},
    ' or negedge rst_n)\n    if (!rst_n) cur_check <= odd_parity(S_IDLE);\n    else',
    ')',
    QUIET,
  ],
  [
    'a bit left out of the comparison',
    'fsm-duplicate',
    {},
    '{cur_seen, sclk_seen, cs_n_seen, done_seen} != {cur, sclk, cs_n, done}',
    'cur_seen[1:0] != cur[1:0]',
    "'cur[2]' raises no alarm",
  ],
  [
    'a check bit left out of the syndrome',
    'fsm-hamming',
    {},
    'syndrome = cur_check ^',
    "syndrome = 3'b110 & cur_check ^ 3'b001 & hamming(cur_raw) ^",
    'is not corrected',
  ],
  ['a one-hot checker that is only a parity', 'fsm-onehot', {}, 'ones != ~zeros', "cur == 5'b0", 'raises no alarm'],
  [
    'a correction of the wrong bit',
    'fsm-hamming',
    {},
    "syndrome == 3'd5, syndrome == 3'd3",
    "syndrome == 3'd3, syndrome == 3'd5",
    'is not corrected',
  ],
  [
    'an unused code that is taken for a state',
    'fsm-safe',
    {},
    'cur != S_FINISH',
    "cur[2] != 1'b1",
    'does not lead to the safe state',
  ],
  ['a state that is taken for an unused code', 'fsm-safe', {}, 'cur != S_HIGH', "1'b1", 'differs from the original'],
  [
    'an alarm that does not reach the top',
    'fsm-hybrid',
    {},
    'assign alarm = cur_alarm',
    'assign alarm = cur_alarm & start',
    'raises no alarm',
  ],
  [
    'a sticky alarm that is not',
    'fsm-parity',
    { sticky: true },
    'raised || error',
    'raised & start || error',
    'does not last',
  ],
  [
    'a recovery that leaves the check bit wrong',
    'fsm-parity',
    { recover: true },
    'if (cur_recover) cur_check <= odd_parity(S_IDLE);',
    '',
    'does not lead to the safe state',
  ],
  [
    'rails that agree on nothing',
    'fsm-parity',
    { twoRail: true },
    "rails : 2'b01",
    "{rails[1], !rails[1]} : 2'b01",
    'raises no alarm',
  ],
])('%s is refuted', async (_, scheme, values, right, wrong, reason) => {
  expect(await verdictOf('spi_master', scheme, values, right, wrong)).toMatchObject({
    status: 'refuted',
    reason: expect.stringContaining(reason),
    trace: { cycles: expect.arrayContaining([expect.any(Array)]) },
  });
});

test.each([
  [
    'a corrected state that is not written back',
    'uart_rx',
    'fsm-hamming',
    'state_raw <= state;',
    '',
    'is not corrected',
  ],
  ['a wrong initial value', 'four_phase_tx', 'fsm-parity', "= odd_parity(2'd1) /*", "= odd_parity(2'd3) /*", QUIET],
  [
    'one instance whose alarm is left out',
    'volume_keys',
    'fsm-parity',
    'u_up_alarm | u_down_alarm',
    'u_up_alarm',
    "'u_down.st[1]' raises no alarm",
  ],
  [
    'a check bit on the other clock edge',
    'packet_filter',
    'fsm-parity',
    'always @(posedge clk)',
    'always @(negedge clk)',
    'another clock',
  ],
])('%s is refuted', async (_, top, scheme, right, wrong, reason) => {
  expect(await verdictOf(top, scheme, {}, right, wrong)).toMatchObject({
    status: 'refuted',
    reason: expect.stringContaining(reason),
  });
});

test('a change that does no harm is proved, and one that fails only after the search ends is not', async () => {
  expect(await verdictOf('spi_master', 'fsm-parity', {}, 'alarm = error', 'alarm = !(!error)')).toMatchObject({
    status: 'proved',
  });
  const late = 'alarm = cur_alarm || &age; reg [9:0] age = 0; always @(posedge clk) age <= age + 1';
  expect(await verdictOf('spi_master', 'fsm-parity', {}, 'alarm = cur_alarm', late)).toMatchObject({
    status: 'undecided',
  });
});

describe('the values of some bits', () => {
  const words = fc.uniqueArray(fc.stringMatching(/^[01]{4}$/), { minLength: 1, maxLength: 6 });
  const valuesOf = (aig, literals) => {
    const inputs = aig.left.flatMap((_, node) => (node > 0 && !aig.isAnd(node) ? [node] : []));
    return Array.from({ length: 2 ** inputs.length }, (_, vector) => {
      const value = [0];
      const of = (literal) => value[literal >> 1] ^ (literal & 1);
      for (let node = 1; node < aig.size; node++)
        value[node] = aig.isAnd(node) ? of(aig.left[node]) & of(aig.right[node]) : (vector >> inputs.indexOf(node)) & 1;
      return literals.map(of).join('');
    });
  };

  test('in a table are its rows, and gates on them compute what they should', () =>
    fc.assert(
      fc.property(words, (rows) => {
        const aig = new TableAig();
        const [a, b, c, d] = aig.oneOf(rows);
        const found = valuesOf(aig, [a, b, c, d, aig.xor(a, aig.or(b, c)), aig.mux(d, a, b ^ 1)]);
        const wanted = rows.map((row) => {
          const [p, q, r, s] = Array.from(row, Number);
          return `${row}${p ^ (q | r)}${s ? p : 1 - q}`;
        });
        expect(new Set(found)).toEqual(new Set(wanted));
      }),
    ));

  test('in a relation that lists nothing are those that XOR makes of its words', () =>
    fc.assert(
      fc.property(words, (rows) => {
        const relation = new Relation(false);
        rows.forEach((row) => relation.add(row));
        const closure = new Set(rows.map((row) => parseInt(row, 2)));
        for (const a of closure) for (const b of closure) for (const c of closure) closure.add(a ^ b ^ c);
        const [chooser, tester] = [new TableAig(), new Aig()];
        const bits = Array.from({ length: 4 }, () => tester.input());
        const allowed = valuesOf(tester, [...bits, relation.excludes(tester, bits)]).filter((word) => word[4] === '0');
        expect(new Set(valuesOf(chooser, relation.choose(chooser)).map((word) => parseInt(word, 2)))).toEqual(closure);
        expect(new Set(allowed.map((word) => parseInt(word, 2) >> 1))).toEqual(closure);
      }),
    ));
});
