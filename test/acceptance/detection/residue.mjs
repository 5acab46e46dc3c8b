import fs from 'node:fs';
import path from 'node:path';
import { inScratchFolder, printTable, rounded } from '../../../bench/measure.mjs';
import { benchmark } from '../../../scripts/setup/benchmarks.mjs';
import { hardened, percent } from '../tables.mjs';

const combinational = (bits, resultBits, operator) =>
  `module m(input [${bits - 1}:0] a, b, output [${resultBits - 1}:0] y); assign y = a ${operator} b; endmodule`;

const DESIGNS = {
  '32-bit sum that wraps': combinational(32, 32, '+'),
  '32-bit difference': combinational(32, 32, '-'),
  '16 x 16 product': combinational(16, 32, '*'),
  '32 x 32 product': combinational(32, 64, '*'),
  '16 x 16 product, cut to 16 bits': combinational(16, 16, '*'),
  '16 x 16 accumulated in 40 bits': `module m(input clk, clear, input [15:0] a, b, output reg [39:0] y);
    always @(posedge clk) if (clear) y <= 0; else y <= y + a * b; endmodule`,
};

function row(name, file) {
  const [ours, copy] = ['residue', 'duplicate'].map((scheme) => hardened(scheme, file, [], { extension: 'v' }));
  return {
    Design: name,
    'Overhead, %': percent(ours.overhead, 0),
    'duplicate, %': percent(copy.overhead, 0),
    residual: ours.residual.toFixed(3),
    Depth: `${ours.depth.before} to ${ours.depth.after}`,
    Seconds: rounded(ours.seconds),
  };
}

export function residue() {
  const rows = inScratchFolder((folder) =>
    Object.entries(DESIGNS).map(([name, text]) => {
      fs.writeFileSync(path.join(folder, 'm.v'), text);
      return row(name, path.join(folder, 'm.v'));
    }),
  );
  printTable('residue; each is proved', [...rows, row('c6288', benchmark('iscas85/c6288.bench'))]);
}
