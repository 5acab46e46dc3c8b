// Ways in which people write three copies of a register. `t` is each design's top, and `part` a module under it.

const INPUTS = 'input clk, input rst, input en, input ld, input [1:0] s, input [1:0] d';
const VOTE = 'assign q = a & b | a & c | b & c;';
const KEEP = '(* keep *) ';
const COPIES = ['a', 'b', 'c'];

const top = (body, voter = VOTE) => `module t (${INPUTS}, output [1:0] q); ${body} ${voter} endmodule`;

const UPDATES = {
  plain: (x) => `${x} <= d;`,
  enabled: (x) => `if (rst) ${x} <= 1; else if (en) ${x} <= d;`,
  voted: (x) => `if (rst) ${x} <= 0; else if (en) ${x} <= q + 1;`,
  cased: (x) => `case (s) 0: ${x} <= d; 1: ${x} <= ~d; 2: ${x} <= 0; endcase`,
  shifting: (x) => `if (ld) ${x} <= {${x}[0], en};`,
  counting: (x) => `if (rst) ${x} <= 0; else if (en) ${x} <= ${x} + 1;`,
  sticky: (x) => `if (rst) ${x} <= 0; else ${x} <= ${x} | d;`,
};

const inOneBlock = (update, { block = '', declaration = 'reg [1:0] a, b, c;', voter } = {}) =>
  top(`${declaration} ${block}always @(posedge clk) begin ${COPIES.map(update).join(' ')} end`, voter);

const inBlocks = (...marks) =>
  top(
    `reg [1:0] a, b, c; ${COPIES.map((x, at) => `${marks[at] ?? ''}always @(posedge clk) ${UPDATES.enabled(x)}`).join(' ')}`,
  );

const inInstances = (update, { module = '', block = '', instance = '' } = {}) =>
  `${module}module part (${INPUTS}, input [1:0] q, output reg [1:0] x); ${block}always @(posedge clk) ${update('x')} endmodule ` +
  top(
    `wire [1:0] a, b, c; ${COPIES.map((x) => `${instance}part u_${x} (clk, rst, en, ld, s, d, q, ${x});`).join(' ')}`,
  );

const withPart = (part, body, voter) => `(* keep_hierarchy *) module part ${part} endmodule ${top(body, voter)}`;
const votedBy = (voter) => inOneBlock(UPDATES.enabled, { voter });

export const COPY_SHAPES = {
  ...Object.fromEntries(Object.entries(UPDATES).map(([name, update]) => [`${name}, in one block`, inOneBlock(update)])),
  ...Object.fromEntries(
    ['enabled', 'voted', 'counting'].map((name) => [`${name}, in instances`, inInstances(UPDATES[name])]),
  ),
  'in three blocks': inBlocks(),
  'two blocks kept': inBlocks(KEEP, KEEP),
  'three blocks kept': inBlocks(KEEP, KEEP, KEEP),
  'keep = 0': inOneBlock(UPDATES.plain, { block: '(* keep = 0 *) ' }),
  'keep = "false"': inOneBlock(UPDATES.plain, { block: '(* keep = "false" *) ' }),
  'keep on the declaration': inOneBlock(UPDATES.plain, { declaration: `${KEEP}reg [1:0] a, b, c;` }),
  'keep on the instances': inInstances(UPDATES.plain, { instance: KEEP }),
  'keep on the block of the instances': inInstances(UPDATES.plain, { block: KEEP }),
  'keep_hierarchy on the module': inInstances(UPDATES.enabled, { module: '(* keep_hierarchy *) ' }),
  'keep_hierarchy on the instances': inInstances(UPDATES.enabled, { instance: '(* keep_hierarchy *) ' }),
  'one with an initial value': inOneBlock(UPDATES.plain, { declaration: 'reg [1:0] a = 0, b, c;' }),
  'with their voters in three orders': inOneBlock((x, at) => {
    const [u, v, w] = [0, 1, 2].map((step) => COPIES[(at + step) % 3]);
    return `${x} <= en ? d : ${u} & ${v} | ${v} & ${w} | ${u} & ${w};`;
  }),
  'two stages': inOneBlock((x) => `${x}0 <= d; ${x} <= ${x}0 ^ s;`, { declaration: 'reg [1:0] a, b, c, a0, b0, c0;' }),
  'a stage before counters': inOneBlock((x) => `${x}0 <= d; ${x} <= rst ? 0 : ${x} + ${x}0;`, {
    declaration: 'reg [1:0] a, b, c, a0, b0, c0;',
  }),
  'one wide register': top('reg [5:0] w; wire [1:0] a, b, c; assign {a, b, c} = w; always @(posedge clk) w <= {3{d}};'),
  'an array in a loop': top(
    'reg [1:0] w [0:2]; wire [1:0] a = w[0], b = w[1], c = w[2]; genvar i; for (i = 0; i < 3; i = i + 1) always @(posedge clk) if (en) w[i] <= d;',
  ),
  'an array in three blocks': top(
    `reg [1:0] w [0:2]; wire [1:0] a = w[0], b = w[1], c = w[2]; ${[0, 1, 2].map((at) => `always @(posedge clk) w[${at}] <= d;`).join(' ')}`,
  ),
  'a voter that compares': votedBy('assign q = a == b ? a : c;'),
  'a voter that counts': votedBy('wire [1:0] n = a[0] + b[0] + c[0], m = a[1] + b[1] + c[1]; assign q = {n[1], m[1]};'),
  'a voter of NANDs': votedBy('assign q = ~(~(a & b) & ~(b & c) & ~(a & c));'),
  'a comparator': votedBy('assign q = {a != b || a != c, ^a};'),
  'a kept voter': withPart(
    `(input [1:0] a, b, c, output [1:0] q); ${VOTE}`,
    'reg [1:0] a, b, c; always @(posedge clk) {a, b, c} <= {d, d, d};',
    'part u (a, b, c, q);',
  ),
  'a kept fan-out': withPart(
    '(input [1:0] d, output [5:0] x); assign x = {3{d}};',
    'wire [5:0] x; part u (d, x); reg [1:0] a, b, c; always @(posedge clk) {a, b, c} <= x;',
  ),
};

/** Keep rules do not save these. */
export const HOPELESS_SHAPES = {
  'top-bits': top(`reg [2:0] w; wire a = w[0], b = w[1], c = w[2]; ${KEEP}always @(posedge clk) if (en) w <= {3{ld}};`),
  memory: inOneBlock((x) => `if (en) m${x}[ld] <= d;`, {
    declaration: `reg [1:0] ma [0:1], mb [0:1], mc [0:1]; wire [1:0] ${COPIES.map((x) => `${x} = m${x}[s[0]]`).join()};`,
  }),
  'memory-block': inOneBlock((x, at) => `${at === 0 ? 'm[ld] <= d; ' : ''}${x} <= m[en] ^ s;`, {
    declaration: 'reg [1:0] a, b, c, m [0:1];',
  }),
  latch: top(`reg [1:0] a, b, c; ${KEEP}always @* if (en) {a, b, c} = {d, d, d};`),
};

/** One design with a line for each shape. Their boundaries are kept, so that each is synthesised by itself. */
export function designOfShapes(shapes) {
  const own = (text, at) =>
    text.replace('module t ', `(* keep_hierarchy *) module shape${at} `).replaceAll('part ', `part${at} `);
  const instances = shapes.map((_, at) => `shape${at} u${at} (clk, rst, en, ld, s, d, q[${2 * at} +: 2]);`);
  const all = `module shapes (${INPUTS}, output [${2 * shapes.length - 1}:0] q); ${instances.join(' ')} endmodule`;
  return [...shapes.map(own), all].join('\n');
}
