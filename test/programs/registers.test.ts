import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DOUBLE, eccCode, PARITY, TRIPLE } from '../../server/src/harden/registers/codes.ts';
import { gateWorkshop } from '../../server/src/harden/registers/gates.ts';
import { rtlWorkshop } from '../../server/src/harden/registers/rtl/workshop.ts';
import { asRtl } from '../../server/src/harden/text/finish.ts';
import { Kind } from '../../server/src/netlist/kind.ts';
import { proveStorage } from '../../server/src/prove/storage/prove-storage.ts';
import { netlists } from '../support/arbitrary.ts';
import { read } from '../support/designs.ts';
import { cycle, everyVector, startState } from '../support/naive.ts';
import { netlistWithRegisters, registerCase, withRegisters } from '../support/registers.ts';
import { readRtl } from '../support/rtl.ts';
import { COUNTER, refuted } from '../support/twins.ts';

const SECDED = eccCode('secded');
const CODES = { TRIPLE, DOUBLE, PARITY, SECDED, MISMATCH: { ...TRIPLE, alarmAt: 1 } };
const OTHER_KIND = new Map([
  [Kind.And, Kind.Or],
  [Kind.Or, Kind.And],
  [Kind.Nand, Kind.Nor],
  [Kind.Nor, Kind.Nand],
  [Kind.Xor, Kind.Or],
  [Kind.Xnor, Kind.And],
  [Kind.Not, Kind.Buf],
]);

/** By walking through all reachable states: the design acts as the original, and each upset is undone or flagged. */
function isProtected(original, design, { corrects, alarmAt }) {
  const width = original.outputs.length;
  const queue = [[startState(original), startState(design)]];
  const seen = new Set();
  for (const [given, state] of queue) {
    for (const inputs of everyVector(original.inputs.length)) {
      const [wanted, good] = [cycle(original, inputs, given), cycle(design, inputs, state)];
      if (good.outputs !== wanted.outputs + (alarmAt ? '0' : '')) return false;
      for (const at of state.keys()) {
        const hit = cycle(design, inputs, state.with(at, state[at] ^ 1));
        const isUndone = hit.outputs.slice(0, width) === wanted.outputs && `${hit.state}` === `${good.state}`;
        if (!isUndone && (corrects || hit.outputs[width] !== '1')) return false;
      }
      if (seen.size < seen.add(`${wanted.state} ${good.state}`).size) queue.push([wanted.state, good.state]);
    }
  }
  return true;
}

const startingAtZero = (netlist) => ({ ...netlist, flipFlops: netlist.flipFlops.map((one) => ({ ...one, init: 0 })) });
const draftOfAll = (workshop) => workshop.draft(workshop.units.map((unit) => ({ unit })));

describe('the proof of storage', () => {
  test.for(Object.keys(CODES))(
    'of %s is never given to a twin that a walk through its states finds broken',
    async (name) => {
      const original = startingAtZero(COUNTER);
      const { storage } = await draftOfAll(
        gateWorkshop(original, CODES[name], { language: 'blif', header: [] }, false),
      );
      const { design } = storage;
      expect([(await proveStorage(storage)).status, isProtected(original, design, CODES[name])]).toEqual([
        'proved',
        true,
      ]);
      const twins = Array.from(design.kind.keys())
        .filter((node) => OTHER_KIND.has(design.kind[node]))
        .map((node) => ({ ...design, kind: design.kind.with(node, OTHER_KIND.get(design.kind[node])) }))
        .filter((twin) => !isProtected(original, twin, CODES[name]));
      expect(twins.length).toBeGreaterThan(3);
      for (const twin of twins) expect((await proveStorage({ ...storage, design: twin })).status).not.toBe('proved');
    },
  );

  test('refutes copies that are not written from their vote, and a memory whose checks go to another word', async () => {
    const text = `module m(input clk, we, input [1:0] a, b, input [2:0] d, output [2:0] q, output reg held = 0);
      reg [2:0] words [0:3];
      always @(posedge clk) if (we) words[a] <= d;
      always @(posedge clk) if (we) held <= d[0];
      assign q = words[b];
    endmodule`;
    const design = await readRtl(text);
    const { storage } = await draftOfAll(
      await rtlWorkshop(design, await asRtl(design), { code: TRIPLE, mark: 'register-tmr', command: '' }),
    );
    const flipFlopNamed = (pattern) =>
      storage.design.flipFlops.find(({ node }) => pattern.test(storage.design.names[node]));
    const withNext = (victim, next) => ({
      ...storage,
      design: {
        ...storage.design,
        flipFlops: storage.design.flipFlops.map((one) => (one === victim ? { ...one, next } : one)),
      },
    });
    const [copy, word, other] = [/^heldB/, /^wordsB\[1\]\[0\]/, /^wordsB\[2\]\[0\]/].map(flipFlopNamed);
    expect((await proveStorage(storage)).status).toBe('proved');
    expect(await proveStorage(withNext(copy, copy.node))).toMatchObject(refuted('is not corrected'));
    expect(await proveStorage(withNext(word, other.next))).toMatchObject({ status: 'refuted' });
  });
});

test('any netlist with its registers tripled or copied stands each upset', () =>
  fc.assert(
    fc.asyncProperty(
      netlists({ inputs: [1, 3], gates: 10, flipFlops: 3 }),
      fc.constantFrom(['register-tmr', TRIPLE], ['register-duplicate', DOUBLE], ['register-ecc', SECDED]),
      async (given, [scheme, code]) => {
        fc.pre(given.flipFlops.length > 0);
        const original = startingAtZero(given);
        const result = await netlistWithRegisters(original, scheme, { synchronisers: true }, 'blif').catch(
          (error) => error,
        );
        fc.pre(!/no register that reaches|fails in no/.test(result.message ?? ''));
        expect(result.verdict?.status, result.message).toBe('proved');

        expect(isProtected(original, read(result.text, 'blif'), code)).toBe(true);
      },
    ),
    { numRuns: 12 },
  ));

describe('a code for neighbours', () => {
  const WORD = `module m(input clk, we, input [4:0] d, output reg [4:0] q = 0);
    always @(posedge clk) if (we) q <= d;
  endmodule`;
  const storageWith = async (code) =>
    (await draftOfAll(gateWorkshop((await readRtl(WORD)).netlist, code, { language: 'verilog', header: [] }, false)))
      .storage;

  test.for([
    ['daec', undefined, 9],
    ['packet', 2, 2],
  ])(
    '%s corrects its pairs in a netlist, flags the rest, and is not proved to do more',
    async ([name, header, pairs]) => {
      const storage = await storageWith(eccCode(name, header));
      const { design, stores } = storage;
      const stored = [...stores[0].words[0].data, ...stores[0].words[0].checks];
      const idle = design.inputs.map(() => 0);
      const outputs = stored.slice(1).map((_, at) => {
        const state = design.flipFlops.map(({ node }) => Number(stored.slice(at, at + 2).includes(node)));
        return cycle(design, idle, state).outputs;
      });
      expect(outputs.map((bits) => (bits === '000000' ? 'right' : bits[5]))).toEqual(
        outputs.map((_, at) => (at < pairs ? 'right' : '1')),
      );
      expect((await proveStorage(storage)).status).toBe('proved');
      const other = await proveStorage({ ...storage, correctedPairs: name === 'daec' ? undefined : 3 });
      expect(other.status).not.toBe('proved');
    },
  );

  test('is proved in RTL with a header', async () => {
    const { verdict } = await withRegisters(WORD, 'register-ecc', { code: 'packet', header: 2 });
    expect(verdict.claims.join()).toContain('two wrong neighbours gives the right data if one is among its lowest 2');
  });
});

describe('the choice of registers', () => {
  const design = (comments) => `module m(input clk, input [1:0] d, input pin, output reg [1:0] y, output z);
  ${comments}
  reg [1:0] a, b;
  reg pin_meta, pin_sync;
  always @(posedge clk) begin a <= d + a; b <= a ^ b; y <= b & {2{pin_sync}}; end
  always @(posedge clk) begin pin_meta <= pin; pin_sync <= pin_meta; end
  assign z = a[0] & d[1];
endmodule
`;
  const namesWith = async (comments, values) =>
    (await withRegisters(design(comments), 'register-tmr', values)).names.sort();

  test('leaves a synchroniser out and says so, unless it is asked for', async () => {
    const { names, warnings } = await withRegisters(design(''), 'register-tmr');
    expect(names.sort()).toEqual(['m.a', 'm.b', 'm.y']);
    expect(warnings.join()).toMatch(/'m.pin_meta', 'm.pin_sync' is left out: it looks like a synchroniser/);
    expect(await namesWith('', { synchronisers: true })).toHaveLength(5);
  });

  test('obeys tmrg directives', async () => {
    expect(await namesWith('// tmrg do_not_triplicate a y')).toEqual(['m.b']);
    expect(await namesWith('//tmrg default do_not_triplicate\n// tmrg triplicate y pin_sync')).toEqual([
      'm.pin_sync',
      'm.y',
    ]);
    await expect(namesWith('// tmrg do_not_touch')).rejects.toMatchObject({ location: { line: 2 } });
  });

  test('refuses a name that is no register, and lists those there are', async () => {
    await expect(namesWith('', { register: 'c' })).rejects.toThrow(/no register 'c'.*m\.a/);
  });

  test('within a budget leaves the share of failures that it predicts', async () => {
    const { measures, upsets, names } = await withRegisters(registerCase('packet_fifo.v'), 'register-tmr', {
      budget: 25,
      runs: 400,
      cycles: 100,
    });
    expect(names.length).toBeGreaterThan(1);
    expect(measures.overhead).toBeLessThanOrEqual(0.25);
    expect(upsets.predicted).toBeLessThan(0.8);
    expect(Math.abs(upsets.measured.value - upsets.predicted)).toBeLessThan(0.05);
  });
});

test('SystemVerilog with enums and structs is hardened where it is written', async () => {
  const { verdict, leftOut } = await withRegisters({ 'mailbox.sv': registerCase('mailbox.sv') }, 'register-ecc');
  expect([verdict.status, leftOut.map(({ name }) => name)]).toEqual(['proved', ['mailbox.release_n']]);
});
