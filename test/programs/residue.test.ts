import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Aig } from '../../server/src/engines/aig/aig.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { prepare } from '../../server/src/harden/prepare.ts';
import { residue } from '../../server/src/harden/residue/residue.ts';
import { Kind } from '../../server/src/netlist/kind.ts';
import { copiedNet } from '../../server/src/netlist/traverse.ts';
import { proveClaims } from '../../server/src/prove/prove.ts';
import { vanishes } from '../../server/src/prove/residue/rewrite.ts';
import { inputWords } from '../support/arbitrary.ts';
import { bench, multiplier, read } from '../support/designs.ts';
import { hardened } from '../support/hardening.ts';
import { endValues, everyVector, nodes, outputTrace, sources } from '../support/naive.ts';
import { hardenedRtl, readRtl } from '../support/rtl.ts';

const block = (body, bits = 4, resultBits = bits, more = '') =>
  `module m(input ${more} [${bits - 1}:0] a, b, input c, output ${more} [${resultBits - 1}:0] y); ${body} endmodule`;

const ACCUMULATOR = `module m(input clk, rst, go, input [2:0] a, output reg [3:0] y);
  always @(posedge clk or posedge rst) if (rst) y <= 5; else if (go) y <= y + a; endmodule`;

async function comparisonFor(text, values = {}) {
  const reading = await readRtl(text);
  const { original, context } = await prepare(
    reading.netlist,
    residue,
    { values, language: 'blif' },
    ON_THIS_THREAD,
    reading,
  );
  const { netlist, claims } = await residue.build(original, values, context);
  return { original, design: netlist, claims };
}

test.each([
  ['a 32-bit adder', block('assign y = a + b;', 32)],
  ['a signed 16 x 16 multiplier with a wide result', block('assign y = a * b;', 16, 48, 'signed')],
  ['a 16 x 16 multiplier', block('assign y = a * b;', 16, 32)],
])('%s is proved in parts, and the verdict says so', async (_, text) => {
  const { verdict, measures } = await hardenedRtl(text, residue);
  expect([verdict.claims?.join(), measures.residual.value < 0.1]).toEqual([
    expect.stringMatching(/never rises.*mod-3 reducers.*word-level identity/),
    true,
  ]);
});

test.each([
  ['an even sum that wraps', block('assign y = a + b;')],
  ['an odd one, with a carry in', block('assign y = a + b + c;', 3)],
  ['a difference', block('assign y = a - b - 1;', 3)],
  ['a signed sum', block('assign y = a + b;', 3, 5, 'signed')],
  ['a signed product', block('assign y = a * b;', 3, 6, 'signed')],
  ['a product that is cut short', block('assign y = a * b;')],
  ['a choice of operators', block('assign y = c ? a + b : a - b;')],
])('with %s, no vector raises the alarm, and each wrong bit of the result does', async (_, text) => {
  const { verdict, text: result } = await hardenedRtl(text, residue);
  expect(verdict.status).toBe('proved');
  const { netlist } = await readRtl(result, { top: 'm' });
  const vectors = everyVector(sources(netlist).length);
  expect(vectors.filter((vector) => endValues(netlist, vector).at(-1))).toEqual([]);
  const [flip] = netlist.outputs.slice(-2);
  expect(vectors.filter((vector) => !endValues(netlist, vector, { flip }).at(-1))).toEqual([]);
});

test('a register is checked against a residue that was stored with it', async () => {
  const { text } = await hardenedRtl(ACCUMULATOR, residue);
  const { netlist } = await readRtl(text, { top: 'm' });
  const [words] = fc.sample(inputWords, 1).map((some) => some.map((word) => word & ~1));
  expect(outputTrace(netlist, words).filter((cycle) => cycle.endsWith('1'))).toEqual([]);
  for (const flip of netlist.outputs.slice(0, -1))
    expect(outputTrace(netlist, words, { flip, time: 3 })[3].at(-1)).toBe('1');
});

describe('the proof', () => {
  const OTHER = {
    [Kind.Nand]: Kind.Nor,
    [Kind.Nor]: Kind.Nand,
    [Kind.And]: Kind.Or,
    [Kind.Or]: Kind.And,
    [Kind.Xor]: Kind.Xnor,
    [Kind.Not]: Kind.Buf,
  };
  const changed = (graph, node) => ({ ...graph, kind: graph.kind.with(node, OTHER[graph.kind[node]]) });
  const isEverRaised = (design) =>
    everyVector(sources(design).length).some((vector) => endValues(design, vector)[design.outputs.length - 1]);

  test.each([
    ['a sum', block('assign y = a + b;')],
    ['a product', block('assign y = a * b;', 3, 6)],
  ])(
    'of %s is refuted wherever a changed gate gives a false alarm, in the check or in the operator',
    async (_, text) => {
      const right = await comparisonFor(text);
      expect((await proveClaims(right)).status).toBe('proved');
      const verdicts = [];
      for (const node of nodes(right.design).filter((gate) => right.design.kind[gate] in OTHER)) {
        const own = right.original.names.indexOf(right.design.names[node]);
        const twin = {
          ...right,
          design: changed(right.design, node),
          original: own < 0 ? right.original : changed(right.original, own),
        };
        if (isEverRaised(twin.design)) verdicts.push((await proveClaims(twin)).status);
      }
      expect([verdicts.length > 30, new Set(verdicts)]).toEqual([true, new Set(['refuted'])]);
    },
  );

  test('of a stored residue is refuted if its flag starts at 1, unless the register starts with that residue', async () => {
    const verdicts = [];
    for (const start of [0, 1, 2]) {
      const right = await comparisonFor(ACCUMULATOR.replace(' or posedge rst', '').replace('y);', `y = ${start});`));
      const flags = right.claims.detection.residues.flatMap(({ due }) =>
        due.map((net) => copiedNet(right.design, net >> 1)),
      );
      const flipFlops = right.design.flipFlops.map((one) => (flags.includes(one.node) ? { ...one, init: 1 } : one));
      const design = { ...right.design, flipFlops };
      verdicts.push((await proveClaims({ ...right, design })).status);
      expect(verdicts.at(-1)).toBe(outputTrace(design, [0])[0].endsWith('1') ? 'refuted' : 'proved');
    }
    expect(verdicts).toContain('refuted');
  });

  test('by rewriting agrees with brute force', () => {
    const summand = fc.record({ bit: fc.nat(), shift: fc.nat(2), isNegative: fc.boolean() });
    const terms = fc.array(
      fc.array(fc.array(summand, { minLength: 1, maxLength: 2 }), { minLength: 1, maxLength: 2 }),
      { maxLength: 2 },
    );
    let vanished = 0;
    fc.assert(
      fc.property(
        fc.array(fc.tuple(fc.nat(), fc.nat(), fc.boolean()), { maxLength: 12 }),
        terms,
        fc.constantFrom(2n, 3n, 4n),
        (gates, given, modulus) => {
          const aig = new Aig();
          const nets = [0xaa, 0xcc, 0xf0].map((table) => ({ literal: aig.input(), table }));
          const pick = (choice) => {
            const { literal, table } = nets[(choice >> 1) % nets.length];
            return { literal: literal ^ (choice & 1), table: choice & 1 ? ~table : table };
          };
          for (const [a, b, isXor] of gates.map(([x, y, kind]) => [pick(x), pick(y), kind]))
            nets.push(
              isXor
                ? { literal: aig.xor(a.literal, b.literal), table: a.table ^ b.table }
                : { literal: aig.and(a.literal, b.literal), table: a.table & b.table },
            );
          const sumAt = (row) => (sum) =>
            sum.reduce(
              (all, { bit, shift, isNegative }) =>
                all + (((pick(bit).table >> row) & 1) << shift) * (isNegative ? -1 : 1),
              0,
            );
          const valueAt = (row) => given.reduce((all, term) => all + term.map(sumAt(row)).reduce((x, y) => x * y), 0);
          const wanted = [...Array(8).keys()].every((row) => valueAt(row) % Number(modulus) === 0);
          vanished += Number(wanted && given.length > 0);
          const inAig = given.map((term) =>
            term.map((sum) => sum.map((one) => ({ ...one, bit: pick(one.bit).literal }))),
          );
          expect(vanishes(aig, inAig, modulus)).toBe(wanted);
        },
      ),
      { numRuns: 10 * fc.readConfigureGlobal().numRuns },
    );
    expect(vanished).toBeGreaterThan(10);
  });
});

describe('a netlist', () => {
  test('that multiplies is recognised', async () => {
    const { verdict, measures } = await hardened(read(multiplier(5)), residue);
    expect([verdict.status, measures.residual.value < 0.1]).toEqual(['proved', true]);
  });

  test('that only seems to is not delivered', async () => {
    const text = multiplier(9);
    const inputs = Array.from(text.matchAll(/INPUT\((\w+)\)/g), ([, name]) => name);
    const [, output] = /OUTPUT\((\w+)\)/.exec(text);
    const nearly = `${text.replace(`OUTPUT(${output})`, 'OUTPUT(wrong)')}\nrare = AND(${inputs})\nwrong = XOR(${output}, rare)`;
    const { verdict, text: result } = await hardened(read(nearly), residue);
    expect([verdict.status, result]).toEqual(['refuted', undefined]);
  });

  test('with no arithmetic is refused', async () => {
    await expect(hardened(bench('INPUT(a); OUTPUT(y); y = NOT(a)'), residue)).rejects.toThrow('it has no +, - or *');
  });
});

test('--only takes an instance with no registers', async () => {
  const text = `module times(input [3:0] a, b, output [7:0] p); assign p = a * b; endmodule
    module m(input [3:0] a, b, c, output [7:0] y, z); times u(a, b, y), v(a, c, z); endmodule`;
  const { measures } = await hardenedRtl(text, residue, { only: 'u' }, { top: 'm' });
  expect(measures.residual.value).toBeCloseTo(0.5, 1);
});

test('an operator that cannot be checked is named, with the reason', async () => {
  const text = block('wire [7:0] p = a * b >> 4; wire [3:0] s = a + b; assign y = s ^ p;');
  expect((await hardenedRtl(text, residue)).warnings).toEqual([
    expect.stringMatching(/^'a \* b' .* is not checked: the low bits/),
    expect.stringMatching(/^the check of 'a \+ b' .* where a copy/),
  ]);
});
