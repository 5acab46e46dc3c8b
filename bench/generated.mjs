// Designs of any size, as text.
const lines = (count, line) => Array.from({ length: count }, (_, at) => line(at)).join('\n');
const INPUTS = 32;
const inputs = (spell, separator) => Array.from({ length: INPUTS }, (_, at) => spell(`i${at}`)).join(separator);

const before = (at, steps) => (at >= steps ? `n${at - steps}` : `i${(at + steps) % INPUTS}`);
/** Each shape gives the kind and the two pins of a gate, and whether it is an output. */
const SHAPES = {
  chain: (at) => [at % 8 === 0 ? 'nand' : 'xor', before(at, 1), `i${at % INPUTS}`, false],
  // Blocks of 500 gates that reconverge, each with its own outputs.
  blocks: (at) => {
    const pin = (steps) => (at % 500 >= steps ? `n${at - steps}` : `i${(at * steps) % INPUTS}`);
    return [['nand', 'nor', 'xor'][at % 3], pin(16), pin(17 + ((at * 7) % 23)), at % 500 >= 484];
  },
};

function gatesOf(shape, count) {
  const gates = Array.from({ length: count }, (_, at) => SHAPES[shape](at));
  return { gates, outputs: gates.flatMap((gate, at) => (gate[3] || at === count - 1 ? [`n${at}`] : [])) };
}

const COVERS = { nand: '11 0', nor: '00 1', xor: '10 1\n01 1' };

export function netlistText(ending, shape, count) {
  const { gates, outputs } = gatesOf(shape, count);
  const body = (line) => lines(count, (at) => line(`n${at}`, ...gates[at]));
  if (ending === 'bench')
    return `${inputs((name) => `INPUT(${name})`, '\n')}\n${outputs.map((name) => `OUTPUT(${name})`).join('\n')}\n${body((out, kind, a, b) => `${out} = ${kind}(${a}, ${b})`)}\n`;
  if (ending === 'blif')
    return `.model m\n.inputs ${inputs(String, ' ')}\n.outputs ${outputs.join(' ')}\n${body((out, kind, a, b) => `.names ${a} ${b} ${out}\n${COVERS[kind]}`)}\n.end\n`;
  return `module m(${inputs(String, ', ')}, ${outputs.join(', ')});\ninput ${inputs(String, ', ')};\noutput ${outputs.join(', ')};\n${body((out) => `wire ${out};`)}\n${body((out, kind, a, b) => `${kind} g${out}(${out}, ${a}, ${b});`)}\nendmodule\n`;
}

const stage = (name, from, to, at) =>
  `reg [7:0] ${name}; always @(posedge clk) if (rst) ${name} <= 0; else ${name} <= ${from} + (${name} ^ 8'd${at % 256}); assign ${to} = ${name};`;
const PORTS = '(input clk, input rst, input [7:0] a, output [7:0] y)';
const pipeline = (count, line) =>
  `module m${PORTS};\nwire [7:0] w0 = a;\n${lines(count, (at) => `wire [7:0] w${at + 1}; ${line(at)}`)}\nassign y = ${lines(count, (at) => `w${at + 1}`).replaceAll('\n', ' ^ ')};\nendmodule\n`;

export const RTL = {
  'one module': (count) => pipeline(count, (at) => stage(`r${at}`, 'a', `w${at + 1}`, at)),
  'many modules': (count) =>
    pipeline(count, (at) => `s${at} u${at}(clk, rst, a, w${at + 1});`) +
    lines(count, (at) => `module s${at}${PORTS}; ${stage('r', 'a', 'y', at)} endmodule`),
};
