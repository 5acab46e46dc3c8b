import { describe, expect, test } from 'vitest';
import { rowsOf } from '../../server/src/formats/workload/cells.ts';
import { disagreement } from '../../server/src/analysis/replay-check.ts';
import { listsChances } from '../../server/src/formats/workload/read-chances.ts';
import { bench, read } from '../support/designs.ts';
import { readRtl } from '../support/rtl.ts';
import { chances, dump, refusalOf, table, vectorsOf } from '../support/workloads.ts';

const GATES = read(
  'module m(input [3:0] a, input s, output y); wire n; and (n, a[0], a[1], a[2], a[3]); xor (y, n, s); endmodule',
  'verilog',
);
const CLOCKED = read(
  `module m(input clk, input rst_n, input [1:0] d, output reg q); wire n; xor (n, d[0], d[1], q);
   always @(posedge clk or negedge rst_n) if (!rst_n) q <= 0; else q <= n; endmodule`,
  'verilog',
);

const scope = (name, ...parts) => `$scope module ${name} $end\n${parts.join('')}$upscope $end\n`;
const wire = (width, code, name) => `$var wire ${width} ${code} ${name} $end\n`;
/** `changes` has a comma for each line end. */
const vcd = (header, changes) =>
  `$timescale 1ns $end\n${header}$enddefinitions $end\n${changes.replaceAll(', ', '\n')}\n`;
const GATE_PORTS = wire(4, '!', 'a [3:0]') + wire(1, '#', 's') + wire(1, '$', 'y');
const CLOCKED_PORTS = wire(1, 'c', 'clk') + wire(1, 'r', 'rst_n') + wire(2, 'd', 'd[1:0]') + wire(1, 'q', 'q');
const PLAIN = vcd(
  scope('tb', GATE_PORTS),
  '#0, $dumpvars, bx !, x#, $end, #5, b1 !, 0#, 0$, #10, b1111 !, 1$, #15, 1#, 0$',
);
const clocked = (changes) => dump(CLOCKED, vcd(scope('tb', CLOCKED_PORTS), changes));

describe('a VCD', () => {
  test('gives a combinational design each settled change of its inputs', () => {
    expect(vectorsOf(dump(GATES, PLAIN).trace)).toEqual(['00010', '11110', '11111']);
    const glitchy = vcd(scope('tb', GATE_PORTS), '#0, b0 !, 0#, #1, 1#, 0#, 1$, #2, b11 !, #2, b10 !, #3');
    expect(vectorsOf(dump(GATES, glitchy).trace)).toEqual(['00000', '00100']);
  });

  test('is sampled just before the clock edge, and cycles in reset do not count', () => {
    const { trace } = clocked(
      '#0, 1c, 0r, b0 d, #1, 0c, #2, 1c, 1r, b1 d, #3, 0c, #4, b10 d, 1c, #5, 0c, b11 d, #6, 1c',
    );
    expect([vectorsOf(trace), trace.summary.cycles]).toEqual([['101', '111'], 3]);
  });

  test('keeps the last value through x and z, and extends short values', () => {
    const { trace } = dump(GATES, vcd(scope('tb', GATE_PORTS), '#0, b1010 !, 1#, #1, bz1 !, #2, b0x !, #3, B1 !, Z#'));
    expect(vectorsOf(trace)).toEqual(['10101', '10111', '00011', '00011']);
    expect(trace.summary.notes).toEqual(["where the workload has x or z on 'a', 's', the last 0 or 1 is taken"]);
  });

  test('skips what $dumpoff leaves out, and says so', () => {
    const off = '$dumpoff, xc, xr, bx d, $end, #9, $dumpon, 1c, 1r, b10 d, $end';
    const { trace } = clocked(`#0, 0c, 1r, b1 d, #1, 1c, #2, 0c, #3, ${off}, #10, 0c, #11, 1c`);
    expect(vectorsOf(trace)).toEqual(['101', '110']);
    expect(trace.summary.notes.join()).toContain('after $dumpoff');
  });

  test('follows an asynchronous reset between two edges, and finds outputs that the design does not give', () => {
    const run = (q) =>
      clocked(`#0, 0c, 1r, b1 d, 0q, #1, 1c, 1q, #2, 0c, 0r, ${q}q, #3, 1r, b0 d, #4, 1c, #5, 0c, #6, 1c`);
    expect(disagreement(CLOCKED, run(0))).toBeUndefined();
    expect(disagreement(CLOCKED, run(1))).toEqual({ cycles: 3, wrong: 2, time: 4, output: 0 });
  });

  test('may have its inputs and the edge that takes them in one dump', () => {
    const reading = clocked('#0, 0c, 1r, b0 d, 0q, #1, 1c, b1 d, 1q, #2, 0c, #3, 1c, 0q, #4, 0c, #5, 1c, b0 d');
    expect(disagreement(CLOCKED, reading)).toBeUndefined();
  });

  test('may have aliases, a bus bit by bit, long codes, reals and comments', () => {
    const bits = [0, 1, 2].map((bit) => wire(1, `a_long_code_${bit}`, `a [${bit}]`)).join('');
    const header = scope('tb', bits, wire(1, 'both', '\\a[3]'), wire(1, 'both', 's'), '$var real 64 % t $end\n');
    const changes =
      '#0, 1a_long_code_0 0a_long_code_1, b0 a_long_code_2, $comment 1both $end, 0both, r1.5 %, #1, 1both';
    expect(vectorsOf(dump(GATES, vcd(header, changes)).trace)).toEqual(['00010', '10011']);
  });

  test('gives BENCH its clock, and its bits from a bus', () => {
    const design = bench('INPUT(d[0]); INPUT(d[1]); OUTPUT(q); n = AND(d[0], d[1]); q = DFF(n)');
    const text = vcd(scope('tb', CLOCKED_PORTS), '#0, 0c, b1 d, #1, 1c');
    expect(vectorsOf(dump(design, text).trace)).toEqual(['10']);
    expect(refusalOf(() => dump(design, text.replace('clk', 'tick')))).toContain('lacks a clock; name it with --clock');
    expect(vectorsOf(dump(design, text.replace('clk', 'tick'), { clock: 'tick' }).trace)).toEqual(['10']);
  });

  test('may have an array word by word, but not a struct member by member', async () => {
    const { netlist } = await readRtl({
      'm.sv':
        'module m(input logic w [3], input logic [1:0] a [2], input logic [1:0][1:0] p, output y); assign y = w[0] ^ a[0][0] ^ p[0][0]; endmodule',
    });
    const arrays =
      ['w[0]', 'w[1]', 'w[2]'].map((name, at) => wire(1, `w${at}`, name)).join('') +
      wire(2, 'a0', 'a[0] [1:0]') +
      wire(2, 'a1', 'a[1] [1:0]');
    const changes = '#0, 1w0, 0w1, 0w2, b10 a0, b00 a1, b01 p0, b00 p1';
    const words = wire(2, 'p0', 'p[0] [1:0]') + wire(2, 'p1', 'p[1] [1:0]');
    expect(vectorsOf(dump(netlist, vcd(scope('tb', arrays, words), changes)).trace)).toEqual(['100' + '1000' + '0001']);
    const members = scope('p', wire(2, 'p0', 'low'), wire(2, 'p1', 'high'));
    expect(refusalOf(() => dump(netlist, vcd(scope('tb', arrays, members), changes)))).toContain(
      "'p' member by member",
    );
  });

  test('is matched by scope', () => {
    const other = wire(4, 'A', 'a [3:0]') + wire(1, 'S', 's') + wire(1, 'Y', 'y');
    const changes = '#0, b1 !, 0#, b10 A, 1S';
    const two = vcd(scope('tb', scope('u0', GATE_PORTS), scope('u1', other)), changes);
    expect(refusalOf(() => dump(GATES, two))).toContain("name one of 'tb.u0', 'tb.u1' with --workload-scope");
    expect(vectorsOf(dump(GATES, two, { scope: 'u1' }).trace)).toEqual(['00101']);
    expect(refusalOf(() => dump(GATES, two, { scope: 'u2' }))).toBe(
      "run.vcd has no scope 'u2'; it has 'tb.u0', 'tb.u1'",
    );
    expect(dump(GATES, vcd(scope('tb', other, scope('dut', GATE_PORTS)), changes)).trace.summary.scope).toBe('tb.dut');
  });

  test('says which inputs it does not drive, and draws those at random', () => {
    const { trace } = dump(GATES, vcd(scope('tb', GATE_PORTS), '#0, b11 !, z#'));
    expect([trace.summary.undriven, trace.isExact]).toEqual([['s'], false]);
    expect(new Set(vectorsOf(trace))).toEqual(new Set(['00110', '00111']));
  });

  test.each([
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['a byte-order mark and no last line end', (text) => `\uFEFF${text.trimEnd()}`],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['no $end after $dumpvars', (text) => text.replace('x#\n$end', 'x#')],
    ['one line', (text) => text.replaceAll('\n', ' ')],
  ])('reads the same with %s', (_, saved) => {
    expect(dump(GATES, saved(PLAIN)).trace.id).toBe(dump(GATES, PLAIN).trace.id);
  });

  test('is read across the ends of its buffer, and sampled within a limit', () => {
    const steps = Array.from(
      { length: 300_000 },
      (_, time) => `#${time}\r\nb${time < 200_000 ? 1 : 1111} !\r\n${time % 2}#`,
    );
    const text = vcd(scope('tb', GATE_PORTS), steps.join('\r\n'));
    const { trace } = dump(GATES, text, { maxCycles: 3000 });
    expect([trace.summary.cycles, trace.isExact]).toEqual([300_000, false]);
    expect(vectorsOf(trace).filter((vector) => vector.startsWith('1111')).length / 3000).toBeCloseTo(1 / 3, 1);
    expect(refusalOf(() => dump(GATES, `${text}?\n`))).toMatch(/^900008:1: the VCD is damaged at '\?'/);
  });

  test.each([
    ['', '1:1: the VCD is empty'],
    ['INPUT(a)', "1:1: this is no VCD: expected a keyword such as $var, found 'INPUT(a)'"],
    [PLAIN.slice(0, PLAIN.indexOf('[3:0]')), '3:15: the VCD is truncated: it ends inside $var'],
    [PLAIN.slice(0, PLAIN.indexOf('$endd')), 'truncated: it ends before $enddefinitions'],
    [PLAIN.slice(0, PLAIN.indexOf('x#')), 'truncated: it ends inside $dumpvars'],
    [PLAIN.slice(0, PLAIN.indexOf('11 !')), "18:1: the VCD is truncated: it ends in the middle of 'b11'"],
    [PLAIN.slice(0, -2), "truncated: it ends in the middle of '0'"],
    [PLAIN.slice(0, PLAIN.indexOf('5\n1#')), "truncated: it ends in the middle of '#1'"],
    [PLAIN.replace('1#', '1&'), "21:1: the VCD is damaged at '1&': no $var declares this code"],
    [PLAIN.replace('b1111', 'b11111'), 'expected a value of at most 4 bits'],
    [PLAIN.replace('b1111', 'b1211'), 'expected the digits 0, 1, x and z'],
    [PLAIN.replace('4 ! a [3:0]', '8 ! a [7:0]'), "3:1: run.vcd does not match the design 'm': 'a' has 8 bits"],
    [
      PLAIN.replace(' a ', ' b ').replace(' s ', ' t '),
      "does not match the design 'm': the nearest, the scope 'tb', lacks 'a', 's'",
    ],
    [PLAIN.replace('wire 4', 'port [3:0]'), 'this is an extended VCD'],
    [vcd(scope('tb', GATE_PORTS), '#0'), "no value for any input in the scope 'tb'"],
  ])('refusal %#', (text, message) => {
    expect(refusalOf(() => dump(GATES, text))).toContain(message);
  });

  test('needs a clock edge out of reset', () => {
    expect(refusalOf(() => clocked('#0, 0c, 1r, b0 d, #9'))).toContain('has no clock edge');
    expect(refusalOf(() => clocked('#0, 0c, 0r, b0 d, #1, 1c'))).toContain(
      "never takes the design out of its reset by 'rst_n'",
    );
  });
});

describe('a table', () => {
  test.each([
    [
      'a,b\n""1,0',
      [
        ['a', 'b'],
        ['""1', '0'],
      ],
    ],
    [
      'a b\n| |\n1 0',
      [
        ['a', 'b'],
        ['1', '0'],
      ],
    ],
  ])('%j loses no text after quotes, and has no row without cells', (text, rows) => {
    expect(Array.from(rowsOf({ text }), (row) => row.map((cell) => cell.text))).toEqual(rows);
  });

  test.each([
    'a,s\n0011,1\n1010,0',
    '# a comment\n\ns a\n1 3\n0 10 // another\n',
    '"cycle";"a[3:0]";"s";"y";\r\n0;0x3;1;1;\r\n;;;;\r\n1;4\'hA;0;0;',
    'a[3]\ta[2]\ta[1]\ta[0]\ts\n0\t0\t1\t1\t1\n1\tx\t1\t0\t0',
    'a, s\n0b11, 1\n-6, 0',
    'cycle,a,s,Remarks\n-,-,-,-\n#DIV/0!,3,1,first\n1,10,0',
    '```csv\nA,S\n3.0,1.0\n10.0,0.0\n```',
    '00111\n10100',
    '0011 1\n1010 0',
  ])('%j', (text) => {
    expect(listsChances({ path: 'run.txt', text })).toBe(false);
    expect(vectorsOf(table(GATES, text))).toEqual(['00111', '10100']);
  });

  test('may have numbers for names', () => {
    expect(vectorsOf(table(bench('INPUT(1); INPUT(2); OUTPUT(3); 3 = AND(1, 2)'), '2 1\n1 0'))).toEqual(['01']);
  });

  test.each([
    ['a,t\n0,0', "1:3: 'm' has no port 't'; its inputs are 'a', 's'"],
    ['Run 5,\na,s\n1,0', 'a title or a note needs a # before it'],
    ['a,s\n1.01E+03,0', 'may have lost digits in a spreadsheet'],
    ['a,s\n1.000,0', "expected a value for 'a'"],
    ['a,s\n16,0', "2:1: '16' does not fit the 4 bits of 'a'"],
    ['a,s\n1,yes', "2:3: expected a value for 's'"],
    ['a,s\n1', '2:1: expected 2 values'],
    ['a,a[0]\n1,1', "1:3: 'a[0]' has a column already"],
    ['a,s\n1010,0\n10,1', "3:1: 'a' has the binary value 1010, but 10 has not 4 digits"],
    ['0011', '1:1: expected 5 bits'],
    ['a,s\n', 'the workload has no vectors'],
  ])('refuses %j', (text, message) => {
    expect(refusalOf(() => table(GATES, text))).toContain(message);
  });
});

describe('a list of probabilities', () => {
  test.each([
    'a[0] 0.25\na 0.9',
    'a = 90 %\na[0]: .25',
    'input;probability\na;0,9\na[0];0,25',
    'name,p\n"a",0.9\n"a[0]",25%',
    'Run 5,,\nProbability,note,Input\n0.9,busy,A\n2.5E-01,,a[0]',
    '{ "a": 0.9, "a[0]": 0.25 }',
    '{ "version": 1, "probabilities": { "a": 0.9, "a[0]": 0.25 } }',
  ])('%j', (text) => {
    expect(listsChances({ path: 'run.txt', text })).toBe(true);
    expect(chances(GATES, text)).toMatchObject({ chances: [0.9, 0.9, 0.9, 0.25, 0.5], summary: { undriven: ['s'] } });
  });

  test.each([
    ['a NaN\ns 0.5', "1:3: expected a probability from 0 to 1, found 'NaN'"],
    ['a 1.5', "1:3: expected a probability from 0 to 1, found '1.5'"],
    ['a 0.5\ny 0.5', "2:1: 'm' has no input 'y'"],
    ['a 0.5\na 0.6', "2:1: 'a' has a probability already"],
    ['{ "version": 2, "probabilities": {} }', 'needs a newer Redoubt'],
  ])('refuses %j', (text, message) => {
    expect(refusalOf(() => chances(GATES, text))).toContain(message);
  });
});

test('a word of an array may have its index in round brackets, as Verilator writes it', async () => {
  const { netlist } = await readRtl({
    'm.sv': 'module m(input [1:0] a [0:1], output y); assign y = a[0] < a[1]; endmodule',
  });
  const text = vcd(scope('tb', wire(2, '!', 'a(0) [1:0]'), wire(2, '#', 'a(1) [1:0]')), '#0, b1 !, b10 #');
  expect(vectorsOf(dump(netlist, text).trace)).toEqual(['0110']);
});
