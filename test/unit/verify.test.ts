import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Budget } from '../../server/src/engines/model/budget.ts';
import { ProofCache } from '../../server/src/prove/upsets/cache.ts';
import { COPIES, netlistOf, PLAIN, verified, VOTER } from '../support/verify.ts';

describe('the redundancy cases', () => {
  const text = (file) => fs.readFileSync(`test/cases/${file}`, 'utf8');
  const verdictOf = (holds) => (holds ? 'proved' : 'refuted');
  it.each(JSON.parse(text('cases.json')).redundancy)(
    '$file: $why',
    async ({ file, original, alarm, singleUpsetSafe, recovers }) => {
      expect(await verified(text(file), { against: text(original), alarm: alarm ?? undefined })).toMatchObject({
        verdict: verdictOf(singleUpsetSafe),
        equivalence: 'proved',
        singleUpset: verdictOf(singleUpsetSafe),
        recovery: verdictOf(recovers),
        undecided: [],
      });
    },
  );
});

describe('alarms', () => {
  const pair = (alarm) => `INPUT(d); OUTPUT(o); OUTPUT(alarm); o = DFF(d); s = DFF(d); x = XOR(o, s); ${alarm}`;

  it('may be as late as the latency allows, and no later', async () => {
    const late = pair('r = DFF(x); alarm = DFF(r)');
    const verdicts = [];
    for (const latency of [0, 1, 2]) verdicts.push((await verified(late, { against: PLAIN, latency })).verdict);
    expect(verdicts).toEqual(['refuted', 'refuted', 'proved']);
  });

  it('must not rise without a fault, and prove nothing if they always do', async () => {
    expect(await verified(pair('alarm = OR(x, o)'), { alarm: 'alarm' })).toMatchObject({
      verdict: 'refuted',
      noFalseAlarm: 'refuted',
    });
    expect(await verified(pair('alarm = XNOR(o, o)'), { alarm: 'alarm' })).toMatchObject({
      verdict: 'refuted',
      singleUpset: 'undecided',
    });
  });

  it('do not excuse a fault by a false alarm that came before it', async () => {
    const early = 'INPUT(d); OUTPUT(o); OUTPUT(alarm); o = DFF(d); one = XNOR(d, d); on = DFF(one); alarm = NOT(on)';
    expect(await verified(early, { alarm: 'alarm' })).toMatchObject({ noFalseAlarm: 'refuted', vulnerable: ['o'] });
  });

  it('may depend on an input that is held', async () => {
    const design = pair('INPUT(en); alarm = AND(x, en)');
    expect((await verified(design, { alarm: 'alarm' })).vulnerable).toEqual(['o']);
    expect((await verified(design, { alarm: 'alarm', hold: ['en=1'] })).verdict).toBe('proved');
    await expect(verified(design, { hold: ['en=1', 'en=0'] })).rejects.toThrow("no run can have 'en' at both 0 and 1");
  });
});

describe('transients', () => {
  const block = (third) =>
    `INPUT(u); INPUT(v); OUTPUT(o); g1 = XOR(u, v); g2 = XOR(u, v); g3 = XOR(u, v); q1 = NOT(g1); q2 = NOT(g2); q3 = NOT(${third}); ${VOTER}`;

  it('are masked by three blocks, whose voter is listed as left out, but not in a gate that two share', async () => {
    expect(await verified(block('g3'))).toMatchObject({
      verdict: 'proved',
      leftOut: ['a', 'b', 'c', 'o'],
      techniques: ['block TMR'],
    });
    expect((await verified(block('g3'), { strikeVoters: true })).vulnerable).toEqual(['a', 'b', 'c', 'o']);
    expect((await verified(block('g2'))).vulnerable).toEqual(['g2']);
    expect(await verified(block('u'))).toMatchObject({ verdict: 'refuted', leftOut: ['a', 'b', 'c', 'o'] });
  });

  it('cannot be asked away', async () => {
    await expect(verified(block('g3'), { faults: 'seu' })).rejects.toThrow('nothing to prove');
    await expect(verified(block('g3'), { exclude: ['*'] })).rejects.toThrow('nothing to prove');
    await expect(verified(block('g3'), { sites: ['g4'] })).rejects.toThrow("--sites: 'g4' names no site");
  });
});

describe('recovery', () => {
  it('takes as many cycles as the longest unvoted pipeline', async () => {
    const stages = [1, 2, 3].map((n) => `r${n} = DFF(d); s${n} = DFF(r${n}); q${n} = DFF(s${n})`).join(';');
    expect((await verified(`INPUT(d); OUTPUT(o); ${stages}; ${VOTER}`)).whole.recovery).toEqual({
      status: 'proved',
      cycles: 3,
      isLeast: true,
    });
  });

  it('is refuted for wide counters that never see the vote', async () => {
    const design = `module m(input clk, output [39:0] y); reg [39:0] a = 0, b = 0, c = 0;
      always @(posedge clk) begin a <= a + 1; b <= b + 1; c <= c + 1; end assign y = a & b | b & c | a & c; endmodule`;
    expect(await verified(design)).toMatchObject({ verdict: 'proved', recovery: 'refuted' });
  });
});

describe('equivalence', () => {
  const equivalence = async (design, against) => (await verified(design, { against, faults: 'none' })).equivalence;
  const machine = (width, [idle, busy, done]) => `module m(input clk, rst, go, input [15:0] d, output reg [15:0] y);
    reg [${width - 1}:0] s;
    always @(posedge clk) if (rst) begin s <= ${idle}; y <= 0; end else case (s)
      ${idle}: if (go) s <= ${busy}; ${busy}: begin s <= ${done}; y <= y + d; end default: s <= ${idle};
    endcase endmodule`;
  const clocked = (edge, from, more = '') =>
    `module m(input clk, input [3:0] d, output reg [3:0] y); ${more} always @(${edge} clk) y <= ${from}; endmodule`;

  it('holds across state codes, unless two states have one', async () => {
    const binary = await netlistOf(machine(2, [0, 1, 2]));
    expect(await equivalence(machine(5, [7, 25, 18]), binary)).toBe('proved');
    expect(await equivalence(machine(5, [7, 25, 7]), binary)).toBe('refuted');
  });

  it('is not proved across clock edges or the order of a bus', async () => {
    const original = await netlistOf(clocked('posedge', 'd'));
    expect(await equivalence(clocked('negedge', 'd'), original)).toBe('undecided');
    expect(
      await equivalence(clocked('posedge', '{d[3], d[2], d[1], d[0]}').replace('[3:0] d', '[0:3] d'), original),
    ).toBe('refuted');
  });

  it('does not take the bits of a ring for copies, or a lost reset for a free start', async () => {
    expect(await equivalence(clocked('posedge', '{y[2:0], y[3]}'), clocked('posedge', '{y[0], y[3:1]}'))).toBe(
      'refuted',
    );
    expect(await equivalence(clocked('posedge', 'y ^ d'), clocked('posedge', 'y ^ d', 'initial y = 5;'))).toBe(
      'refuted',
    );
  });
});

describe('state machines', () => {
  const machine = (width, next, output) => `module m(input clk, rst, go, output busy); reg [${width - 1}:0] s;
    always @(posedge clk) if (rst) s <= 0; else ${next} assign busy = ${output}; endmodule`;
  const threeStates = (unused) =>
    machine(2, `case (s) 0: s <= go; 1: s <= 2; 2: s <= 0; 3: s <= ${unused}; endcase`, 's == 1');

  it('are safe if every unused code leads to a used one', async () => {
    expect(await verified(threeStates(0))).toMatchObject({ verdict: 'refuted', techniques: ['a safe machine'] });
    expect((await verified(threeStates("{1'b1, !go}"))).whole.coded).toEqual([
      { name: 's', codes: 3, distance: 1, isSafe: false },
    ]);
  });

  it('mask every upset if each state takes the codes next to its own', async () => {
    const near = (code, misses) =>
      [0, 1, 2, 4, 8, 16]
        .slice(0, 6 - misses)
        .map((flip) => `s == ${code ^ flip}`)
        .join(' || ');
    const design = (misses) =>
      machine(5, `s <= ${near(7, misses)} ? 25 : ${near(25, 0)} ? 0 : go ? 7 : 0;`, near(25, 0));
    expect(await verified(design(0))).toMatchObject({
      verdict: 'proved',
      cycles: 1,
      techniques: ['a Hamming machine'],
    });
    expect((await verified(design(1))).vulnerable).toEqual(['s[4]']);
  });
});

describe('global TMR', () => {
  const design = (
    edge,
  ) => `module m(input clkA, clkB, clkC, rstA, rstB, rstC, dA, dB, dC, output yA, yB, yC); reg qA, qB, qC;
    ${[...'ABC'].map((x) => `assign y${x} = qA & qB | qB & qC | qA & qC; always @(${edge(x)} or posedge rst${x}) if (rst${x}) q${x} <= 0; else q${x} <= y${x} ^ d${x};`).join('\n')} endmodule`;
  const against =
    'module m(input clk, rst, d, output reg y); always @(posedge clk or posedge rst) if (rst) y <= 0; else y <= y ^ d; endmodule';

  it('has its ports joined, but is undecided on opposite edges of one clock', async () => {
    expect(
      await verified(
        design((x) => `posedge clk${x}`),
        { against, faults: 'both' },
      ),
    ).toMatchObject({ verdict: 'proved', leftOut: [], techniques: ['global TMR'] });
    expect((await verified(design((x) => (x === 'B' ? 'negedge clkA' : `posedge clk${x}`)))).verdict).toBe('undecided');
  });
});

describe('limits and the cache', () => {
  it('keeps what was settled when it is cancelled', async () => {
    const steps = [];
    const budget = new Budget(Infinity, () => steps.includes('Proving each fault harmless'));
    const step = (description) => {
      steps.push(description);
      // The budget asks only now and then.
      budget.lastPause = -Infinity;
    };
    const found = await verified(`${COPIES}; ${VOTER}`, { against: PLAIN, budget, step });
    expect(found).toMatchObject({ verdict: 'undecided', equivalence: 'proved', undecided: ['q1', 'q2', 'q3'] });
    expect(found.whole.singleUpset.reason).toBe('it was cancelled');
  });

  it('proves a module once for all its instances, and after an edit only what changed', async () => {
    const design = (
      instances,
      vote = 'a == b ? a : c',
    ) => `module top(input clk, input [${8 * instances - 1}:0] d, output [${8 * instances - 1}:0] y);
      voted u[${instances - 1}:0](clk, d, y); endmodule
      module voted(input clk, input [7:0] d, output [7:0] y); reg [7:0] a = 0, b = 0, c = 0;
      always @(posedge clk) {a, b, c} <= {3{d}}; assign y = ${vote}; endmodule`;
    const [cache, model] = [new ProofCache(), 'register'];
    const one = (await verified(design(1), { model })).whole.cones;
    expect(one.proved).toBeGreaterThan(0);
    expect((await verified(design(4), { model, cache })).whole.cones.proved).toBe(one.proved);
    expect((await verified(design(5), { model, cache })).whole.cones.proved).toBe(0);
    expect((await verified(design(1, 'a[1:0] == b[1:0] ? a : c'), { model, cache })).verdict).toBe('refuted');
  });
});

describe('random tripled machines with one wire moved', () => {
  const OPERATIONS = { AND: (a, b) => a & b, OR: (a, b) => a | b, XOR: (a, b) => a ^ b, NAND: (a, b) => (a & b) ^ 1 };
  const recipes = fc.record({
    gates: fc.array(fc.tuple(fc.constantFrom(...Object.keys(OPERATIONS)), fc.nat(), fc.nat()), {
      minLength: 4,
      maxLength: 6,
    }),
    isVoted: fc.tuple(fc.boolean(), fc.boolean(), fc.boolean()),
    moved: fc.tuple(fc.nat(), fc.nat()),
  });

  function circuitOf({ gates, isVoted, moved }) {
    const lines = [];
    const add = (kind, ...pins) => lines.push({ kind, pins }) && `g${lines.length - 1}`;
    const vote = ([a, b, c]) => add('OR', add('AND', a, b), add('AND', c, add('OR', a, b)));
    const stored = [0, 1, 2].map((copy) => [0, 1, 2].map((bit) => `q${copy}${bit}`));
    const nets = stored.map((own) => {
      const known = ['i', ...own.map((name, bit) => (isVoted[bit] ? vote(stored.map((names) => names[bit])) : name))];
      for (const [kind, a, b] of gates) known.push(add(kind, known[a % known.length], known[b % known.length]));
      return known;
    });
    const output = vote(nets.map((known) => known.at(-1)));
    const at = moved[0] % lines.length;
    const before = ['i', ...stored.flat(), ...lines.slice(0, at).map((_, gate) => `g${gate}`)];
    lines[at].pins[0] = before[moved[1] % before.length];
    return { lines, output, flipFlops: stored.flat(), nexts: nets.flatMap((known) => known.slice(-4, -1)) };
  }

  /** By trying all pairs of states. */
  function truthOf({ lines, output, flipFlops, nexts }) {
    const steps = Array.from({ length: 1024 }, (_, row) => {
      const values = { i: row >> 9, ...Object.fromEntries(flipFlops.map((name, bit) => [name, (row >> bit) & 1])) };
      lines.forEach(({ kind, pins: [a, b] }, gate) => (values[`g${gate}`] = OPERATIONS[kind](values[a], values[b])));
      return { output: values[output], next: nexts.reduce((state, net, bit) => state | (values[net] << bit), 0) };
    });
    const reached = new Set([0]);
    for (const state of reached) reached.add(steps[state].next).add(steps[512 + state].next);
    const onward = (pair) => [0, 512].map((input) => [steps[input + (pair >> 9)], steps[input + (pair & 511)]]);
    const struck = (bit) => Array.from(reached, (state) => (state << 9) | (state ^ (1 << bit)));
    const vulnerable = flipFlops.filter((_, bit) => {
      const pairs = new Set(struck(bit));
      for (const pair of pairs) for (const [good, faulty] of onward(pair)) pairs.add((good.next << 9) | faulty.next);
      return [...pairs].flatMap(onward).some(([good, faulty]) => good.output !== faulty.output);
    });
    let [wrong, cycles] = [flipFlops.flatMap((_, bit) => struck(bit)), 0];
    for (; wrong.length > 0 && cycles < 100; cycles++)
      wrong = [
        ...new Set(
          wrong
            .flatMap(onward)
            .flatMap(([good, faulty]) => (good.next === faulty.next ? [] : [(good.next << 9) | faulty.next])),
        ),
      ];
    return {
      vulnerable,
      undecided: [],
      ...(wrong.length > 0 ? { recovery: 'refuted' } : { recovery: 'proved', cycles }),
    };
  }

  it('get the sites and the recovery that a search of all states gives', async () => {
    const verdicts = new Set();
    await fc.assert(
      fc.asyncProperty(recipes, fc.boolean(), async (recipe, hasManyInputs) => {
        const circuit = circuitOf(recipe);
        const { lines, output, flipFlops, nexts } = circuit;
        // Too many inputs to list the states, so that the other engines get their turn.
        const idle = Array.from({ length: hasManyInputs ? 16 : 0 }, (_, at) => `INPUT(idle${at})`);
        const text = [
          'INPUT(i)',
          ...idle,
          `OUTPUT(${output})`,
          ...flipFlops.map((name, at) => `${name} = DFF(${nexts[at]})`),
          ...lines.map(({ kind, pins }, gate) => `g${gate} = ${kind}(${pins})`),
        ];
        const found = await verified(text.join(';'));
        verdicts.add(`${found.verdict} ${found.recovery}`);
        expect(found).toMatchObject(truthOf(circuit));
      }),
      { numRuns: 60 },
    );
    expect(verdicts.size).toBe(4);
  });
});
