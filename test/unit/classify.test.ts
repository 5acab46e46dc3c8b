import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Budget } from '../../server/src/engines/model/budget.ts';
import { NO_CHECKS } from '../../server/src/netlist/checks.ts';
import { classify } from '../../server/src/prove/classify/classify.ts';
import { sliceOf } from '../../server/src/prove/classify/slice.ts';
import { netlists } from '../support/arbitrary.ts';
import { canFail, classified } from '../support/classify.ts';
import { bench } from '../support/designs.ts';
import { cycle, everyVector, startState } from '../support/naive.ts';
import { table } from '../support/workloads.ts';

const COPIES = 'reg a = 0, b = 0, c = 0; wire vote = a & b | b & c | a & c;';
const LOADED = `${COPIES} always @(posedge clk) begin a <= i; b <= i; c <= i; end`;
const HELD = `${COPIES} always @(posedge clk) begin a <= a; b <= b; c <= c; end assert property (!vote);`;
const VOTED = `${COPIES} always @(posedge clk) begin a <= vote; b <= vote; c <= vote; end assert property (!vote);`;
const counted = (
  bits,
) => `reg [${bits - 1}:0] cnt = 0; reg h = 0; always @(posedge clk) begin cnt <= cnt + 1; h <= h; end
  assert property (!(&cnt && h));`;

describe('the worked examples', () => {
  test.each([
    [`${LOADED} assert property (c |-> a || b);`, { a: 'safe', b: 'safe', c: 1 }],
    [`${LOADED} assert property (c == (a || b));`, { a: 1, b: 1, c: 1 }],
    [
      "reg [2:0] r = 3'b100; always @(posedge clk) r <= {r[0], r[2:1]}; assert property ($onehot(r));",
      { 'r[2]': 1, 'r[1]': 1, 'r[0]': 1 },
    ],
    [counted(4), { 'cnt[3]': 'safe', 'cnt[2]': 'safe', 'cnt[1]': 'safe', 'cnt[0]': 'safe', h: 15 }],
    [HELD, { a: 'safe', b: 'safe', c: 'safe' }],
  ])('%s', async (body, verdicts) => {
    expect((await classified(body)).verdicts).toEqual(verdicts);
  });

  test('a search that stops short of the failure is undecided, and not safe', async () => {
    expect((await classified(counted(12), { rounds: 0 })).verdicts.h).toBe('undecided');
  });

  test.each([
    [HELD, [], ['ab', 'ac', 'bc'], ['ab', 'ac', 'ba', 'bc', 'ca', 'cb'], []],
    [VOTED, [], ['ab', 'ac', 'bc'], [], []],
    [
      'reg x = 0, y = 0; always @(posedge clk) begin x <= 0; y <= x; end assert property (!(x && y));',
      [],
      ['xy'],
      [],
      ['xx'],
    ],
    [`${LOADED} assert property (c |-> a || b);`, ['c'], ['ab'], [], []],
  ])('two upsets of %s', async (body, ...expected) => {
    const { verdicts, pairs, doubles } = await classified(body, { flips: 2 });
    const single = Object.keys(verdicts).filter((name) => verdicts[name] !== 'safe');
    expect([single, ...['same-cycle', 'ordered', 'same-bit'].map(pairs), doubles.undecided]).toEqual([...expected, 0]);
    expect(
      doubles.failing.every(({ first, second }) => [first, second].some((node) => doubles.cover.includes(node))),
    ).toBe(true);
  });

  const shadowed = (alarm, latency) =>
    classified(
      `reg d = 0, s = 0, late = 0; always @(posedge clk) begin d <= i; s <= i; late <= d != s; end assign out = d, alarm = ${alarm};`,
      { alarm: 'alarm', latency },
      ', output out, alarm',
    );

  test('an upset that can be detected may still escape', async () => {
    const { bits, verdicts, falseAlarm } = await shadowed('d != s && en');
    expect([verdicts, falseAlarm]).toEqual([{ d: 1, s: 'safe' }, 'no']);
    expect(bits.d.detection).toMatchObject({ detectable: 'yes', detectedCrucial: 'yes', escapes: 'yes' });
    expect(bits.s.detection).toMatchObject({ detectable: 'yes', detectedCrucial: 'no', escapes: 'no' });
    const { run, cycle: at } = bits.d.detection.escape();
    expect(run.cycles[at][1]).toBe(0);
  });

  test.each([
    ['d != s', 0, 'no'],
    ['late', 0, 'yes'],
    ['late', 1, 'no'],
  ])('with the alarm %s and a latency of %d, an escape: %s', async (alarm, latency, escapes) => {
    expect((await shadowed(alarm, latency)).bits.d.detection.escapes).toBe(escapes);
  });

  test.each([
    ['stored residues see 5 + 3 become 4 + 3', [5, 3], 'rx + ry', 'sum', 'no', 'no'],
    ['residues of the operands do not', [5, 3], 'x % 3 + y % 3', 'sum', 'yes', 'no'],
    ['15 + 1 is quiet with its carry', [15, 1], 'rx + ry', 'sum', 'no', 'no'],
    ['and a false alarm without', [15, 1], 'rx + ry', 'out', 'no', 'yes'],
  ])('%s', async (_, [x, y], predicted, result, escapes, falseAlarm) => {
    const judged = await classified(
      `reg [3:0] x = ${x}, y = ${y}; reg [1:0] rx = ${x % 3}, ry = ${y % 3}; wire [4:0] sum = x + y;
      always @(posedge clk) begin x <= x; y <= y; rx <= rx; ry <= ry; end
      assign out = sum, alarm = (${predicted}) % 3 != ${result} % 3;`,
      { alarm: 'alarm', isBrief: true },
      ', output [3:0] out, output alarm',
    );
    expect([judged.bits['x[0]'].detection.escapes, judged.falseAlarm]).toEqual([escapes, falseAlarm]);
  });
});

test('the verdicts on one and on two upsets are those of a search of all states, and each run replays', async () => {
  const designs = netlists({ inputs: [1, 2], gates: 14, flipFlops: 4, resets: true });
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(designs, async (netlist) => {
      const { flipFlops, inputs } = netlist;
      const levels = new Set(flipFlops.flatMap(({ resets }) => resets.map(({ level }) => level)));
      if (flipFlops.length === 0 || levels.size > 1) return;
      const { bits, doubles } = await classify({ netlist, checks: NO_CHECKS }, { flips: 2 }, new Budget());
      const start = bits.find(({ witness }) => witness)?.witness().run.start ?? startState(netlist);
      // A reset may also force latches that have none of their own.
      if (levels.size > 0 && flipFlops.some(({ resets }) => resets.length === 0)) return;
      expect(start).toEqual(startState(netlist));
      const fails = (...groups) => canFail(netlist, start, everyVector(inputs.length), groups);
      expect(bits.map(({ status }) => status)).toEqual(
        bits.map((_, latch) => (fails([latch]) ? 'vulnerable' : 'safe')),
      );
      const safe = [...bits.keys()].filter((latch) => bits[latch].status === 'safe');
      const named = (kind, first, second) => `${kind} ${bits[first].node} ${bits[second].node}`;
      const pairs = safe.flatMap((first) =>
        safe.flatMap((second) => [
          ...(first < second && fails([first, second]) ? [named('same-cycle', first, second)] : []),
          ...(fails([first], [second]) ? [named(first === second ? 'same-bit' : 'ordered', first, second)] : []),
        ]),
      );
      expect(doubles.failing.map(({ kind, first, second }) => `${kind} ${first} ${second}`).sort()).toEqual(
        pairs.sort(),
      );
      for (const [latch, { status, reason, witness }] of bits.entries()) {
        seen.add(reason ?? status);
        const { run, cycle: last } = witness?.() ?? { run: { cycles: [] } };
        let [good, faulty] = [{ state: start }, { state: start }];
        for (const [at, vector] of run.cycles.slice(0, last + 1).entries()) {
          const struck = faulty.state.map(
            (value, other) => value ^ Number(other === latch && at === run.flips[0].cycle),
          );
          [good, faulty] = [cycle(netlist, vector, good.state), cycle(netlist, vector, struck)];
        }
        expect(good.outputs !== faulty.outputs).toBe(status === 'vulnerable');
      }
    }),
  );
  expect([...seen]).toEqual(expect.arrayContaining(['vulnerable', 'cone', 'induction']));
});

describe('assertions and assumptions', () => {
  test('one that fails with no fault is a bug, and judges no upset', async () => {
    const { assertions, verdicts } = await classified(`${LOADED} wrong: assert property (!a); assert property (c |-> b);
      idle: assert property (a && !b |-> c || !c);`);
    const results = assertions.map(({ verdict, bug, isVacuous }) => [verdict, bug?.concern.name, isVacuous]);
    expect(results).toEqual([
      ['refuted', 'wrong', false],
      ['proved', undefined, false],
      ['proved', undefined, true],
    ]);
    expect(verdicts).toEqual({ a: 'safe', b: 1, c: 1 });
    expect((await classified(`${LOADED} assert property (!a);`)).verdicts).toEqual({ a: 'undecided' });
  });

  test('an assumption spares what only other inputs would show, and one that nothing meets is refused', async () => {
    const body = `${LOADED} assert property (en |-> a == b);`;
    expect((await classified(`${body} assume property (en |=> !en);`)).verdicts).toEqual({ a: 1, b: 1 });
    expect((await classified(`${body} assume property (!en);`)).verdicts).toEqual({ a: 'safe', b: 'safe' });
    expect((await classified(`${body} assume property (a == b);`)).verdicts).toEqual({ a: 1, b: 1 });
    await expect(classified(`${body} assume property (en ##1 !en);`)).rejects.toThrow(/no run of 8 cycles/);
  });

  test.each([
    ['q', 'safe'],
    ["'x", 2],
  ])('a default of %s that only an upset reaches', async (value, verdict) => {
    const { verdicts } = await classified(`reg s = 0, q = 0;
      always @(posedge clk) begin s <= 0; case (s) 0: q <= 0; default: q <= ${value}; endcase end assert property (!q);`);
    expect(verdicts).toEqual({ s: verdict, q: 1 });
  });

  test('each has its own verdicts on request, and a register that none notices is named', async () => {
    const { bits, unnoticed } = await classified(
      `${LOADED} assign y = c; up: assert property (i |=> a); same: assert property (a == b);`,
      { each: true },
      ', output y',
    );
    expect(['a', 'b', 'c'].map((name) => [...bits[name].properties].join(' '))).toEqual([
      'up,vulnerable same,vulnerable',
      'up,safe same,vulnerable',
      'up,safe same,safe',
    ]);
    expect(unnoticed).toEqual(['c']);
  });
});

describe('effects', () => {
  const WAITER = `reg busy = 0, stuck = 0, delay = 0;
    always @(posedge clk) begin busy <= i && !busy || busy && !(en && !stuck && !delay); stuck <= stuck; delay <= 0; end
    ends: assert property (busy |-> s_eventually !busy);`;

  test('a wait for ever is a hang, but one that the assumptions end is none', async () => {
    const { bits, assertions } = await classified(`${WAITER} assume property (s_eventually en);`);
    expect([assertions[0].verdict, bits.busy.effects, bits.stuck.effects, bits.delay.effects]).toEqual([
      'proved',
      { hang: 'safe' },
      { hang: 'vulnerable' },
      { hang: 'safe' },
    ]);
    expect((await classified(WAITER)).assertions[0].verdict).toBe('refuted');
  });

  test('nets name a crash and progress, and a strobe says when data counts', async () => {
    const { bits } = await classified(
      `reg v = 0, d = 0, junk = 0, mode = 0, halt = 0, skip = 0;
      always @(posedge clk) begin v <= en; d <= i; junk <= i; mode <= 0; halt <= halt; skip <= 0; end
      assign valid = v, data = v ? d : junk, trap = mode, beat = !halt && !skip;`,
      { strobe: ['valid:data'], crash: ['trap'], progress: ['beat:3'] },
      ', output valid, data, trap, beat',
    );
    const effectsOf = ({ effects }) => Object.keys(effects).filter((effect) => effects[effect] !== 'safe');
    expect(Object.fromEntries(Object.entries(bits).map(([name, bit]) => [name, effectsOf(bit).join(' ')]))).toEqual({
      v: 'corruption',
      d: 'corruption',
      junk: '',
      mode: 'corruption crash',
      halt: 'corruption hang',
      skip: 'corruption',
    });
    expect([bits.v, bits.d].map(({ witness }) => witness().concern.isTiming)).toEqual([true, undefined]);
  });
});

describe('a slice of a workload', () => {
  test('keeps a stored value from its write to its last read', async () => {
    const netlist = bench(
      'INPUT(w);INPUT(r);INPUT(d);OUTPUT(y);q = DFF(n);nw = NOT(w);s = AND(w, d);h = AND(nw, q);n = OR(s, h);y = AND(r, q)',
    );
    const trace = table(netlist, 'w r d\n1 0 1\n0 0 0\n0 0 0\n0 1 0\n0 0 0\n1 0 1\n0 0 0\n');
    expect(await sliceOf(netlist, netlist.outputs, trace, new Budget())).toEqual({ cycles: 7, kept: [3] });
  });

  test('never keeps fewer cycles than those in which an upset shows', async () => {
    const rows = fc.array(fc.tuple(fc.nat(1), fc.nat(1)), { minLength: 8, maxLength: 8 });
    await fc.assert(
      fc.asyncProperty(netlists({ inputs: [2, 2], flipFlops: 4 }), rows, async (netlist, vectors) => {
        if (netlist.flipFlops.length === 0) return;
        const trace = table(netlist, ['i0 i1', ...vectors.map((vector) => vector.join(' '))].join('\n'));
        const outputs = (latch, time) => {
          let now = { state: startState(netlist) };
          return vectors.map((vector, at) => {
            const state = now.state.map((value, other) => value ^ Number(other === latch && at === time));
            return (now = cycle(netlist, vector, state)).outputs;
          });
        };
        const { kept } = await sliceOf(netlist, netlist.outputs, trace, new Budget());
        for (const [latch, cycles] of kept.entries())
          expect(cycles).toBeGreaterThanOrEqual(
            vectors.filter((_, time) => `${outputs(latch, time)}` !== `${outputs()}`).length,
          );
      }),
    );
  });
});

test('a cancel keeps what was settled, and leaves the rest undecided', async () => {
  const counter = Array.from(
    { length: 40 },
    (_, at) => `q${at} = DFF(n${at});n${at} = XOR(q${at}, c${at});c${at + 1} = AND(q${at}, c${at})`,
  );
  const netlist = bench(['INPUT(c0);OUTPUT(y);OUTPUT(z);z = DFF(c0);h = DFF(h);y = AND(h, c40)', ...counter].join(';'));
  let isCancelled = false;
  const onStep = (text) => (isCancelled ||= text.includes('vulnerable'));
  const { bits, limit } = await classify(
    { netlist, checks: NO_CHECKS },
    { onStep },
    new Budget(Infinity, () => isCancelled),
  );
  expect([limit, bits[0].status, bits[1].status, bits[1].reason]).toEqual([
    'it was cancelled',
    'vulnerable',
    'undecided',
    limit,
  ]);
});
