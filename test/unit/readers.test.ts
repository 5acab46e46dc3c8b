import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { decodeText } from '../../server/src/formats/decode.ts';
import { kindLabel } from '../../server/src/netlist/kind.ts';
import { DEFAULT_LIMITS } from '../../server/src/netlist/limits.ts';
import { gatesOf, spanOf } from '../../server/src/netlist/netlist.ts';
import { isWarning } from '../../server/src/netlist/problem.ts';
import { locate } from '../../server/src/netlist/source.ts';
import { bench, nodeNamed, read, reading } from '../support/designs.ts';
import { outputTrace, truthTable } from '../support/naive.ts';

const example = (name) => fs.readFileSync(fromRoot('examples', name), 'utf8');
const lines = (text) => text.replaceAll('|', '\n');
const verilog = (body) => `module m(a, b, y);\ninput a, b; output y;\n${lines(body)}\nendmodule\n`;

const SAMPLES = {
  bench: example('thruster_interlock.bench'),
  verilog: example('watchdog.v'),
  blif: lines(
    '# café|.model top|.inputs a \\| b|.outputs y|.subckt half x=a z=b s=t|.latch t q 1|.names q a y|1- 1|-0 1|.end|.model half|.inputs x z|.outputs s|.names x z s|01 1|10 1|.end|',
  ),
  pla: lines('# café|.i 3|.o 2|.ilb a b c|.ob y z|.p 2|1-0 10|-11 11|.e|'),
};

describe('the function that is read', () => {
  test.each([
    [
      'bench',
      'INPUT(s)|INPUT(a)|INPUT(b)|OUTPUT(y)|y = MUX(s, a, b)',
      'n = NOT(s); p = AND(s, a); q = AND(n, b); y = OR(p, q)',
    ],
    ['bench', 'INPUT(s)|INPUT(a)|INPUT(b)|OUTPUT(y)|y = LUT 0x02 ( s, a, b )', 'n = NOR(a, b); y = AND(s, n)'],
    ['bench', 'INPUT(s)|INPUT(a)|INPUT(b)|OUTPUT(y)|y = NAND(s,|  a, vdd,|  b)', 'y = NAND(s, a, b)'],
    ['blif', '.model m|.inputs s a b|.outputs y|.names s a b y|11- 0|--1 0|.end', 'p = AND(s, a); y = NOR(p, b)'],
    [
      'blif',
      '.model m|.inputs s a b|.outputs y|.names one|1|.names zero|.names one zero a y|101 1|.end',
      'y = BUFF(a)',
    ],
    ['blif', '.model m|.inputs s a b|.outputs y|.names s a y|11 1|.exdc|.names s y|0 1|.end', 'y = AND(s, a)'],
    [
      'pla',
      '.i 3|.o 1|1-0 1|011 1|111 -|.e',
      'nb = NOT(b); ns = NOT(s); p = AND(s, nb); q = AND(ns, a, b); y = OR(p, q)',
    ],
    [
      'verilog',
      'module m(input s, a, b, output y); assign y = s ? a ^~ b : ~&{a, b}; endmodule',
      'x = XNOR(a, b); n = NAND(a, b); y = MUX(s, x, n)',
    ],
    [
      'verilog',
      'module m(input s, a, b, output y); wire [1:0] w; assign w = {s, a} & {2{b}}; or (y, w[0], w[1]); endmodule',
      'o = OR(s, a); y = AND(o, b)',
    ],
    [
      'verilog',
      'module m(input s, a, b, output y); \\$_MUX_ u (.A(a), .B(b), .S(s), .Y(y)); endmodule',
      'y = MUX(s, b, a)',
    ],
    [
      'verilog',
      'module m(input s, a, b, output y); supply1 hi; c u (.o(y), .i({s, hi})); endmodule module c(i, o); input [0:1] i; output o; nand (o, i[0], i[1]); specify (i => o) = 1; endspecify endmodule',
      'y = NOT(s)',
    ],
  ])('%s: %s', (language, text, twin) => {
    expect(truthTable(read(lines(text), language))).toEqual(
      truthTable(bench(`INPUT(s); INPUT(a); INPUT(b); OUTPUT(y); ${twin}`)),
    );
  });

  test('of a hierarchical BLIF with a latch', () => {
    const twin = bench('INPUT(a); INPUT(b); OUTPUT(y); t = XOR(a, b); q = DFF1(t); n = NOT(a); y = OR(q, n)');
    const words = [1, 1, 3, 1, 2, 1, 0, 1];
    expect(outputTrace(read(SAMPLES.blif, 'blif'), words)).toEqual(outputTrace(twin, words));
  });

  test('of flip-flops with an enable and a reset', () => {
    const text =
      "module m(input clk, rst, en, d, output reg q = 1'b1); always @(posedge clk or posedge rst) if (rst) q <= 0; else if (en) q <= d; endmodule";
    const [rst, en, d] = [1, 2, 4];
    expect(outputTrace(read(text, 'verilog'), [0, en, d, en | d, 0, rst, 0]).join('')).toBe('1100100');
  });
});

test('each gate keeps its name and its place, and equal gates stay apart', () => {
  const text =
    verilog('wire \\n$1 , t;|  nand g1 (\\n$1 , a, b);|  nand g2 (t, a, b);|  cell_or u (.o(y), .p(t), .q(\\n$1 ));') +
    'module cell_or(o, p, q); output o; input p, q; or (o, p, q); endmodule';
  const netlist = read(text, 'verilog');
  const described = gatesOf(netlist).map((node) => [
    netlist.names[node],
    kindLabel(netlist.kind[node]),
    locate({ text }, spanOf(netlist, node).start).line,
  ]);
  expect(described.sort()).toEqual([
    ['n$1', 'NAND', 4],
    ['t', 'NAND', 5],
    ['y', 'OR', 6],
  ]);
  expect(netlist.outputs).toEqual([nodeNamed(netlist, 'y')]);
});

describe('a mistake is located and named', () => {
  test.each([
    ['bench', 'INPUT(a)|OUTPUT(y)|y = AND(a, nope)', 'undriven-net', '3:12', 'nope'],
    ['bench', 'INPUT(a)|OUTPUT(z)|y = NOT(a)', 'undriven-net', '2:8', 'z'],
    ['bench', 'INPUT(a)|OUTPUT(y)|y = NOT(a)|y = BUFF(a)', 'multiple-drivers', '4:1', 'y'],
    ['bench', 'INPUT(a)|OUTPUT(y)|y = AND(a, x)|x = NOT(y)', 'combinational-loop', '3:1', 'y -> x -> y'],
    ['bench', 'INPUT(a)|OUTPUT(y)|y = NOTT(a)', 'unknown-gate', '3:5', 'NOTT'],
    ['bench', 'INPUT(a)|OUTPUT(y)|y = NOT(a, a)', 'bad-connection', '3:5', 'NOT'],
    ['bench', 'INPUT(a)|OUTPUT(y)|y = AND(a a)', 'syntax', '3:11', "'a'"],
    ['blif', '.model m|.inputs a|.outputs y|.names a b y|11 1', 'undriven-net', '4:10', 'b'],
    ['blif', '.model m|.inputs a|.outputs y|.names a y|11 1', 'syntax', '5:1', '11'],
    ['blif', '.model m|.inputs a|.outputs y|.subckt gone i=a o=y', 'unknown-module', '4:9', 'gone'],
    ['pla', '.i 2|.o 1|1x 1', 'syntax', '3:1', 'x'],
    ['verilog', verilog('and (y, a, c);'), 'undriven-net', '3:12', 'c'],
    ['verilog', verilog('and (y, a, b)|or (z, a, b);'), 'syntax', '3:13', ';'],
    ['verilog', verilog('NAND2 u (y, a, b);'), 'unknown-module', '3:1', 'NAND2'],
    ['verilog', verilog('wire [1:0] w; buf (y, w[2]);'), 'bad-connection', '3:23', 'w'],
    [
      'verilog',
      verilog('c u (.o(y), .j(a));') + 'module c(input i, output o); not (o, i); endmodule',
      'bad-connection',
      '3:14',
      'j',
    ],
    ['verilog', verilog('not (y, a);|assign y = b;'), 'multiple-drivers', '4:8', 'y'],
    ['verilog', verilog('assign y = a + b;'), 'unsupported', '3:14', '+'],
    ['verilog', verilog('m again (a, b, y);'), 'bad-connection', '3:1', 'instantiates itself'],
    ['verilog', verilog('and g[1:0] (y, a, b);'), 'unsupported', '3:6', 'array of instances'],
    ['verilog', verilog('/* never closed'), 'syntax', '3:1', 'comment'],
  ])('%s: %j', (language, source, code, place, name) => {
    const text = lines(source);
    const { netlist, problems } = reading(text, language);
    const found = problems.map((problem) => {
      const { line, column } = locate({ text }, problem.span.start);
      return [problem.code, `${line}:${column}`, problem.message];
    });
    expect([netlist, found]).toEqual([undefined, [[code, place, expect.stringContaining(name)]]]);
  });
});

test.each([
  ['maxGates', 3, 'bench', SAMPLES.bench],
  ['maxNesting', 1, 'verilog', SAMPLES.verilog],
  ['maxNesting', 200, 'verilog', verilog(`assign y = ${'('.repeat(5000)}a${')'.repeat(5000)};`)],
])('the limit %s of %i is refused by name', (name, value, language, text) => {
  const { problems } = reading(text, language, { limits: { ...DEFAULT_LIMITS, [name]: value } });
  expect(problems).toEqual([
    expect.objectContaining({ code: 'limit', message: expect.stringContaining(`redoubt.limits.${name}`) }),
  ]);
});

describe.each(Object.entries(SAMPLES))('%s', (language, clean) => {
  const marked = `${language === 'verilog' ? '//' : '#'} naïve µ\n${clean}`;
  const withPlaces = (text) => {
    const netlist = read(text, language);
    return { ...netlist, spans: netlist.names.map((_, node) => locate({ text }, spanOf(netlist, node).start)) };
  };

  test.each([
    ['a byte-order mark', Buffer.from(`\uFEFF${marked}`)],
    ['UTF-16', Buffer.from(`\uFEFF${marked}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\uFEFF${marked}`, 'utf16le').swap16()],
    ['UTF-16 without a mark', Buffer.from(marked, 'utf16le')],
    ['Latin-1', Buffer.from(marked, 'latin1')],
    ['CRLF', Buffer.from(marked.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(marked.replaceAll('\n', '\r'))],
    ['no last line end', Buffer.from(marked.trimEnd())],
  ])('reads the same with %s', (_, bytes) => {
    expect(withPlaces(decodeText(bytes))).toEqual(withPlaces(marked));
  });

  test('that is damaged gives a design or a located error, never a crash', () =>
    fc.assert(
      fc.property(
        fc.array(
          fc.tuple(
            fc.nat(),
            fc.nat(12),
            fc.constantFrom('', '', '(', ')', ';', '[', '\\', '\n', '.', '9999999999', '`', "'", '{', '-', '\0'),
          ),
          { minLength: 1, maxLength: 3 },
        ),
        (edits) => {
          const text = edits.reduce(
            (now, [at, length, insert]) =>
              now.slice(0, at % now.length) + insert + now.slice((at % now.length) + length),
            clean,
          );
          const { netlist, problems } = reading(text, language);
          expect(netlist === undefined).toBe(!problems.every(isWarning));
          expect(
            problems.filter(({ span }) => !(span.start >= 0 && span.start <= span.end && span.end <= text.length)),
          ).toEqual([]);
        },
      ),
      { numRuns: 3 * fc.readConfigureGlobal().numRuns },
    ));
});

describe('BLIF as other tools write it', () => {
  const PART = '.model part|.inputs x|.outputs z|.names x z|0 1|.end|';
  const top = (body) => lines(`${PART}.model top|.inputs a|.outputs y|.subckt part x=a z=t|${body}|.end`);

  test('the top may come after its parts, and a name may outlive its net', () => {
    const netlist = read(top('.barbuf t y|.names gone u|1 1|.names u v|1 1'), 'blif');
    expect([netlist.name, truthTable(netlist)]).toEqual(['top', ['1', '0']]);
  });

  test.each([
    ['.names gone y|1 1', "nothing drives 'gone'"],
    ['.gate INV A=t Y=y', 'write a netlist of library cells as Verilog'],
    ['.subckt $_DFFSR_PPP_ Q=y', "in Yosys, run 'techmap; async2sync'"],
    ['.subckt $_DFFE_PP_ C=a D=t Q=y', "the pin E of '$_DFFE_PP_' is not connected"],
  ])('%s is refused', (body, message) => {
    expect(reading(top(body), 'blif').problems.at(0).message).toContain(message);
  });
});
