import fs from 'node:fs';
import { expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { keptInResult } from '../../server/src/harden/kept-in-result.ts';
import { DEFAULT_LIMITS } from '../../server/src/netlist/limits.ts';
import { constraintsText, VENDORS } from '../../server/src/report/constraints.ts';
import { sandbox } from '../support/cli.ts';
import { leftBySynthesis, tclCalls, withoutRules } from '../support/dont-touch.mjs';

const read = { request: { limits: DEFAULT_LIMITS }, access: { read: () => undefined }, reading: {} };
const constraintsFor = async (vendor, whole) => {
  const { top, modules } = await keptInResult(read, { whole });
  return constraintsText(vendor, top, modules);
};

const design = (cell, register, net) => `
  (* keep_hierarchy = "yes" *) module ${cell} #(parameter W = 1) (input [W-1:0] a, b, output [W-1:0] y, z);
    assign y = a & b, z = a | b;
  endmodule
  module top(input clk, input [1:0] d, output [1:0] y, z, q, output [3:0] lanes);
    (* dont_touch = "true", preserve, fsm_encoding = "none" *) reg [1:0] ${register};
    (* dont_touch = "false" *) reg [1:0] loose;
    (* keep *) wire [1:0] ${net} = d;
    (* keep *) always @(posedge clk) ${register} <= d;
    always @(posedge clk) loose <= ~d;
    assign q = loose;
    for (genvar i = 0; i < 2; i = i + 1) begin : lane
      (* preserve *) reg [1:0] copy;
      (* keep *) always @(posedge clk) copy <= d;
      assign lanes[2*i +: 2] = copy;
    end
    ${cell} #(2) u (${register}, ${net}, y, z);
  endmodule`;
const PLAIN = design('gate', 'held', 'between');
const AWKWARD = design('\\-g}[stray];$x ', '\\r{[stray]$y;#\\z ', '\\$n*|/[stray] ');

test.each([PLAIN, AWKWARD])('the script for Yosys keeps what the attributes keep (%#)', async (text) => {
  const box = sandbox({ 'keep.ys': await constraintsFor('yosys', text) });
  const left = (...given) => leftBySynthesis(box.at('.'), given[0], 'top', given[1]);
  expect(left(withoutRules(text))).toEqual({ flipFlops: 4, instances: 0 });
  expect(left(withoutRules(text), 'keep.ys')).toEqual({ flipFlops: 8, instances: 1 });
});

test.each(Object.keys(VENDORS).filter((vendor) => vendor !== 'yosys'))(
  'names stay text in the Tcl for %s',
  async (vendor) => {
    const folder = sandbox().at('.');
    const [plain, awkward] = [await constraintsFor(vendor, PLAIN), await constraintsFor(vendor, AWKWARD)];
    expect(plain).toContain(`# NOT TRIED on ${VENDORS[vendor].title}`);
    const words = tclCalls(folder, plain).flat().join(' ');
    expect(['gate', 'held', 'between', 'lane*copy', 'loose'].map((name) => words.includes(name))).toEqual([
      true,
      true,
      true,
      true,
      false,
    ]);
    const shape = (calls) => calls.map((call) => `${call[0]} ${call.length}`);
    const calls = tclCalls(folder, awkward);
    expect(shape(calls)).toEqual(shape(tclCalls(folder, plain)));
    expect(calls.flat().join(' ')).toContain('r??stray?$y???z');
  },
);

test('Quartus keeps the outputs of a module, since it cannot keep a boundary', async () => {
  const calls = tclCalls(sandbox().at('.'), await constraintsFor('quartus', PLAIN));
  expect(calls.filter((call) => call.at(-1) === 'gate').map((call) => call[5])).toEqual(['y', 'y[*]', 'z', 'z[*]']);
});

test('harden writes them with its result, and overwrites only its own', async () => {
  const box = sandbox({ 'w.v': fs.readFileSync(fromRoot('examples/watchdog.v')), 'timing.xdc': 'create_clock' });
  const harden = ['harden', 'tmr', 'w.v', '-o', 'hard.v', '--vendor'];
  const { stderr } = await box.redoubt(...harden, 'vivado', '--dont-touch', 'timing.xdc');
  expect([stderr, box.list()]).toEqual([expect.stringContaining('would overwrite timing.xdc'), ['timing.xdc', 'w.v']]);
  expect(await box.json(...harden, 'yosys', '--dont-touch', 'keep.ys')).toMatchObject({ dontTouch: 'keep.ys' });
  const left = leftBySynthesis(box.at('.'), withoutRules(box.read('hard.v')), 'watchdog', 'keep.ys');
  expect(left).toEqual({ flipFlops: 15, instances: 4 });
});
