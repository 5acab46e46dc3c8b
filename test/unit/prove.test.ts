import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { boundsOf, candidateTies, withTies } from '../../server/src/harden/atmr/approximate.ts';
import { expand } from '../../server/src/harden/atmr/expand.ts';
import { tmr } from '../../server/src/harden/tmr.ts';
import { withVoters } from '../../server/src/harden/voting.ts';
import { Kind } from '../../server/src/netlist/kind.ts';
import { proveClaims } from '../../server/src/prove/prove.ts';
import { netlists } from '../support/arbitrary.ts';
import { bench, multiplier, nodeNamed, read, SIX_NANDS } from '../support/designs.ts';
import { cycle, endValues, nodes, truthTable } from '../support/naive.ts';
import { COUNTER, refuted, rewired, withKind } from '../support/twins.ts';

const PARTS = ['f', 'h'].map((name) => ({ name, prefix: `${name}_`, description: name }));

const plain = (original, design) => ({
  original,
  design,
  claims: { flipFlops: design.flipFlops.map(({ node }) => node), votes: [] },
});

function tripled(original) {
  const { netlist, claims } = tmr.build(original, {}, { seed: 1, work: ON_THIS_THREAD });
  return { original, design: netlist, claims };
}

function withFlipFlop({ design, ...rest }, name, change) {
  const flipFlops = design.flipFlops.map((flipFlop) =>
    flipFlop.node === nodeNamed(design, name) ? { ...flipFlop, ...change } : flipFlop,
  );
  return { ...rest, design: { ...design, flipFlops } };
}

describe('a replica with one tie of the wrong class', () => {
  const original = read(SIX_NANDS);
  const expansion = expand(original);
  const ties = candidateTies(expansion);
  const prove = (f, h) => {
    const replicas = [f, h].map((applied, side) => ({
      logic: withTies(expansion, applied),
      bounds: boundsOf(expansion, side),
    }));
    const { netlist, claims } = withVoters(original, { replicas, parts: PARTS });
    return proveClaims({ original, design: netlist, claims });
  };

  test.each(ties)('line $line at $value is proved in its own replica, and refuted in the other', async (tie) => {
    const [own, other] =
      tie.side === 0
        ? [
            [[tie], []],
            [[], [tie]],
          ]
        : [
            [[], [tie]],
            [[tie], []],
          ];
    expect(await prove(...own)).toMatchObject({ status: 'proved' });
    // The vote is still right here, since the other two copies agree: equivalence alone would let it pass.
    const verdict = await prove(...other);
    expect(verdict).toMatchObject(
      refuted(tie.side === 0 ? 'is 0 where the original is 1' : 'is 1 where the original is 0'),
    );
    const [vector] = verdict.trace.cycles;
    expect(endValues(withTies(expansion, [tie]), vector)).not.toEqual(endValues(original, vector));
  });
});

test.each([0, 1, 2, 3, 4, 5, 6, 7])(
  'a design that is wrong in output %i alone, on one vector, is refuted',
  async (index) => {
    const text = multiplier(4);
    const original = read(text);
    const name = original.names[original.outputs[index]];
    const design = read(
      `${text.replace(`OUTPUT(${name})`, 'OUTPUT(wrong)')}rare = NOR(a0, a1, a2, a3, b0, b1, b2, b3)\nwrong = XOR(${name}, rare)`,
    );
    expect(await proveClaims(plain(original, design))).toEqual({
      ...refuted(`the output '${name}'`),
      trace: { start: [], cycles: [[0, 0, 0, 0, 0, 0, 0, 0]] },
    });
  },
);

test('a changed gate is refuted exactly when it changes the function', () =>
  fc.assert(
    fc.asyncProperty(
      netlists({ flipFlops: 0, gates: 10 }),
      fc.nat(),
      fc.constantFrom(Kind.And, Kind.Nor, Kind.Xor),
      async (original, pick, kind) => {
        const gates = nodes(original).filter((node) => original.faninStart[node + 1] - original.faninStart[node] > 1);
        fc.pre(gates.length > 0);
        const design = { ...original, kind: original.kind.with(gates[pick % gates.length], kind) };
        expect((await proveClaims(plain(original, design))).status).toBe(
          `${truthTable(design)}` === `${truthTable(original)}` ? 'proved' : 'refuted',
        );
      },
    ),
  ));

describe('TMR of a counter', () => {
  const sound = tripled(COUNTER);

  test('is proved', async () => {
    expect(await proveClaims(sound)).toMatchObject({
      status: 'proved',
      claims: expect.arrayContaining(['each replica equals the original']),
    });
  });

  test.each([
    ['a wrong gate in one copy', withKind(sound, 'c_c', Kind.Or), "the next value of 'c_b'"],
    [
      'a voter that is right only while the copies agree',
      withKind(sound, 'vote_a', Kind.Nor),
      'does not compute a vote',
    ],
    ['a voter that hears one copy twice', rewired(sound, 'vote_y_0', 'b_y', 'y_raw'), 'does not compute a vote'],
    ['a gate that two copies share', rewired(sound, 'b_nb', 'b_c', 'c'), "share the gate 'c'"],
    ['a copy that reads its own flip-flop', rewired(sound, 'b_na', 'vote_a', 'b_a'), "'b_a' is read without its voter"],
    [
      'an output that bypasses its voter',
      { ...sound, design: { ...sound.design, outputs: [nodeNamed(sound.design, 'y_raw')] } },
      'drives no output',
    ],
    ['a copy that starts from another value', withFlipFlop(sound, 'b_a', { init: 1 }), 'start value'],
    ['a copy on another clock', withFlipFlop(sound, 'b_a', { clock: { input: 0, level: 1 } }), 'clock'],
    [
      'a copy with a reset of its own',
      withFlipFlop(sound, 'b_a', { resets: [{ input: 0, level: 1, value: 0 }] }),
      'reset',
    ],
    [
      'a flip-flop that nothing accounts for',
      { ...sound, claims: { ...sound.claims, votes: sound.claims.votes.slice(1) } },
      'stands for none',
    ],
    ['a missing output', { ...sound, design: { ...sound.design, outputs: [] } }, 'ports differ'],
  ])('is refuted with %s', async (_, twin, reason) => {
    expect(await proveClaims(twin)).toMatchObject(refuted(reason));
  });
});

test('a fault that takes several cycles to show has a trace that replays', async () => {
  const twin = withKind(plain(COUNTER, COUNTER), 'y', Kind.Const0);
  const { status, trace } = await proveClaims(twin);
  const lastOutputs = (design) =>
    trace.cycles.reduce((last, inputs) => cycle(design, inputs, last.state), { state: trace.start }).outputs;
  expect([status, trace.cycles.length, lastOutputs(COUNTER), lastOutputs(twin.design)]).toEqual([
    'refuted',
    4,
    '1',
    '0',
  ]);
});

test('a difference that no short run reaches is undecided, never proved', async () => {
  const delays = Array.from({ length: 40 }, (_, index) => `q${index + 1} = DFF(q${index})`).join(';');
  const original = bench(`INPUT(q0); OUTPUT(y); ${delays}; y = BUFF(q40)`);
  expect(await proveClaims(withKind(plain(original, original), 'y', Kind.Const0))).toMatchObject({
    status: 'undecided',
    reason: expect.stringContaining('32 cycles'),
  });
});

test('a proof that runs out of conflicts is undecided', async () => {
  const text = multiplier(10);
  const commuted = text.replace(/AND\(a(\d), b(\d)\)/g, 'AND(a$2, b$1)');
  expect(await proveClaims(plain(read(text), read(commuted)), 100)).toMatchObject({
    status: 'undecided',
    reason: expect.stringContaining('100 conflicts'),
  });
});

test('flip-flops that start arbitrary are listed as an assumption', async () => {
  const original = read('module m(input c, d, output reg q); always @(posedge c) q <= d; endmodule', 'verilog');
  expect((await proveClaims(tripled(original))).assumptions).toContainEqual(expect.stringContaining('start arbitrary'));
});
