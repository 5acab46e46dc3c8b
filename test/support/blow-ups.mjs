// Small files that would take for ever, or all memory. Each has the limit that must refuse it.
const module_ = (body, header = 'input [7:0] a, output reg [7:0] y') =>
  `module m #(parameter N = 1000000000) (${header});\n${body}\nendmodule\n`;
const wires = (body) => module_(body, 'input [7:0] a, output [7:0] y');
const doubling = (first, next, levels = 40) =>
  [first, ...Array.from({ length: levels }, (_, at) => next(at + 1, at))].join('\n');

const RTL = {
  'a generate loop of a billion': [
    'maxLoopSteps',
    wires('genvar i; for (i = 0; i < 1000000000; i = i + 1) begin : g wire w = a[0]; end\nassign y = a + 1;'),
  ],
  'a generate loop up to a parameter': [
    'maxLoopSteps',
    wires('genvar i; for (i = 0; i < N; i = i + 1) begin : g wire w = a[0]; end\nassign y = a + 1;'),
  ],
  'generate loops within each other': [
    'maxLoopSteps',
    wires(
      'genvar i, j, k; for (i = 0; i < 1000; i = i + 1) for (j = 0; j < 1000; j = j + 1) for (k = 0; k < 1000; k = k + 1) begin : g wire w = a[0]; end\nassign y = a + 1;',
    ),
  ],
  'a generate loop that stands still': [
    'maxLoopSteps',
    wires('genvar i; for (i = 0; i < 8; i = i + 0) begin : g wire w = a[0]; end\nassign y = a + 1;'),
  ],
  'a for loop of a billion': [
    'maxLoopSteps',
    module_('integer i; always @* begin y = 0; for (i = 0; i < N; i = i + 1) y = y ^ a; end'),
  ],
  'a for loop whose counter wraps': [
    'maxLoopSteps',
    module_('reg [2:0] i; always @* for (i = 0; i < 8; i = i + 1) y[i] = ~a[i];'),
  ],
  'a repeat of a billion': ['maxLoopSteps', module_('always @* begin y = 0; repeat (N) y = y ^ a; end')],
  'an endless while in a function': [
    'maxLoopSteps',
    wires(
      'function integer f(input integer n); begin f = 0; while (n > 0) f = f + 1; end endfunction\nlocalparam K = f(1); assign y = a + K;',
    ),
  ],
  'an endless while in a block': ['maxLoopSteps', module_('always @* begin y = a; while (1) y = ~y; end')],
  'an endless recursion of a constant': [
    'maxNesting',
    wires(
      'function automatic integer f(input integer n); f = f(n + 1); endfunction\nlocalparam K = f(1); assign y = a + K;',
    ),
  ],
  'an endless recursion of logic': [
    'maxNesting',
    wires('function automatic [7:0] f(input [7:0] n); f = f(~n); endfunction\nassign y = f(a);'),
  ],
  'a vector of a billion bits': ['maxGates', wires('wire [N-1:0] w = a;\nassign y = w[7:0] + 1;')],
  'a vector of ten million bits': ['maxGates', wires('wire [N/100-1:0] w = a;\nassign y = ^(w + 1);')],
  'a replication of a billion': ['maxGates', wires('assign y = ^{N{a}} + 1;')],
  'a literal of a billion bits': ['maxGates', wires("assign y = a + 1000000000'd1;")],
  'an array of a billion nets': ['maxGates', wires('wire [7:0] w [0:N]; assign w[0] = a;\nassign y = w[0] + 1;')],
  'an array of a billion instances': [
    'maxLoopSteps',
    `${wires('leaf u [N-1:0] (a[0]);\nassign y = a + 1;')}module leaf(input a); endmodule\n`,
  ],
  'a module within itself': ['maxNesting', wires('m #(N + 1) u (a + 1, y);')],
  'a module twice within itself': ['maxNesting', wires('wire [7:0] w; m #(N + 1) u (a + 1, w); m #(N + 2) v (w, y);')],
  'RTL modules that double': [
    'maxGates',
    doubling(
      'module m0(input a, output y); assign y = a + 1; endmodule',
      (n, p) => `module m${n}(input a, output y); wire w; m${p} u(a, w); m${p} v(w, y); endmodule`,
    ),
  ],
};

export const BLOW_UPS = {
  'an endless macro': { limit: 'maxNesting', files: { 'm.v': '`define A `A\nmodule m; `A endmodule\n' } },
  'an endless macro that doubles': {
    limit: 'maxFileMegabytes',
    files: { 'm.v': '`define A(x) `A(x x)\nmodule m; `A(a) endmodule\n' },
  },
  'macros that double': {
    limit: 'maxFileMegabytes',
    files: {
      'm.v': `${doubling('`define A0 x', (n, p) => `\`define A${n} \`A${p} \`A${p}`)}\nmodule m; \`A40 endmodule\n`,
    },
  },
  'includes that double': {
    limit: 'maxFileMegabytes',
    files: Object.fromEntries(
      Array.from({ length: 40 }, (_, at) => [`m${at}.v`, at < 39 ? `\`include "m${at + 1}.v"\n`.repeat(2) : '']),
    ),
  },
  'an include cycle': {
    limit: 'maxNesting',
    files: { 'm.v': '`include "a.vh"\n', 'a.vh': '`include "b.vh"\n', 'b.vh': '`include "a.vh"\n' },
  },
  'gate modules that double': {
    limit: 'maxGates',
    files: {
      'm.v': doubling(
        'module m0(input a, output y); not (y, a); endmodule',
        (n, p) => `module m${n}(input a, output y); wire w; m${p} u(a, w); m${p} v(w, y); endmodule`,
      ),
    },
  },
  'BLIF models that double': {
    limit: 'maxGates',
    files: {
      'm.blif': doubling(
        '.model m0\n.inputs a\n.outputs y\n.names a y\n0 1\n.end',
        (n, p) => `.model m${n}\n.inputs a\n.outputs y\n.subckt m${p} a=a y=w\n.subckt m${p} a=w y=y\n.end`,
      )
        .split(/(?<=\.end)\n/)
        .reverse()
        .join('\n'),
    },
  },
  'a bus of ten million gates': {
    limit: 'maxGates',
    files: { 'm.v': 'module m(input [9999999:0] a, output [9999999:0] y); assign y = ~a; endmodule\n' },
  },
  'a supply of a billion bits': {
    limit: 'maxGates',
    files: { 'm.v': 'module m(output y); supply0 [999999999:0] s; buf (y, s[0]); endmodule\n' },
  },
  'a PLA of a billion inputs': { limit: 'maxGates', files: { 'm.pla': '.i 1000000000\n.o 1\n.e\n' } },
  ...Object.fromEntries(
    Object.entries(RTL).flatMap(([name, [limit, text]]) =>
      ['v', 'sv'].map((ending) => [`${name} (.${ending})`, { limit, files: { [`m.${ending}`]: text } }]),
    ),
  ),
};
