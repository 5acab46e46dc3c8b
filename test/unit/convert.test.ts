import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { convert } from '../../server/src/harden/emit.ts';
import { inputWords, netlists } from '../support/arbitrary.ts';
import { bench, read, readFile } from '../support/designs.ts';
import { outputTrace, truthTable } from '../support/naive.ts';

const CASES = JSON.parse(fs.readFileSync(fromRoot('test/cases/cases.json'), 'utf8'));

describe.each(['bench', 'blif', 'verilog'])('to %s', (language) => {
  test('any design keeps its behaviour, whatever its names', () =>
    fc.assert(
      fc.asyncProperty(netlists({ awkwardNames: true, resets: true }), inputWords, async (netlist, words) => {
        const { text, verdict } = await convert(netlist, language, ['a name with\na line break \\']);
        expect(verdict).toMatchObject({ status: 'proved' });
        expect(outputTrace(read(text, language), words)).toEqual(outputTrace(netlist, words));
      }),
    ));

  test.each(CASES.netlist)('$file has the function of its twin', async ({ file, twin }) => {
    const [netlist, expected] = [file, twin].map((name) => readFile(fromRoot('test/cases', name)));
    const converted = read((await convert(netlist, language, [])).text, language);
    const words = fc.sample(inputWords, 20).flat();
    const behaviour = expected.flipFlops.length > 0 ? (design) => outputTrace(design, words) : truthTable;
    expect([converted.inputs.length, behaviour(converted)]).toEqual([expected.inputs.length, behaviour(expected)]);
  });
});

test('BENCH is written in the dialect that every tool reads', async () => {
  const { text } = await convert(
    bench('input(a); input(b); input(INPUTc); output(y); x = nxor(a, b, INPUTc); y = mux(a, b, x)'),
    'bench',
    [],
  );
  expect(text).not.toMatch(/MUX|XN?OR\([^,)]*,[^,)]*,|\(INPUT|, INPUT|= [a-z]+\(/);
  expect(text).toMatch(/^x = XNOR\(/m);
});

test('what a language cannot say is reported', async () => {
  const watchdog = readFile(fromRoot('examples/watchdog.v'));
  expect((await convert(watchdog, 'bench', [])).losses).toEqual([expect.stringContaining('no asynchronous reset')]);
  expect((await convert(watchdog, 'verilog', [])).losses).toEqual([]);
});

test('Verilog keeps its module name, its buses and the order of its ports', async () => {
  const { text } = await convert(
    read(
      'module top(y, a, k); input [0:1] a; input k; output [3:2] y; assign y = {a[1] & k, a[0]}; endmodule',
      'verilog',
    ),
    'verilog',
    [],
  );
  expect(text).toContain('module top (y, a, k);\n  output [3:2] y;\n  input  [0:1] a;\n  input  k;');
});
