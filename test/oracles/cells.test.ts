// Each word-level cell against Yosys's own simulation model of it, run by Icarus.
import { expect, test } from 'vitest';
import { randomWords } from '../../server/src/engines/random.ts';
import { Kind } from '../../server/src/netlist/kind.ts';
import { BLASTERS } from '../../server/src/verilog/rtl/cells.ts';
import { Logic, ONE, ZERO } from '../../server/src/verilog/rtl/logic.ts';
import { sandbox } from '../support/cli.ts';
import { evaluate } from '../support/naive.ts';

const VECTORS = 48;
const WIDTHS = [
  [1, 1, 1],
  [4, 4, 4],
  [3, 5, 8],
  [7, 2, 3],
  [2, 3, 1],
  [9, 4, 12],
];
const UNARY = /^\$(pos|not|neg|reduce_\w+|logic_not)$/;
/** Debian's Yosys has no model of the first, and one of the second that loses bits. */
const OWN_MODELS = {
  $bwmux: '#(parameter WIDTH = 1) (input [WIDTH-1:0] A, B, S, output [WIDTH-1:0] Y); assign Y = S & B | ~S & A;',
  $bmux: `#(parameter WIDTH = 1, S_WIDTH = 1) (input [(WIDTH << S_WIDTH)-1:0] A, input [S_WIDTH-1:0] S, output [WIDTH-1:0] Y);
    assign Y = A[S * WIDTH +: WIDTH];`,
};

function shapes(type) {
  const selects = (sizes, parameters = () => ({})) =>
    [
      [1, 1],
      [3, 2],
      [4, 3],
    ].map(([w, n]) => ({ parameters: { WIDTH: w, ...parameters(n) }, ...sizes(w, n) }));
  const withSelects = (n) => ({ S_WIDTH: n });
  const special = {
    $mux: () => selects((w) => ({ A: w, B: w, S: 1, Y: w })),
    $bwmux: () => selects((w) => ({ A: w, B: w, S: w, Y: w })),
    $tribuf: () => selects((w) => ({ A: w, EN: 1, Y: w })),
    $pmux: () => selects((w, n) => ({ A: w, B: w * n, S: n, Y: w }), withSelects),
    $bmux: () => selects((w, n) => ({ A: w << n, S: n, Y: w }), withSelects),
    $demux: () => selects((w, n) => ({ A: w, S: n, Y: w << n }), withSelects),
  };
  const signs = /shift|pow/.test(type)
    ? [
        [0, 0],
        [0, 1],
        [1, 0],
        [1, 1],
      ]
    : [
        [0, 0],
        [1, Number(!/sh[lr]/.test(type))],
      ];
  return (
    special[type]?.() ??
    WIDTHS.flatMap(([A, B, Y]) =>
      signs.map(([A_SIGNED, B_SIGNED]) =>
        UNARY.test(type)
          ? { A, Y, parameters: { A_SIGNED, A_WIDTH: A, Y_WIDTH: Y } }
          : { A, B, Y, parameters: { A_SIGNED, B_SIGNED, A_WIDTH: A, B_WIDTH: B, Y_WIDTH: Y } },
      ),
    )
  );
}

/** Bits are lowest first. A share of them are constants, which the gates fold. */
function ours(type, { parameters, Y }, values, constantShare, random) {
  const logic = new Logic();
  const [inputs, vector] = [[], []];
  const pin = (bits = []) =>
    bits.map((bit) => {
      if ((random() >>> 0) / 2 ** 32 < constantShare) return bit ? ONE : ZERO;
      vector.push(bit);
      return inputs[inputs.push(logic.add(Kind.Input)) - 1];
    });
  const signs = { isASigned: parameters.A_SIGNED === 1, isBSigned: parameters.B_SIGNED === 1 };
  const operands = {
    logic,
    a: pin(values.A),
    b: pin(values.B),
    s: pin(values.S ?? values.EN),
    width: Y,
    mayFloat: constantShare > 0.5,
  };
  const result = BLASTERS[type]({ ...operands, ...signs });
  let pins = 0;
  const faninStart = [0, ...logic.pins.map(({ length }) => (pins += length))];
  const nodes = evaluate(
    { size: logic.size, kind: logic.kinds, fanins: logic.pins.flat(), faninStart, inputs, flipFlops: [] },
    vector,
  );
  return Array.from({ length: Y }, (_, bit) => nodes[result[bit] ?? ZERO])
    .reverse()
    .join('');
}

test.each(Object.keys(BLASTERS))('%s agrees with its model at several widths, signed and unsigned', async (type) => {
  const random = randomWords(7);
  const bits = (width, time) =>
    Array.from({ length: width }, () => [random() & 1, random() & random() & 1, (random() | random()) & 1][time % 3]);
  const runs = shapes(type).flatMap(({ parameters, Y, ...pins }) =>
    Array.from({ length: VECTORS }, (_, time) => {
      const values = Object.fromEntries(Object.entries(pins).map(([name, width]) => [name, bits(width, time)]));
      // Icarus takes an unsigned base of all ones for -1.
      if (type === '$pow' && !parameters.A_SIGNED && parameters.B_SIGNED && !values.A.includes(0)) values.A[0] = 0;
      if (type === '$pmux') values.S = values.S.map((__, arm) => Number(arm === time % 4));
      return { parameters, Y, values };
    }),
  );
  const list = (entries) => entries.map(([name, value]) => `.${name}(${value})`).join(', ');
  const instances = runs.map(({ parameters, Y, values }, at) => {
    const pins = Object.entries(values).map(([name, value]) => [
      name,
      `${value.length}'b${value.toReversed().join('')}`,
    ]);
    return `wire [${Y - 1}:0] y${at}; \\${type} #(${list(Object.entries(parameters))}) u${at} (${list(pins)}, .Y(y${at}));`;
  });
  const prints = runs.map((_, at) => `$display("%b", y${at});`);
  const model =
    type in OWN_MODELS ? `module \\${type} ${OWN_MODELS[type]} endmodule` : '`include "/usr/share/yosys/simlib.v"';
  const box = sandbox({
    'bench.v': `${model}\nmodule bench; ${instances.join('\n')} initial begin #1 ${prints.join('\n')} end endmodule`,
  });
  await box.succeed('iverilog', '-s', 'bench', '-o', 'run', 'bench.v');
  const wanted = (await box.succeed('vvp', 'run')).trim().split('\n');

  expect(wanted).toHaveLength(runs.length);
  runs.forEach((run, at) => {
    const pattern = new RegExp(`^${wanted[at].replace(/[xz]/g, '0')}$`);
    for (const constantShare of [0, 0.4, 0.8])
      expect(ours(type, run, run.values, constantShare, random), JSON.stringify(run)).toMatch(pattern);
  });
});
