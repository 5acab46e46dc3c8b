// Small designs, hardened by hand. In `hardened`, each call at(kind, right, ...others) is a place for a mutation.
// Some of the others are as good as the right text; the oracle finds out which.

const majority = (a, b, c) => `(${a} & ${b}) | (${b} & ${c}) | (${c} & ${a})`;

const voter = (at, a, b, c) =>
  at(
    'voter',
    majority(a, b, c),
    `(${a} & ${b}) | (${c} & (${a} ^ ${b}))`,
    `(${a} == ${b}) ? ${a} : ${c}`,
    `(${a} & ${b}) | (${b} & ${c})`,
    `${a} | (${b} & ${c})`,
    `${a} ^ ${b} ^ ${c}`,
    majority(a, b, b),
  );

const COUNTER_PORTS = 'input clk, input rst_n, input up, input load, input [2:0] value, output [2:0] count, output top';
const counted = (from, last = "3'd5") => `load ? value : !up ? ${from} : ${from} >= ${last} ? 3'd0 : ${from} + 3'd1`;

const counter = {
  reset: { name: 'rst_n', level: 0 },
  original: `module counter (${COUNTER_PORTS});
  reg [2:0] n;
  always @(posedge clk or negedge rst_n) if (!rst_n) n <= 3'd1; else n <= ${counted('n')};
  assign count = n;
  assign top = n == 3'd5;
endmodule`,
  hardened: (at) => `module counter (${COUNTER_PORTS});
  reg [2:0] a, b, c;
${[0, 1, 2].map((bit) => `  assign count[${bit}] = ${voter(at, `a[${bit}]`, `b[${bit}]`, `c[${bit}]`)};`).join('\n')}
  assign top = ${at('unvoted output', 'count', 'b', '{count[2:1], c[0]}')} == 3'd5;
  wire [2:0] next = ${at('shared logic', counted('count'), counted('a'), counted('count', "3'd6"))};
  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      a <= 3'd1;
      b <= ${at('reset value', "3'd1", "3'd0", "3'd5")};
      c <= 3'd1;
    end else begin
      a <= next;
      b <= ${at('feedback', 'next', counted('count'), counted('b'), counted('c'), 'count')};
      ${at('feedback', 'c <= next', 'if (up || load) c <= next', 'if (next != count) c <= next')};
    end
endmodule`,
};

const DETECTOR_PORTS = 'input clk, input rst, input valid, input bit_in, output [1:0] seen';
const detectorModule = (name, last) => `module ${name} (${DETECTOR_PORTS});
  reg [2:0] history;
  always @(posedge clk) if (rst) history <= 3'd0; else if (valid) history <= {history[1:0], bit_in};
  assign seen = {history == ${last}, history[0] & history[1]};
endmodule`;

const detector = {
  reset: { name: 'rst', level: 1 },
  original: detectorModule('detector', "3'b101"),
  hardened: (at) => `${detectorModule('lane', at('shared logic', "3'b101", "3'd5", "3'b100"))}
module detector (${DETECTOR_PORTS});
  wire [1:0] x, y, z;
  lane u_x (.clk(clk), .rst(rst), .valid(valid), .bit_in(bit_in), .seen(x));
  lane u_y (.clk(clk), .rst(rst), .valid(${at('wrong pin', 'valid', 'valid | rst', 'valid & bit_in')}), .bit_in(bit_in), .seen(y));
  ${at(
    'missing copy',
    'lane u_z (.clk(clk), .rst(rst), .valid(valid), .bit_in(bit_in), .seen(z));',
    'lane u_z (.clk(clk), .rst(rst), .valid(valid), .bit_in(bit_in & valid), .seen(z));',
    'assign z = x;',
  )}
  assign seen[0] = ${voter(at, 'x[0]', 'y[0]', 'z[0]')};
  assign seen[1] = ${voter(at, 'x[1]', 'y[1]', 'z[1]')};
endmodule`,
};

const SCRAMBLER_PORTS = 'input clk, input rst, input step, input data, input show, output [1:0] out';
const shifted = (from) => `{${from}[2:0], ${from}[3] ^ ${from}[2] ^ data}`;

const scrambler = {
  reset: { name: 'rst', level: 1 },
  alarm: 'error',
  original: `module scrambler (${SCRAMBLER_PORTS});
  reg [3:0] s;
  always @(posedge clk or posedge rst) if (rst) s <= 4'd9; else if (step) s <= ${shifted('s')};
  assign out = show ? s[3:2] : 2'd0;
endmodule`,
  hardened: (at) => `module scrambler (${SCRAMBLER_PORTS}, output error);
  reg [3:0] s, inverse;
  wire [3:0] t = ~inverse;
  always @(posedge clk or posedge rst)
    if (rst) s <= 4'd9;
    else if (step) s <= ${at('feedback', shifted('s'), shifted('t'), '{s[2:0], s[3] ^ data}')};
  always @(posedge clk or posedge rst)
    if (rst) inverse <= ${at('reset value', "4'd6", "~4'd9", "4'd7")};
    else if (${at('wrong pin', 'step', 'step | show')}) inverse <= ~${at('feedback', shifted('t'), shifted('s'))};
  assign out = show ? ${at('wrong pin', 's[3:2]', 't[3:2]', '{t[3], s[2]}', 's[2:1]')} : 2'd0;
  assign error = ${at('comparator', '', 'show && ', 'step && ', '!rst && ')}${at(
    'comparator',
    's != t',
    '^(s ^ t)',
    's[3:2] != t[3:2]',
    's[3:1] != t[3:1]',
    's[2:0] != t[2:0]',
    's > t',
    "s != t || s == 4'd0",
  )};
endmodule`,
};

const STORE_PORTS = 'input clk, input rst, input we, input wa, input ra, input [2:0] wd, output [2:0] rd';

const store = {
  reset: { name: 'rst', level: 1 },
  alarm: 'error',
  original: `module store (${STORE_PORTS});
  reg [2:0] words [0:1];
  always @(posedge clk)
    if (rst) begin words[0] <= 3'd0; words[1] <= 3'd0; end
    else if (we) words[wa] <= wd;
  assign rd = words[ra];
endmodule`,
  hardened: (at) => `module store (${STORE_PORTS}, output error);
  reg [2:0] words [0:1];
  reg [1:0] odd;
  always @(posedge clk)
    if (rst) begin words[0] <= 3'd0; words[1] <= ${at('reset value', "3'd0", "3'd3")}; end
    else if (we) words[wa] <= wd;
  always @(posedge clk)
    if (rst) odd <= ${at('reset value', "2'b11", "2'b01")};
    else ${at(
      'check bits',
      'if (we) odd[wa] <= ~^wd;',
      'if (we) odd[wa] <= wd[0] == (wd[1] ^ wd[2]);',
      'if (we) odd[wa] <= ~^wd[1:0];',
      'if (we) odd[wa] <= odd[wa] ^ (^wd) ^ (^words[wa]);',
      'if (we) odd[wa] <= ~^wd; else odd[wa] <= ~^words[wa];',
      'if (we) odd[wa] <= ~^wd; else odd[ra] <= ~^words[ra];',
    )}
  assign rd = words[ra];
  assign error = ${at('comparator', '', '!we && ', 'ra && ')}${at(
    'comparator',
    '~^{odd[ra], rd}',
    '(odd[ra] == ^rd)',
    '(~^{odd[0], words[0]} || ~^{odd[1], words[1]})',
    '^{odd, words[0], words[1]}',
    '~^{odd[wa], words[wa]}',
    '(odd[ra] && ^rd)',
  )};
endmodule`,
};

const ADDER_PORTS = 'input clk, input rst_n, input add, input [1:0] amount, output [3:0] sum';

const accumulator = {
  reset: { name: 'rst_n', level: 0 },
  original: `module accumulator (${ADDER_PORTS});
  reg [3:0] total;
  always @(posedge clk) if (!rst_n) total <= 4'd0; else if (add) total <= total + amount;
  assign sum = total;
endmodule`,
  hardened: (at) => `module accumulator (${ADDER_PORTS});
  reg [3:0] raw;
  reg [2:0] check;
  function [2:0] encode(input [3:0] d);
    encode = {^(d & ${at('check bits', "4'b1110", "4'b0110")}), ^(d & 4'b1101), ^(d & 4'b1011)};
  endfunction
  wire [2:0] s = check ^ encode(raw);
  wire [3:0] wrong = {
    ${at('decoder', "s == 3'd7", '&s', 's[2] & s[1]', "1'b0")},
    ${at('decoder', "s == 3'd6", "s > 3'd5 && !s[0]", "s == 3'd4")},
    ${at('decoder', "s == 3'd5", 's[2] & ~s[1] & s[0]', 's[2] & ~s[1]')},
    s == 3'd3
  };
  assign sum = raw ^ wrong;
  wire [3:0] next = ${at('feedback', 'sum', 'raw', '{sum[3:1], raw[0]}')} + (add ? amount : 2'd0);
  always @(posedge clk)
    if (!rst_n) begin
      raw <= 4'd0;
      check <= ${at('reset value', "3'd0", "3'd2", "3'd3")};
    end else ${at('scrubbing', '', 'if (add) ', "if (add || s != 3'd0) ")}begin
      raw <= next;
      check <= ${at('check bits', 'encode(next)', 'check ^ encode(next ^ sum)', 'encode(sum)')};
    end
endmodule`,
};

/** Each by the name of its top module. */
export const RTL_DESIGNS = { counter, detector, scrambler, store, accumulator };

/** The text of a hardened design with other text in one or two places. */
export function mutatedRtl({ hardened }, random) {
  let count = 0;
  hardened(() => count++);
  const places = new Set(Array.from({ length: 1 + random(2) }, () => random(count)));
  const edits = [];
  let index = 0;
  const text = hardened((kind, right, ...others) => {
    if (!places.has(index++)) return right;
    edits.push({ kind, place: others[random(others.length)] });
    return edits.at(-1).place;
  });
  return { text: `${text}\n`, edits };
}
