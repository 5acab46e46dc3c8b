import { expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../server/src/netlist/limits.ts';
import { Preprocessor } from '../../server/src/verilog/preprocess/preprocessor.ts';

function expand(text, defines = {}, included = '') {
  const sources = [text, included].map((contents, index) => ({ path: `${index}.v`, text: contents }));
  const host = {
    sources,
    limits: { ...DEFAULT_LIMITS, maxFileMegabytes: 1 },
    include: (name) => (name === 'inc.vh' ? 1 : undefined),
  };
  return new Preprocessor(host, defines).expand(0);
}

test.each([
  ['`define W 8\n[`W-1:0]', '[8-1:0]'],
  ['`define F(a, b = 2) a + b\n`F(x) `F({p, q}, f(1, 2)) `F(, )', 'x + 2 {p, q} + f(1, 2) + 2'],
  ['`define A `B\n`define B 1\n`A', '1'],
  ['`define TWICE(x) (x + x)\n`TWICE(`TWICE(a))', '((a + a) + (a + a))'],
  ['`define JOIN(a) a``_q\n`JOIN(state)', 'state_q'],
  ['`define SAY(a) `"a // b`" "a"\n`SAY(hi)', '"hi // b" "a"'],
  ['`define LONG a \\\r\n b // note \\\n c\n`LONG', 'a b c'],
  ['`define SPACED (a)\n`SPACED', '(a)'],
  ['`ifdef NO a `elsif SYNTHESIS b `ifndef NO c `else d `endif `else e `endif', 'b c'],
  ['`ifdef NO `define X `endif\n`missing `endif ok', 'ok'],
  ['`define A\n`undef A\n`ifdef A a `endif `GIVEN', '5'],
  ['a // synopsys translate_off\n`include "gone.v"\nb /* synthesis translate_on */ c', 'a c'],
  ['a // `no\n"`no // nor" \\`x// b /* `no */', 'a "`no // nor" \\`x// b'],
  ['`timescale 1 ns / 1 ps // x\nwire `__LINE__', 'wire 2'],
  ['`define FILE "inc.vh"\n`include `FILE\n`INNER', 'inner 7'],
  ['"é"', '"\\303\\251"'],
])('%j expands to %j', (text, expanded) => {
  expect(expand(text, { GIVEN: '5' }, 'inner\n`define INNER 7').text.trim().split(/\s+/).join(' ')).toBe(expanded);
});

test.each([
  ['`GONE', "the macro 'GONE' is not defined"],
  ['`ifdef A', 'no `endif'],
  ['`else', 'no `ifdef'],
  ['`define', 'expected a name'],
  ['`define F(a) a\n`F', 'needs arguments'],
  ['`define F(a) a\n`F(1, 2)', 'takes 1 arguments, not 2'],
  ['`define F(a) a\n`F((1)', 'never closed'],
  ['`define A `A\n`A', '--max-nesting'],
  ['`include "inc.vh"', '--max-nesting'],
  ['`include "gone.vh"', "'gone.vh'"],
  ['/* open', 'never ends'],
  [
    `${Array.from({ length: 40 }, (_, n) => `\`define M${n} \`M${n + 1}\`M${n + 1}\n`).join('')}\`define M40\n\`M0`,
    'megabytes',
  ],
])('mistake %# is refused', (text, message) => {
  expect(() => expand(text, {}, '`include "inc.vh"')).toThrow(message);
});

test('text keeps its place after a macro, inside its arguments and inside an include', () => {
  const texts = [
    '`define ADD(x, y) x + y\n/* größe */ `ADD(first, second) * third\n`include "inc.vh"\nlast',
    '\n inner',
  ];
  const unit = expand(texts[0], {}, texts[1]);
  const origin = (word) => {
    const at = unit.text.indexOf(word);
    const { file, start, end } = unit.spanOf({ start: at, end: at + word.length });
    return texts[file].slice(start, end);
  };
  const words = ['first', 'second', 'third', 'inner', 'last'];
  expect([...words, '+'].map(origin)).toEqual([...words, '`ADD(first, second)']);
});
