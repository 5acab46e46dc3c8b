import { describe, expect, test } from 'vitest';
import { cycle, evaluate } from '../support/naive.ts';
import { readRtl } from '../support/rtl.ts';

/** For each check, the cycles in which the net is 1. A wave has a digit for each cycle, and an input without one is 0. */
function cyclesOf({ netlist, checks, messages }, waves, pick = ({ fails }) => fails) {
  expect(netlist, messages.join('\n')).toBeDefined();
  let state = netlist.flipFlops.map(({ init }) => init ?? 0);
  const found = Object.fromEntries(checks.list.map(({ name }) => [name, []]));
  for (let at = 0; at < Object.values(waves)[0].length; at++) {
    const inputs = netlist.inputs.map((node) => Number(waves[netlist.names[node]]?.[at] ?? 0));
    const values = evaluate(netlist, [...inputs, ...state]);
    for (const check of checks.list) if (values[pick(check)]) found[check.name].push(at);
    state = cycle(netlist, inputs, state).state;
  }
  return found;
}

const WAVES = (() => {
  let seed = 7;
  const wave = (chance) =>
    Array.from({ length: 200 }, () => Number((seed = (seed * 48271) % 2147483647) / 2147483647 < chance)).join('');
  return { a: wave(0.5), b: wave(0.5), c: wave(0.6), rst: wave(0.1) };
})();
const [a, b, c, rst] = Object.values(WAVES).map((wave) => (at) => wave[at] === '1');
const since = (t, test) => Array.from({ length: t + 1 }, (_, s) => s).some(test);
const all = (from, to, holds) => !since(to, (s) => s >= from && !holds(s));

/** Each property, and whether it is broken in cycle t, written from the standard's meaning. */
const MEANINGS = [
  ['a || b', (t) => !a(t) && !b(t)],
  ['a |-> b', (t) => a(t) && !b(t)],
  ['a |=> b', (t) => a(t - 1) && !b(t)],
  ['a ##2 b |-> ##1 c', (t) => a(t - 3) && b(t - 1) && !c(t)],
  ['a |-> ##[1:3] b', (t) => a(t - 3) && !b(t - 2) && !b(t - 1) && !b(t)],
  ['a |-> ##[0:N] b', (t) => a(t - 2) && !b(t - 2) && !b(t - 1) && !b(t)],
  ['a |=> b ##1 c', (t) => (a(t - 1) && !b(t)) || (a(t - 2) && b(t - 1) && !c(t))],
  [
    'a |-> ##[0:1] b ##1 c',
    (t) => (a(t - 1) && !b(t) && !(b(t - 1) && c(t))) || (a(t - 2) && !(b(t - 2) && c(t - 1)) && b(t - 1) && !c(t)),
  ],
  ['a[*3] |-> b', (t) => a(t - 2) && a(t - 1) && a(t) && !b(t)],
  ['c ##1 a[+] ##1 b |-> c', (t) => b(t) && !c(t) && since(t - 2, (s) => c(s) && all(s + 1, t - 1, a))],
  ['a ##1 b[->1] |-> c', (t) => b(t) && !c(t) && since(t - 1, (s) => a(s) && all(s + 1, t - 1, (u) => !b(u)))],
  [
    'a |-> c throughout b[*2]',
    (t) => (a(t) && !(b(t) && c(t))) || (a(t - 1) && b(t - 1) && c(t - 1) && !(b(t) && c(t))),
  ],
  ['a |-> b until c', (t) => !b(t) && since(t, (s) => a(s) && all(s, t, (u) => !c(u)))],
  ['not (a ##1 b)', (t) => a(t - 1) && b(t)],
  ['if (a) b else nexttime c', (t) => (a(t) && !b(t)) || (t > 0 && !a(t - 1) && !c(t))],
  ['(a |=> b) and (b or c)', (t) => (a(t - 1) && !b(t)) || (!b(t) && !c(t))],
  ['a == $past(b, 2)', (t) => t >= 2 && a(t) !== b(t - 2)],
  ['$rose(a) |-> !$fell(b)', (t) => t > 0 && a(t) && !a(t - 1) && b(t - 1) && !b(t)],
  ['a |=> $stable({b, c})', (t) => a(t - 1) && (b(t) !== b(t - 1) || c(t) !== c(t - 1))],
  ['$past($signed({a, b})) >= 0', (t) => a(t - 1)],
  ['$onehot({a, b, c})', (t) => a(t) + b(t) + c(t) !== 1],
  ['$onehot0({a, b}) && !$isunknown(c)', (t) => a(t) && b(t)],
  ['disable iff (rst) a |-> ##2 b', (t) => a(t - 2) && !b(t) && !rst(t - 2) && !rst(t - 1) && !rst(t)],
  ['answers(a || c, .reply(b))', (t) => (a(t - 2) || c(t - 2)) && (a(t - 1) || c(t - 1)) && !b(t)],
];

describe.each(['v', 'sv'])('the assertions of a .%s file', (extension) => {
  const read = (text, spec) => readRtl({ [`a.${extension}`]: text }, { checks: 'plain', ...spec });

  test('fail in just the cycles that their meaning gives', async () => {
    const design = await read(`module m #(parameter N = 2) (input clk, rst, a, b, c);
      default clocking main @(posedge clk); endclocking
      sequence twice(x); x ##1 x; endsequence
      property answers(ask, reply); twice(ask) |=> reply; endproperty : answers
      ${MEANINGS.map(([text], at) => `p${at}: assert property (${text}) else $error("p${at}; broken");`).join('\n')}
    endmodule`);
    expect(design.checks?.unread).toEqual([]);
    const found = cyclesOf(design, WAVES);
    MEANINGS.forEach(([text, isBroken], at) => {
      const expected = Array.from(WAVES.a, (_, t) => t).filter(isBroken);
      expect([text, expected.length > 0, found[`p${at}`]]).toEqual([text, true, expected]);
    });
    expect(design.checks.monitors.size).toBe(design.netlist.flipFlops.length);
  });

  test('hold only where their block reaches them, if they are immediate', async () => {
    const design = await read(`module m(input clk, rst, a, b, c, output reg y);
      integer i;
      wire [1:0] both = {b, c};
      always @(posedge rst or posedge clk)
        if (rst) y <= 0;
        else begin
          y <= a;
          if (a) guarded: assert (b) else begin $error("no"); end
          else if ($past(b)) late: assume (c);
          for (i = 0; i < 2; i = i + 1) assert (both[i]);
        end
      always @* case (a) 1'b1: arm: assert (c); default: ; endcase
    endmodule`);
    const waves = { a: '011001', b: '001110', c: '011100', rst: '000001' };
    expect(cyclesOf(design, waves)).toEqual({ guarded: [1], late: [4], 'assert@10': [1, 4], arm: [5] });
    expect(design.checks.list.filter(({ isAssumption }) => isAssumption).map(({ name }) => name)).toEqual(['late']);
    const sites = design.netlist.flipFlops.filter(({ node }) => !design.checks.monitors.has(node));
    expect(sites.map(({ node }) => design.netlist.names[node])).toEqual(['y']);
  });

  test('are in each instance, with its parameters, its clock gate and what is bound to it', async () => {
    const design = await read(`module inner #(parameter N = 1) (input clk, a, b, output y);
        assign y = a;
        if (N > 0) reply: assert property (@(posedge clk) a |-> ##N b);
      endmodule
      module watch(input clk, a); reg seen = 0; always @(posedge clk) seen <= a; once: assert property (@(posedge clk) !(a && seen)); endmodule
      module m(input clk, a, b, c, output [2:0] y);
        inner one(clk, a, b, y[0]); inner #(3) three(clk, a, b, y[1]); inner gated(clk & c, a, b, y[2]);
      endmodule
      bind m watch w(.clk(clk), .a(a));`);
    expect(cyclesOf(design, { a: '1000011', b: '0000000', c: '1000100' })).toEqual({
      'one.genblk1.reply': [1, 6],
      'three.genblk1.reply': [3],
      'gated.genblk1.reply': [4, 5, 6],
      'w.once': [6],
    });
    expect(design.checks.monitors.size).toBe(design.netlist.flipFlops.length);
  });

  test('wait, if they ask for something eventually', async () => {
    const design = await read(`module m(input clk, rst, a, b);
      default disable iff (rst);
      soon: assert property (@(posedge clk) a |-> s_eventually b);
      later: assert property (@(posedge clk) a |-> strong(##[1:$] b));
    endmodule`);
    const waves = { a: '01000100', b: '01010000', rst: '00000001' };
    expect(cyclesOf(design, waves, ({ waits }) => waits[0])).toEqual({ soon: [5, 6], later: [2, 6] });
  });

  test('are named, with their place, if they are not understood', async () => {
    const { checks, placeOf } = await read(`module m(input clk, a, b, output y);
      assign y = a;
      both: assert property (@(posedge clk) a[*2] intersect b[*2]);
      assume property (a |-> b);
      weakly: assert property (@(posedge clk) a |-> ##[1:$] b);
      typo: assert property (@(posedge clk) a |-> bb);
      good: assert property (@(posedge clk) a |-> b);
      cover property (@(posedge clk) a);
      \`ifndef SYNTHESIS
      assert property (@(posedge clk) b);
      \`endif
    endmodule`);
    expect(checks.list.map(({ name }) => name)).toEqual(['good']);
    expect(checks.unread.map(({ name, why, span }) => `${placeOf(span).replace(/^.*?:/, '')} ${name}: ${why}`)).toEqual(
      [
        "3:7 both: 'intersect' is not read here",
        '4:7 assume@4: it has no clock, and there is no default clocking',
        expect.stringMatching(/^5:7 weakly: what it demands has no last cycle/),
        expect.stringMatching(/^6:7 typo: .*undeclared identifier 'bb'/),
        expect.stringMatching(/^10:7 assert@10: it is in text that synthesis skips/),
      ],
    );
  });

  test.each([
    ["case (s) 0: y = 0; 1: y = 0; 2: y = a; default: y = 'bx; endcase"],
    ['(* full_case *) case (s) 0: y = 0; 1: y = 0; 2: y = a; endcase'],
    ['y = 0; case (s) // synopsys full_case\n 0: y = 0; 1: y = 0; 2: y = a; endcase'],
    ['unique case (s) 0: y = 0; 1: y = 0; 2: y = a; endcase'],
    ["y = &s ? 1'bx : s[1] & a;"],
  ])('see any value where the design does not care: %s', async (statement) => {
    const design = await read(`module m(input a, input [1:0] s, output reg y);
      always @* begin ${statement} end
      low: assert final (!y);
    endmodule`);
    const free = (wave) => Object.fromEntries(design.checks.unknowns.map((node) => [design.netlist.names[node], wave]));
    const waves = { 's[1]': '00111', 's[0]': '01011', ...free('11101') };
    expect([cyclesOf(design, waves), design.flipFlops]).toEqual([{ low: [4] }, []]);
  });
});

test('text for verification is read on request, and its registers are no sites', async () => {
  const text = `module m(input clk, a, output reg y);
    always @(posedge clk) y <= a;
    \`ifdef FORMAL
    reg started = 0;
    always @(posedge clk) begin started <= 1; if (started) assert (y == $past(a)); end
    \`endif
  endmodule`;
  const { netlist, checks } = await readRtl(text, { checks: 'formal' });
  const sites = netlist.flipFlops.filter(({ node }) => !checks.monitors.has(node));
  expect([checks.list.length, sites.map(({ node }) => netlist.names[node])]).toEqual([1, ['y']]);
  const plain = await readRtl(text);
  expect([plain.checks, plain.flipFlops]).toEqual([undefined, ['y']]);
});
