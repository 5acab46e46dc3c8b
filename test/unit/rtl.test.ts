import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { analyze } from '../../server/src/analysis/analyze.ts';
import { moduleGroups, registerGroups, statementGroups } from '../../server/src/analysis/groups.ts';
import { sum } from '../../server/src/analysis/intervals.ts';
import { figuresOf } from '../../server/src/analysis/susceptibility.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { kindLabel } from '../../server/src/netlist/kind.ts';
import { sitesOf, spanOf } from '../../server/src/netlist/netlist.ts';
import { nodeNamed } from '../support/designs.ts';
import { endValues, everyVector, outputTrace, truthTable } from '../support/naive.ts';
import { readRtl } from '../support/rtl.ts';

const kinds = (netlist) => sitesOf(netlist).map((site) => kindLabel(netlist.kind[site]));
const portsOf = ({ ports }) => ports.map(({ name, direction }) => `${direction} ${name}`);

describe.each(['v', 'sv'])('in a .%s file', (extension) => {
  const read = (text, spec, limits) => readRtl({ [`a.${extension}`]: text }, spec, limits);

  test('three copies of a register, and of its logic, stay three', async () => {
    const { netlist, flipFlops } = await read(`module m(input clk, d, e, output y);
      reg a, b, c;
      always @(posedge clk) begin a <= d ^ e; b <= d ^ e; c <= d ^ e; end
      assign y = a & b | b & c | a & c;
    endmodule`);
    expect([flipFlops, kinds(netlist).filter((kind) => kind === 'XOR').length]).toEqual([['a', 'b', 'c'], 3]);
  });

  test('constants fold and dead logic goes, unless it is to be kept', async () => {
    const { netlist, flipFlops } = await read(`module m #(parameter ON = 0) (input clk, a, b, c, output y);
      reg dead; (* keep *) reg spare; wire off = ON;
      always @(posedge clk) begin dead <= a ^ b; spare <= a; end
      assign y = off ? dead : ~(a & b & c);
    endmodule`);
    expect([flipFlops, kinds(netlist).sort()]).toEqual([['spare'], ['DFF', 'NAND']]);
  });

  test('a flip-flop has the name and place of its register, and a gate those of its expression', async () => {
    const { netlist, flipFlops, placeOf } = await read(
      '`define ID(x) x\nmodule m(input clk, input [1:0] a, output [3:2] alias_q, output y);\r\n\treg [3:2] q;\n' +
        'always @(posedge clk) q <= a; assign alias_q = q;\n/* größe 😀 */ assign y = `ID(a[0]) & (a[1] ^ q[2]);\nendmodule',
    );
    const places = sitesOf(netlist).map((site) => `${netlist.names[site]} ${placeOf(spanOf(netlist, site))}`);
    expect(flipFlops).toEqual(['q[3]', 'q[2]']);
    expect(places).toEqual(expect.arrayContaining([`q[2] a.${extension}:3:12`, `y$xor a.${extension}:5:40`]));
  });

  test('a bit of an array has its word and its place in the word', async () => {
    const { netlist, flipFlops } =
      await read(`module m #(parameter N = 2) (input clk, rst, input [1:0] d, output [1:0] y, z);
      reg [1:0] a [1:N]; reg [N-1:0][1:0] p;
      always @(posedge clk or posedge rst) if (rst) begin a[1] <= 1; a[2] <= 2; p <= 4'b0111; end else begin a[1] <= d; a[2] <= a[1]; p <= {p[0], d}; end
      assign y = a[2], z = p[1];
    endmodule`);
    expect(flipFlops.map((name, at) => `${name}=${netlist.flipFlops[at].resets[0].value}`).join(' ')).toBe(
      'a[1][1]=0 a[1][0]=1 a[2][1]=1 a[2][0]=0 p[0][1]=1 p[0][0]=1 p[1][1]=0 p[1][0]=1',
    );
  });

  test('a bit that an asynchronous reset leaves out holds during it', async () => {
    const { netlist } = await read(`module m(input clk, rst, output reg [1:0] y = 0);
      always @(posedge clk or posedge rst) if (rst) y[0] <= 0; else y <= y + 1; endmodule`);
    expect(outputTrace(netlist, [0, 0, 0, 1, 0, 0])).toEqual(['00', '01', '10', '10', '10', '11']);
  });

  test('tri-state primitives share a net', async () => {
    const { netlist } = await read('module m(input e, a, b, output y); bufif1 (y, a, e); bufif0 (y, b, e); endmodule');
    expect(truthTable(netlist).join('')).toBe('00011011');
  });

  test('a word past the end of a table reads as 0', async () => {
    const { netlist } = await read(`module m(input [1:0] i, output [1:0] y);
      wire [1:0] t [0:2]; assign t[0] = 1, t[1] = 2, t[2] = 3; assign y = t[i]; endmodule`);
    expect(truthTable(netlist)).toEqual(['01', '11', '10', '00']);
  });

  test('ports keep their order and ranges, and parameters can be set', async () => {
    const text = 'module m #(parameter W = 2) (output [0:W-1] z, input [W:1] b, input a); assign z = b + a; endmodule';
    const { netlist } = await read(text, { parameters: { W: "4'd3" } });
    expect(netlist.ports.map(({ name, range }) => [name, range])).toEqual([
      ['z', { left: 0, right: 2 }],
      ['b', { left: 3, right: 1 }],
      ['a', undefined],
    ]);
    await expect(read(text, { parameters: { X: '1' } })).rejects.toThrow("no parameter 'X'; it has W");
  });

  test('a black box has free outputs and observed inputs', async () => {
    const text =
      'module m(input clk, a, b, output y); wire [1:0] q; box #(.N(2)) u(.clk(clk), .d(a & b), .q(q)); assign y = ^q; endmodule';
    expect((await read(text)).messages).toEqual([expect.stringMatching(/:1:52 unknown-module: .*--blackbox box$/)]);
    const { netlist, messages } = await read(text, { blackboxes: ['box'] });
    expect(portsOf(netlist).slice(4).sort()).toEqual(['input u.q', 'output u.d']);
    expect(messages).toEqual([expect.stringMatching(/simplified: a black box.*'u'/)]);
  });

  test('a large memory is a black box, and says so', async () => {
    const text = `module m(input clk, we, input [2:0] a, input [3:0] d, output [3:0] q);
      reg [3:0] ram [0:7]; always @(posedge clk) if (we) ram[a] <= ~d; assign q = ram[a]; endmodule`;
    expect((await read(text)).flipFlops).toHaveLength(32);
    const { flipFlops, messages } = await read(text, {}, { maxMemoryBits: 16 });
    expect([flipFlops, messages]).toEqual([[], [expect.stringMatching(/simplified: a memory over.*'ram'/)]]);
  });

  test('an inout is an input, a value and an enable', async () => {
    const { netlist } = await read(
      "module m(input e, d, inout pad, output y); assign pad = e ? d : 1'bz; assign y = pad; endmodule",
    );
    expect(portsOf(netlist).slice(2)).toEqual(['input pad', 'output y', 'output pad$out', 'output pad$enable']);
    expect(truthTable(netlist)).toEqual(['000', '001', '000', '111', '100', '001', '100', '111']);
  });

  test.each([
    ['assign y = a + typo;', /:2:16 elaboration: .*'typo'/],
    ['assign y = a +;', /:2:15 syntax: expected expression/],
    ['assign y = a + 1;\nassign y = ~a;', /:3:8 (multiple-drivers|elaboration): .*'y(\[\d\])?'/],
    [
      'reg r; always @(posedge a[0]) r <= a[1];\nalways @(posedge a[0]) r <= ~a[1]; assign y = r + 1;',
      /:3:24 (multiple-drivers|elaboration): .*'r'/,
    ],
    ['wire [1:0] t = y + a;\nassign y = t - 1;', /:[23]:\d+ combinational-loop: .*'[ty]\[0\]'/],
    ['inner u(.i(a), .typo(y));', /:2:17 (bad-connection|elaboration): .*'typo'/],
    ['reg r; always begin @(posedge a[0]) r <= a[1]; end assign y = r;', /:2:21 unsupported: a block that waits/],
    ['reg r; always @(posedge a[0] or negedge n) if (n) r <= 0; else r <= r + 1;', /:2:44 unsupported: the reset 'n'/],
    ['inner #(.TYPO(1)) u(a, y);', /:2:10 .*'TYPO'/],
    ['tri1 w; assign y = a + w;', /:2:1 unsupported: 'tri1'/],
    ['`BAD', /:2:1 elaboration: .*'hidden'/],
  ])('%j gets one located error', async (body, message) => {
    const inner = 'module inner(input [1:0] i, output [1:0] o); assign o = -i; endmodule';
    const { netlist, messages } = await read(`module a(input [1:0] a, output [1:0] y);\n${body}\nendmodule\n${inner}`, {
      defines: { BAD: 'assign y = hidden + 1;' },
    });
    expect([netlist, messages]).toEqual([undefined, [expect.stringMatching(message)]]);
  });
});

describe('a project', () => {
  const TOP = '`include "w.vh"\nmodule top(input [`W-1:0] a, output [`W-1:0] y); sub u(a, y); endmodule';
  const SUB = 'module sub(input [1:0] a, output [1:0] y); assign y = a + pkg::STEP; endmodule';
  const FILES = {
    'top.v': TOP,
    'w.vh': '`define W 2',
    'other name.sv': SUB,
    'pkg.sv': 'package pkg; localparam STEP = 1; endpackage',
    'broken.v': 'module broken(; `nothing',
    'top_tb.v': 'module top_tb; top dut(); initial #5 $finish; endmodule',
  };

  test('finds includes, modules and packages beside the file, and reads nothing else', async () => {
    const { netlist, sources } = await readRtl(FILES);
    expect(sources.map(({ path }) => path)).toEqual(['top.v', 'w.vh', 'other name.sv', 'pkg.sv']);
    expect(truthTable(netlist)).toEqual(['01', '11', '10', '00']);
  });

  test('is not taken over by a testbench that is named too', async () => {
    expect((await readRtl(FILES, { files: ['top_tb.v', 'top.v'] })).netlist.name).toBe('top');
  });

  test('has its errors in the file that holds them', async () => {
    const { messages } = await readRtl({ ...FILES, 'w.vh': '`define W 2\n\n  localparam P = ;' });
    expect(messages).toEqual([expect.stringMatching(/^w.vh:3:18 syntax/)]);
  });

  test('names a character that Verilog does not have', async () => {
    const { messages } = await readRtl('module m(input [1:0] a, output [1:0] y); assign y = a + 2’d1; endmodule');
    expect(messages).toEqual([expect.stringMatching(/^design.v:1:58 syntax: .* '’' \(U\+2019\)/)]);
  });

  test('loads a memory from a file', async () => {
    const text =
      'module m(input [1:0] a, output [3:0] y); reg [3:0] rom [0:3]; initial $readmemh("data/t.v1.hex", rom); assign y = rom[a]; endmodule';
    expect(truthTable((await readRtl({ 'm.v': text, [path.normalize('data/t.v1.hex')]: '1 2\n4 f' })).netlist)).toEqual(
      ['0001', '0100', '0010', '1111'],
    );
  });

  test('may use the keywords of SystemVerilog as names', async () => {
    const { netlist, placeOf } = await readRtl(
      'module m(input clk, output bit);\n  reg final = 1;\n  always @(posedge clk) final <= final + 1; assign bit = final; endmodule',
    );
    expect([outputTrace(netlist, [0, 0, 0]), placeOf(spanOf(netlist, nodeNamed(netlist, 'final')))]).toEqual([
      ['1', '0', '1'],
      'design.v:2:7',
    ]);
  });

  test('has shares that add up by module, register and statement', async () => {
    const design =
      await readRtl(`module top(input clk, input [1:0] a, output [1:0] y, z); leaf u(clk, a, y), v(clk, ~a, z); endmodule
      module leaf(input clk, input [1:0] d, output reg [1:0] q); always @(posedge clk) q <= q + d; endmodule`);
    const analysed = { ...design, ...(await analyze(design.netlist, {}, ON_THIS_THREAD)) };
    const [modules, registers, statements] = [moduleGroups, registerGroups, statementGroups].map((group) =>
      group(analysed),
    );
    expect(modules.map(({ name, instances }) => [name, instances])).toEqual([
      ['top', 1],
      ['leaf', 2],
    ]);
    expect(registers.map(({ name, sites }) => [name, sites]).sort()).toEqual([
      ['u.q', 2],
      ['v.q', 2],
    ]);
    expect(sum(modules.map(({ ownShare }) => ownShare))).toBeCloseTo(1, 9);
    expect(sum([...registers, ...statements].map(({ share }) => share))).toBeCloseTo(modules[1].share, 9);
  });
});

describe('a synchronous reset', () => {
  const counter = (name, test) => `module m(input clk, ${name}, output reg [3:0] n, output reg up);
    always @(posedge clk) if (${test}) begin n <= 0; up <= 1; end else n <= n + 1; endmodule`;
  const probabilities = async (text, spec) => {
    const { netlist } = await readRtl(text, spec);
    const { susceptibility } = await analyze(netlist, {}, ON_THIS_THREAD);
    return ['n[3]', 'up'].map((name) =>
      Number(figuresOf(susceptibility, nodeNamed(netlist, name)).probability.toFixed(1)),
    );
  };

  test('is inferred with its level, applied, and then held off', async () => {
    expect(await probabilities(counter('rst', 'rst'))).toEqual([0.5, 1]);
    expect(await probabilities(counter('reset', '!reset'))).toEqual([0.5, 1]);
  });

  test('is not any input that clears, and can be named or denied', async () => {
    expect((await probabilities(counter('first', 'first')))[0]).toBe(0);
    expect(await probabilities(counter('init', '!init'), { resets: ['init'] })).toEqual([0.5, 1]);
    expect((await probabilities(counter('rst', 'rst'), { resets: ['none'] }))[0]).toBe(0);
    await expect(readRtl(counter('rst', 'rst'), { resets: ['typo'] })).rejects.toThrow("'typo' is not a data input");
  });
});

test('a unique case makes no latch, and loses no default', async () => {
  const read = (first) =>
    readRtl({
      'm.sv': `module m(input [1:0] s, output logic y); always_comb begin ${first} unique case (s) 0: y = 0; 1: y = s[0] ^ s[1]; endcase end endmodule`,
    });
  expect(await read('')).toMatchObject({ flipFlops: [], messages: [expect.stringContaining('marked as full')] });
  const { netlist, messages } = await read('y = 1;');
  expect([truthTable(netlist), messages]).toEqual([['0', '1', '1', '1'], []]);
});

test.for([
  ['plain gates', 'wire t = p & g;'],
  ['a latch and a gate', 'reg held; always @* if (!p) held = g; wire t = p & held;'],
])('a clock that %s make of two inputs must be named', async ([, gating]) => {
  const text = `module m(input p, g, output reg q = 0); ${gating} always @(posedge t) q <= q + 1; endmodule`;
  expect((await readRtl(text)).messages).toEqual([expect.stringContaining('--clock')]);
  const { netlist, messages } = await readRtl(text, { clocks: ['p'] });
  expect([outputTrace(netlist, [1, 0, 1, 0]), messages]).toEqual([
    ['0', '1', '1', '0'],
    [expect.stringContaining('gated or divided')],
  ]);
});

test('the left instance of an array takes the left bits, whichever way its range runs', async () => {
  const { netlist } = await readRtl(`module leaf(input d, output q); assign q = ~d; endmodule
    module m(input [1:0] d, output [1:0] y, z); leaf u [1:0] (d, y); leaf v [1:2] (d, z); endmodule`);
  expect(netlist.outputs.map((node) => netlist.names[node])).toEqual(['u[1].q', 'u[0].q', 'v[1].q', 'v[2].q']);
});

test('a signed product is right at any width, and a wide result adds next to no gates', async () => {
  const gatesFor = async (bits) => {
    const { netlist } =
      await readRtl(`module m(input signed [2:0] a, input signed [3:0] b, output signed [${bits - 1}:0] y, z);
      assign y = a * b; assign z = a * -3; endmodule`);
    const signed = (digits) => BigInt.asIntN(digits.length, BigInt(`0b${digits.join('')}`));
    for (const vector of everyVector(7)) {
      const [a, b, found] = [signed(vector.slice(0, 3)), signed(vector.slice(3)), endValues(netlist, vector)];
      expect([found.slice(0, bits), found.slice(bits)].map(signed)).toEqual(
        [a * b, a * -3n].map((value) => BigInt.asIntN(bits, value)),
      );
    }
    return netlist.size;
  };
  const [, exact, wide] = [await gatesFor(5), await gatesFor(7), await gatesFor(32)];
  expect(wide).toBeLessThan(1.2 * exact);
});
