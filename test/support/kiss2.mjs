// Reads a KISS2 state table, and writes it as two-process Verilog-2001.
const ANY = '*';

/** The reset state comes first in `states`: the one that `.r` names, or else the first with a row. */
export function readKiss2(text) {
  const lines = text
    .replace(/#.*/g, '')
    .split('\n')
    .map((line) => line.trim().split(/\s+/))
    .filter(([first]) => first !== '');
  const rows = lines
    .filter(([first]) => !first.startsWith('.'))
    .map(([input, from, to, output]) => ({ input, from, to, output }));
  const reset = lines.find(([first]) => first === '.r')?.[1] ?? ANY;
  const names = new Set([reset, ...rows.map(({ from }) => from), ...rows.map(({ to }) => to)]);
  names.delete(ANY);
  return { inputs: rows[0].input.length, outputs: rows[0].output.length, states: [...names], rows };
}

const constant = (state) => `S_${state.replace(/\W/g, '_')}`;
const literal = (bits, dontCare) => `${bits.length}'b${bits.replaceAll('-', dontCare)}`;

function transition({ input, to, output }) {
  const move = to === ANY ? '' : `next = ${constant(to)}; `;
  return `          ${literal(input, '?')}: begin ${move}out = ${literal(output, '0')}; end`;
}

function branch(state, rows) {
  const own = rows.filter(({ from }) => from === state || from === ANY);
  if (own.length === 0) return `      ${constant(state)}: ;`;
  return [`      ${constant(state)}:`, '        casez (in)', ...own.map(transition), '        endcase'].join('\n');
}

/** Where rows overlap the first wins; where none matches the state holds and the outputs are 0. */
export function tableToVerilog(name, { inputs, outputs, states, rows }) {
  const width = Math.max(1, Math.ceil(Math.log2(states.length)));
  return `module ${name} (
  input clk,
  input rst,
  input [${inputs - 1}:0] in,
  output reg [${outputs - 1}:0] out
);
${states.map((state, code) => `  localparam [${width - 1}:0] ${constant(state)} = ${width}'d${code};`).join('\n')}

  reg [${width - 1}:0] state, next;

  always @(posedge clk)
    if (rst) state <= ${constant(states[0])};
    else state <= next;

  always @* begin
    next = state;
    out = ${outputs}'b0;
    case (state)
${states.map((state) => branch(state, rows)).join('\n')}
    endcase
  end
endmodule
`;
}
