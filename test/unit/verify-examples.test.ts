import { describe, expect, it } from 'vitest';
import { Budget } from '../../server/src/engines/model/budget.ts';
import { withSat } from '../../server/src/engines/sat/solver.ts';
import { ProofCache } from '../../server/src/prove/upsets/cache.ts';
import { Prover } from '../../server/src/prove/upsets/prover.ts';
import { replayRun } from '../../server/src/prove/upsets/replay.ts';
import { settleSites } from '../../server/src/prove/upsets/settle.ts';
import { describeFailure, failureVcd } from '../../server/src/report/verification.ts';
import { bench } from '../support/designs.ts';
import { COPIES, netlistOf, PLAIN, verified, VOTER } from '../support/verify.ts';

describe("Entrena's examples", () => {
  it('A: three flip-flops and a voter are proved, and equal one', async () => {
    expect(await verified(`${COPIES}; ${VOTER}`, { against: PLAIN })).toMatchObject({
      verdict: 'proved',
      equivalence: 'proved',
      sites: 3,
      cycles: 1,
      techniques: ['local TMR'],
    });
  });

  it('B: a bad voter is still equivalent, and lets q1 through as it rises', async () => {
    const { whole, ...found } = await verified(`${COPIES}; b = AND(q2, q3); o = OR(q1, b)`, { against: PLAIN });
    expect(found).toMatchObject({ verdict: 'refuted', equivalence: 'proved', vulnerable: ['q1'] });
    const [failure] = whole.failures;
    expect([failure.value, whole.subject.design.names[failure.suspect]]).toEqual([1, 'o']);
    expect(describeFailure(whole, failure)).toMatch(
      /^In cycle \d+, an upset inverts 'q1'. In the same cycle, 'o' is 1 instead of 0.$/,
    );
    expect(failureVcd(whole, failure)).toMatch(/scope module fault_free[^]*scope module faulty[^]* fault \$end/);
  });

  it('C: without the fact that the copies are equal, every one of them fails', async () => {
    const graph = bench(`${COPIES}; ${VOTER}`);
    const sites = graph.flipFlops.map(({ node }) => ({ nodes: [node] }));
    const outcomes = await withSat((newSolver) => {
      const prover = new Prover(
        { graph, start: [2, 3, 4], assumed: [], registers: [] },
        { newSolver, budget: new Budget(), cache: new ProofCache() },
      );
      return settleSites(prover, { compared: graph.outputs }, sites);
    });
    expect(outcomes.map(({ status }) => status)).toEqual(['vulnerable', 'vulnerable', 'vulnerable']);
  });

  it('D: a comparator of two gates is proved, and one of a gate with itself is not', async () => {
    const design = (other) =>
      `INPUT(u); INPUT(v); OUTPUT(y); OUTPUT(err); y = AND(u, v); y2 = AND(u, v); err = XOR(y, ${other})`;
    expect(await verified(design('y2'), { alarm: 'err' })).toMatchObject({ verdict: 'proved', sites: 3 });
    expect(await verified(design('y'), { alarm: 'err' })).toMatchObject({ verdict: 'refuted', vulnerable: ['y'] });
  });

  it('E: copies that hold themselves mask but do not recover, and those that hold the vote do both', async () => {
    const design = (held) =>
      `INPUT(d); INPUT(en); OUTPUT(o); off = NOT(en); load = AND(en, d); ${VOTER}; ${[1, 2, 3].map((n) => `h${n} = AND(off, ${held(n)}); n${n} = OR(load, h${n}); q${n} = DFF(n${n})`).join(';')}`;
    expect(await verified(design((n) => `q${n}`))).toMatchObject({ verdict: 'proved', recovery: 'refuted' });
    expect(await verified(design(() => 'o'))).toMatchObject({ verdict: 'proved', recovery: 'proved', cycles: 1 });
  });
});

describe("Pierre's examples, with any wrong value in one register", () => {
  const counter = (first) => `module m(input clk, inc, output [3:0] y);
    reg [3:0] a = 0, b = 0, c = 0;
    function [3:0] step(input [3:0] own, p, q, input by);
      step = own == p || own == q ? own + by : p == q ? p + by : own;
    endfunction
    always @(posedge clk) begin a <= ${first}; b <= step(b, a, c, inc); c <= step(c, a, b, inc); end
    assign y = a == b || a == c ? a : b == c ? b : 0;
  endmodule`;
  const register = (copy) => `module m(input clk, load, input [3:0] d, output reg [3:0] y = 0, output err);
    reg [3:0] z = 0;
    always @(posedge clk) if (load) begin y <= d; z <= d; end
    assign err = ${copy ? 'y != z' : '0'};
  endmodule`;
  const model = 'register';

  it('the counter masks it and recovers in one cycle, but not with two registers wrong', async () => {
    const design = await netlistOf(counter('step(a, b, c, inc)'));
    expect(await verified(design, { model })).toMatchObject({ verdict: 'proved', sites: 3, cycles: 1 });
    expect(await verified(design, { model: 2 })).toMatchObject({ verdict: 'refuted', sites: 66 });
  });

  it('the counter is right in all 1,440 cases, and its mutant stays wrong in 240', async () => {
    const startOf = ({ flipFlops, names }, values) =>
      flipFlops.map(({ node }) => (values['abc'.indexOf(names[node][0])] >> names[node][2]) & 1);
    const after = (design, values, inc) => {
      const [now, next] = replayRun(design, { start: startOf(design, values), cycles: [[inc], [0]], flips: [] }).good;
      return {
        y: design.outputs.map((node) => now[node]).join(''),
        state: design.flipFlops.map(({ node }) => next[node]).join(''),
      };
    };
    const tally = (design) => {
      const counts = { cases: 0, unmasked: 0, lasting: 0 };
      for (let row = 0; row < 32; row++) {
        const [value, inc] = [row >> 1, row & 1];
        const good = after(design, [value, value, value], inc);
        for (let fault = 0; fault < 45; fault++) {
          const faulty = after(
            design,
            [0, 1, 2].map((copy) => (copy === fault % 3 ? value ^ (1 + Math.floor(fault / 3)) : value)),
            inc,
          );
          counts.cases++;
          counts.unmasked += faulty.y !== good.y;
          counts.lasting += faulty.state !== good.state;
        }
      }
      return counts;
    };
    const design = await netlistOf(counter('step(a, b, c, inc)'));
    expect(tally(design)).toEqual({ cases: 1440, unmasked: 0, lasting: 0 });
    expect(tally(await netlistOf(counter('inc ? step(a, b, c, inc) : a')))).toEqual({
      cases: 1440,
      unmasked: 0,
      lasting: 240,
    });
    expect(after(design, [4, 7, 5], 1)).toEqual({ y: '0000', state: startOf(design, [4, 7, 5]).join('') });
  });

  it('a copy that is refreshed only while it counts masks it, but need not recover', async () => {
    expect(await verified(counter('inc ? step(a, b, c, inc) : a'), { model })).toMatchObject({
      verdict: 'proved',
      recovery: 'refuted',
    });
  });

  it('a duplicated register detects it, and masks it only in the hidden copy; a plain one does neither', async () => {
    const design = await netlistOf(register(true));
    expect(await verified(design, { model, alarm: 'err' })).toMatchObject({
      verdict: 'proved',
      recovery: 'refuted',
      techniques: ['duplication'],
    });
    const unwatched = await verified(
      { ...design, ports: design.ports.filter(({ name }) => name !== 'err') },
      { model },
    );
    expect(unwatched.vulnerable.map((name) => name[0])).toEqual(['y']);
    expect(await verified(register(false), { model, alarm: 'err' })).toMatchObject({ verdict: 'refuted', sites: 1 });
  });
});
