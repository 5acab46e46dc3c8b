import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { countOnes, twoRailTree } from '../../server/src/harden/detect/cells.ts';
import { buildChecker } from '../../server/src/harden/detect/checker.ts';
import { duplicate, duplicated } from '../../server/src/harden/duplicate.ts';
import { GraphBuilder } from '../../server/src/netlist/builder.ts';
import { Kind } from '../../server/src/netlist/kind.ts';
import { proveClaims } from '../../server/src/prove/prove.ts';
import { inputWords } from '../support/arbitrary.ts';
import { bench, nodeNamed, read } from '../support/designs.ts';
import { C17 } from '../support/detection.ts';
import { hardened } from '../support/hardening.ts';
import { endValues, everyVector, nodes, outputTrace } from '../support/naive.ts';
import { COUNTER, refuted, rewired, withKind } from '../support/twins.ts';

function built(count, build) {
  const builder = new GraphBuilder();
  const inputs = Array.from({ length: count }, () => builder.add(Kind.Input));
  return builder.graph(
    inputs,
    build((kind, pins) => builder.add(kind, pins), inputs),
  );
}

describe('checkers', () => {
  test('a two-rail tree gives a code word just when all its inputs are code words', () => {
    const tree = built(6, (add, nets) => twoRailTree(add, [nets.slice(0, 2), nets.slice(2, 4), nets.slice(4)]));
    for (const vector of everyVector(6)) {
      const [a, b] = endValues(tree, vector);
      expect(a !== b).toBe([0, 2, 4].every((at) => vector[at] !== vector[at + 1]));
    }
  });

  test.each([1, 2, 3, 6, 7])('a Berger checker counts the ones among %i', (count) => {
    const counter = built(count, countOnes);
    for (const vector of everyVector(count))
      expect(parseInt(endValues(counter, vector).toReversed().join(''), 2)).toBe(vector.filter(Boolean).length);
  });

  test('an alarm rises just when a watch objects, on one rail or two', () => {
    const literals = (minLength) => fc.array(fc.nat(11), { minLength, maxLength: 6 });
    const watch = fc.oneof(fc.record({ when: literals(1) }), fc.record({ when: literals(0), odd: literals(1) }));
    fc.assert(
      fc.property(fc.array(watch, { minLength: 1, maxLength: 7 }), fc.boolean(), (watches, isTwoRail) => {
        const checker = built(6, (add) => buildChecker(add, watches, isTwoRail, 5));
        for (const vector of everyVector(6)) {
          const holds = (literal) => vector[literal >> 1] !== (literal & 1);
          const objects = watches.some(
            ({ when, odd }) => when.every(holds) && (!odd || odd.filter(holds).length % 2 === 1),
          );
          const [first, second = 1] = endValues(checker, vector);
          expect(first === second).toBe(objects);
        }
      }),
    );
  });
});

const LOOSE = read(
  'module m(input clk, a, b, output y); reg p, q; always @(posedge clk) p <= a; always @(posedge clk) q <= b; xor (y, p, q); endmodule',
  'verilog',
);
const WITH_RESET = read(
  `module m(input clk, rst, a, output y); reg p; not (n, a);
   always @(posedge clk or posedge rst) if (rst) p <= 1'b1; else p <= n; buf (y, p); endmodule`,
  'verilog',
);

describe('the proof of a detector refutes', () => {
  const comparison = (original, values = {}) => {
    const { netlist, claims } = duplicated(original, values);
    return { original, design: netlist, claims };
  };
  const withDetection = ({ claims, ...rest }, change) => ({
    ...rest,
    claims: { ...claims, detection: { ...claims.detection, ...change(claims.detection) } },
  });
  const withFlipFlop = ({ design, ...rest }, name, change) => {
    const flipFlops = design.flipFlops.map((one) =>
      one.node === nodeNamed(design, name) ? { ...one, ...change(one) } : one,
    );
    return { ...rest, design: { ...design, flipFlops } };
  };
  const registerOf = ({ design }) => design.names[design.flipFlops.at(-1).node];

  test.each([
    [C17, {}],
    [COUNTER, { twoRail: true, registered: true }],
    [LOOSE, {}],
    [WITH_RESET, { registered: true }],
  ])('nothing that is right', async (original, values) => {
    expect((await proveClaims(comparison(original, values))).status).toBe('proved');
  });

  test.each([
    ['a wrong copy', () => withKind(comparison(C17), 'copy_N11', Kind.Nor), 'the alarm rises with no fault'],
    [
      'a wrong stored prediction',
      () => withKind(comparison(COUNTER), 'copy_c', Kind.Or),
      'the alarm rises with no fault',
    ],
    [
      'a copy that reads the original',
      () => rewired(comparison(C17), 'copy_N22', 'copy_N16', 'N16'),
      "shares the gate 'N",
    ],
    ['a stored copy that does', () => rewired(comparison(COUNTER), 'copy_nb', 'copy_c', 'c'), "shares the gate 'c'"],
    [
      'an alarm that hears only one check',
      () => rewired(comparison(C17), 'alarm', 'check_1', 'check_0'),
      'does not follow',
    ],
    ['an alarm that needs two errors', () => withKind(comparison(C17), 'alarm', Kind.Nor), 'does not follow'],
    ['a broken two-rail cell', () => withKind(comparison(C17, { twoRail: true }), 'alarm[0]', Kind.Nor), 'alarm'],
    [
      'a check bit that starts wrong',
      () => withFlipFlop(comparison(COUNTER), 'copy_a_q', () => ({ init: 1 })),
      'no fault',
    ],
    [
      'a valid bit that starts at 1',
      () => withFlipFlop(comparison(LOOSE), 'copy_valid', () => ({ init: 1 })),
      'no fault',
    ],
    [
      'a check bit that resets to the wrong value',
      () =>
        withFlipFlop(comparison(WITH_RESET), 'copy_p_q', ({ resets }) => ({ resets: [{ ...resets[0], value: 0 }] })),
      'no fault',
    ],
    [
      'a check bit on the other clock edge',
      () => withFlipFlop(comparison(LOOSE), 'copy_p_q', ({ clock }) => ({ clock: { ...clock, level: 0 } })),
      'clock',
    ],
    [
      'a registered alarm that starts up',
      () => {
        const registered = comparison(COUNTER, { registered: true });
        return withFlipFlop(registered, registerOf(registered), () => ({ init: 1 }));
      },
      'no fault',
    ],
    [
      'a registered alarm that passes for an immediate one',
      () => withDetection(comparison(COUNTER, { registered: true }), () => ({ isRegistered: false })),
      'does not follow',
    ],
    [
      'a part that passes for the whole',
      () => withDetection(comparison(C17, { only: 'N22' }), () => ({ covers: 'endpoints' })),
      "nothing is compared with 'N23'",
    ],
    [
      'a flip that is not seen',
      () => withDetection(comparison(C17, { only: 'N22' }), () => ({ covers: 'gates' })),
      'can do harm with no alarm',
    ],
    [
      'a flip that leaves the state wrong unseen',
      () => withDetection(comparison(COUNTER, { only: 'y,a' }), () => ({ covers: 'gates' })),
      'can do harm with no alarm',
    ],
  ])('%s', async (_, twin, reason) => {
    expect(await proveClaims(twin())).toMatchObject(refuted(reason));
  });

  test('and does not prove a check bit that a later reset leaves behind', async () => {
    const twin = withFlipFlop(comparison(WITH_RESET), 'copy_p_q', () => ({ init: 1, resets: [] }));
    expect(await proveClaims(twin)).toMatchObject({ status: 'undecided', reason: expect.stringContaining('no fault') });
  });
});

test.each([false, true])('duplicate flags every harmful upset in time; registered: %s', async (registered) => {
  const { text, measures } = await hardened(COUNTER, duplicate, { registered });
  const design = read(text);
  const [words] = fc.sample(inputWords, 1);
  const clean = outputTrace(design, words);
  let harmful = 0;
  for (const flip of nodes(design).filter((node) => design.kind[node] !== Kind.Input)) {
    for (let time = 0; time < 8; time++) {
      const trace = outputTrace(design, words, { flip, time });
      const wrongAt = trace.findIndex((cycle, at) => cycle[0] !== clean[at][0]);
      if (wrongAt < 0) continue;
      harmful++;
      expect(trace.slice(0, wrongAt + 1 + Number(registered)).some((cycle) => cycle[1] === '1')).toBe(true);
    }
  }
  expect([harmful > 0, measures.residual]).toEqual([true, { value: 0 }]);
});

describe('--only', () => {
  test('copies just the logic behind what it names', async () => {
    const { text } = await hardened(C17, duplicate, { only: ' N23' });
    expect(text.match(/^copy_\w+/gm)).toEqual(['copy_N11', 'copy_N16', 'copy_N19', 'copy_N23']);
  });

  test('refuses a name that is no output or register', async () => {
    await expect(hardened(C17, duplicate, { only: 'N22,N16' })).rejects.toThrow(
      "'N16' is no output, register or instance",
    );
  });
});

test('the alarm takes another name if a port has its own, and an inner net gives way', async () => {
  const outputsOf = async (text) => read((await hardened(bench(text), duplicate)).text).ports.map(({ name }) => name);
  expect(await outputsOf('INPUT(a); OUTPUT(alarm); alarm = NOT(a)')).toEqual(['a', 'alarm', 'redoubt_alarm']);
  expect(await outputsOf('INPUT(a); OUTPUT(y); alarm = NOT(a); y = NOT(alarm)')).toEqual(['a', 'y', 'alarm']);
});
