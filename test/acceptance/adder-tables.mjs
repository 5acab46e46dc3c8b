// The tables of docs/adders.md. Arguments name the tables to make. It fails if a proof or a check by another tool fails.
import fs from 'node:fs';
import path from 'node:path';
import { inScratchFolder, judged, printTable, redoubt, rounded, timed } from '../../bench/measure.mjs';
import { cellNets, forcedFaults, forcingBench } from '../support/adder-faults.mjs';
import { makeTables, percent } from './tables.mjs';

const WIDTHS = [8, 16, 32, 64, 128];
const INVERTING = ['pap', 'pcp', 'ibp'];

// H. Moradian Sardroudi, Chosun University, 2017: overhead in %, from Design Compiler, against a plain adder of pap's kind.
const PUBLISHED = {
  pap: [190.6, 180.0, 168.1, 180.0, 183.5],
  pcp: [123.5, 109.6, 112.6, 111.5, 114.8],
  ibp: [140.6, 125.3, 129.1, 127.8, 131.3],
  cardarilli: [376.1, 276.0, 261.9, 244.9, 255.1],
};

/** The unprotected adders: one that follows pap's table, and two rows of ordinary full adders. */
const PLAIN = `module halves #(parameter N = 8) (input [N-1:0] a, b, c, output [N-1:0] s, co);
  wire [N-1:0] x = a ^ b;
  assign s = x ^ c, co = a & b | x & c;
endmodule
module rows #(parameter N = 8) (input [N-1:0] a_p, a_m, b_p, b_m, output [N:0] z_p, z_m);
  wire [N-1:0] s, h, t;
  halves #(N) first (a_p, ~a_m, b_p, s, h), second (s, ~b_m, h << 1, z_p[N-1:0], t);
  assign z_p[N] = h[N-1], z_m = {~t, 1'b0};
endmodule
module tabled #(parameter N = 8) (input [N-1:0] a_p, a_m, b_p, b_m, output [N:0] z_p, z_m);
  wire [N-1:0] s, h;
  wire [N-1:0] d = ~b_m;
  halves #(N) first (a_p, ~a_m, b_p, s, h);
  wire [N-1:0] odd = s ^ d, above = h & (s | d), below = ~(h | s & d), up = above << 1, down = below << 1;
  wire [N-1:0] plus = down | h & ~up, even = ~odd;
  assign z_p = {1'b0, odd & plus} ^ {above & (even | up), 1'b0};
  assign z_m = {1'b0, odd & ~plus} ^ {below & (even | down), 1'b0};
endmodule
`;

const json = (args) => JSON.parse(redoubt([...args.map(String), '--threads', '1', '--format', 'json']).stdout);

/** `use` is given the JSON of a proved block, the way to name files beside `block.v`, and the seconds that it took. */
function withAdder(variant, digits, options, use) {
  return inScratchFolder((folder) => {
    const at = (name) => path.join(folder, name);
    const start = performance.now();
    const block = json([
      'generate',
      'adder',
      '--variant',
      variant,
      '--digits',
      digits,
      ...options,
      '-o',
      at('block.v'),
    ]);
    return use(block, at, (performance.now() - start) / 1000);
  });
}

function plainArea(top, digits) {
  return inScratchFolder((folder) => {
    const file = path.join(folder, 'plain.v');
    fs.writeFileSync(file, PLAIN);
    return json(['analyze', file, '--top', top, '-G', `N=${digits}`, '--vectors', 64]).design.area;
  });
}

/** A wrong plain adder would give wrong overheads. */
function checkPlainAdders() {
  const bench = `module check;
  reg [11:0] v;
  wire [3:0] p, m, q, n;
  wire [4:0] sum = v[2:0] - v[5:3] + v[8:6] - v[11:9];
  rows #(3) one (v[2:0], v[5:3], v[8:6], v[11:9], p, m);
  tabled #(3) other (v[2:0], v[5:3], v[8:6], v[11:9], q, n);
  initial begin v = 0; repeat (4096) begin #1 if (p - m !== sum || q - n !== sum) $fatal; v = v + 1; end end
endmodule`;
  inScratchFolder((cwd) => {
    fs.writeFileSync(path.join(cwd, 'plain.v'), PLAIN + bench);
    timed('iverilog', ['-o', 'run', 'plain.v'], { cwd });
    timed('vvp', ['-n', 'run'], { cwd });
  });
}

function area() {
  checkPlainAdders();
  const rows = WIDTHS.flatMap((digits, column) => {
    const [tabled, twoRows] = ['tabled', 'rows'].map((top) => plainArea(top, digits));
    return [...INVERTING, 'cardarilli', 'alavi'].map((variant) =>
      withAdder(variant, digits, [], (block, _, seconds) => ({
        Variant: variant,
        Digits: digits,
        'Faults proved': INVERTING.includes(variant) ? block.faults : '',
        Repaired:
          block.repaired === undefined ? '' : `${percent(block.repaired)} (${percent(block.repairedOnOperands)})`,
        Plain: `${tabled} (${twoRows})`,
        Core: block.coreArea,
        Whole: block.area,
        'Core overhead': percent(block.coreArea / tabled - 1, 0),
        Overhead: percent(block.area / tabled - 1, 0),
        Published: PUBLISHED[variant]?.[column] ?? '',
        Depth: block.depth,
        Seconds: rounded(seconds),
      })),
    );
  });
  printTable(
    'Transistors; overhead in % of the plain adder (two-row); repaired in % of faults (on operand lines)',
    rows,
  );
}

function icarus() {
  const digits = 8;
  const rows = INVERTING.map((variant) =>
    withAdder(variant, digits, [], (_, at) => {
      const text = fs.readFileSync(at('block.v'), 'utf8');
      const nets = [1, 4, 7].flatMap((digit) => cellNets(text, digit));
      fs.writeFileSync(at('forcing.v'), forcingBench({ variant, digits }, nets, 100));
      timed('iverilog', ['-o', at('run'), at('block.v'), at('forcing.v')]);
      const faults = forcedFaults(timed('vvp', ['-n', at('run')]).stdout);
      const [mended, failed] = ['corrected', 'wrong'].map((key) => faults.filter((fault) => fault[key] > 0).length);
      return {
        Variant: variant,
        Forced: faults.length,
        'Corrected at times': judged(mended, mended > 0),
        'Wrong at times': judged(failed, failed === 0),
      };
    }),
  );
  printTable('Faults forced in Icarus in three digits of eight, 100 additions each', rows);
}

/** The core with one alarm. */
function wrapped(text) {
  const [, ports] = /^module block_core \((.*?)\)/ms.exec(text);
  const lines = ports.split(',').map((line) => line.trim());
  const nameOf = (line) => line.split(' ').at(-1);
  const alarms = lines.filter((line) => line.endsWith('alarm'));
  return `${text}
module watched (${lines.filter((line) => !alarms.includes(line))}, output wire alarm);
  ${alarms.map((line) => `${line.replace('output ', '')};`).join(' ')}
  block_core core (${lines.map(nameOf)});
  assign alarm = |{${alarms.map(nameOf)}};
endmodule
`;
}

function yosys() {
  const rows = INVERTING.map((variant) =>
    withAdder(variant, 4, ['--core-only'], (_, at) => {
      fs.writeFileSync(at('watched.v'), wrapped(fs.readFileSync(at('block.v'), 'utf8')));
      const script = `read_verilog ${at('watched.v')}; synth -flatten -top watched; write_verilog -noattr ${at('gates.v')}`;
      timed('yosys', ['-q', '-p', script]);
      const options = '--top watched --self-dual --alarm alarm --hold a_parity --hold b_parity'.split(' ');
      const { selfDual } = json(['analyze', at('gates.v'), ...options]);
      const isUncovered = (name) => name === 'pass' || (variant !== 'pap' && /^(core\.)?z_m\[/.test(name));
      const failing = selfDual.faults.filter(({ outcome }) => outcome !== 'harmless' && outcome !== 'repaired');
      const covered = failing.filter(({ name }) => !isUncovered(name));
      for (const { name, stuckAt, outcome } of covered)
        console.error(`${variant}: ${name} at ${stuckAt} is ${outcome}`);
      return {
        Variant: variant,
        Repaired: judged(selfDual.repaired, selfDual.verdict === 'proved'),
        Harmless: selfDual.harmless,
        'Failing, listed as uncovered': failing.length - covered.length,
        'Failing, others': judged(covered.length, covered.length === 0),
      };
    }),
  );
  printTable('Stuck-at faults on a core of four digits, after synthesis in Yosys', rows);
}

makeTables({ area, icarus, yosys });
