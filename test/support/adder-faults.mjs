// Sticks the nets of a generated adder in Icarus. The nets are found in the text, with no help from our reader.

/** The instances and the gate outputs of a module of one-bit nets, by their paths below `path`. */
function netsIn(text, module, path) {
  const [, body] = new RegExp(`^module ${module} \\(.*?;(.*?)^endmodule`, 'ms').exec(text);
  const own = Array.from(body.matchAll(/(\w+) = /g), ([, net]) => `${path}.${net}`);
  const instances = Array.from(body.matchAll(/^ *(block_\w+) (\w+) \(/gm));
  return [...own, ...instances.flatMap(([, type, name]) => netsIn(text, type, `${path}.${name}`))];
}

/** Every net inside the cells of a digit above the lowest. */
export function cellNets(text, digit) {
  const [, loop] = /begin : digit(.*?)endgenerate/s.exec(text);
  const [always, upper = ''] = loop.split(/if \(i == 0\).*begin : upper/s);
  return [
    [always, ''],
    [upper, '.upper'],
  ].flatMap(([lines, scope]) =>
    Array.from(lines.matchAll(/^ *(block_\w+) (\w+) \(/gm)).flatMap(([, type, name]) =>
      netsIn(text, type, `core.digit[${digit}]${scope}.${name}`),
    ),
  );
}

/** It prints a line for each fault: the net, its value, the corrected additions, and the wrong results. */
export function forcingBench({ variant, digits }, nets, additions) {
  const parity = (x) => `${variant === 'ibp' ? `${x}_p ^ ${x}_m` : `^{${x}_p, ${x}_m}`}`;
  const faults = nets.flatMap((net) =>
    [0, 1].map((value) => `force adder.${net} = ${value}; run("${net} ${value}"); release adder.${net};`),
  );
  return `module forcing;
  reg clk = 0, rst = 1;
  reg [${digits - 1}:0] a_p, a_m, b_p, b_m;
  wire [${digits}:0] z_p, z_m;
  wire [${digits + 1}:0] error = z_p - z_m - (a_p - a_m + b_p - b_m);
  wire [2:0] status;
  wire valid;
  integer corrected, wrong;
  block adder (.clk(clk), .rst(rst), .start(1'b1), .a_p(a_p), .a_m(a_m), .b_p(b_p), .b_m(b_m),
    .a_parity(${parity('a')}), .b_parity(${parity('b')}), .valid(valid), .z_p(z_p), .z_m(z_m), .status(status));
  task tick; begin #1 clk = 1; #1 clk = 0; end endtask
  task run(input [8*80-1:0] fault); begin
    corrected = 0; wrong = 0;
    repeat (${additions}) begin
      {a_p, a_m, b_p, b_m} = {${Array(Math.ceil(digits / 8)).fill('$random')}};
      tick; repeat (3) if (!valid) tick;
      if (valid !== 1 || error !== 0 || status === 4) wrong = wrong + 1;
      else if (status == 1) corrected = corrected + 1;
    end
    $display("%0s %0d %0d", fault, corrected, wrong);
  end endtask
  initial begin
    tick; rst = 0;
    ${faults.join('\n    ')}
  end
endmodule
`;
}

export function forcedFaults(printed) {
  return printed
    .trim()
    .split('\n')
    .map((line) => line.split(' '))
    .map(([net, value, corrected, wrong]) => ({ net, value, corrected: Number(corrected), wrong: Number(wrong) }));
}
