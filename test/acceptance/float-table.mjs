// Tables the float blocks. It fails if one is not proved, or if, in Verilator and against the processor's float32
// arithmetic, an interval checker raises a false alarm or lets an error beyond its bound pass.
import fs from 'node:fs';
import path from 'node:path';
import { inScratchFolder, judged, printTable, redoubt, timed } from '../../bench/measure.mjs';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { makeTables, mean, percent } from './tables.mjs';

const CHECKERS = ['multiply', 'add'].flatMap((operation) =>
  ['interval', 'published'].map((form) => ({ operation, form })),
);
const BOUND = 2 ** -4;
const FORMATS = { E4M3: [4, 3], E5M4: [5, 4], float16: [5, 10], bfloat16: [8, 7], float64: [11, 52] };

const UNITS = `module units (input [31:0] a, b, result, output [3:0] alarms);
  wire swap = a[30:0] < b[30:0];
  wire [7:0] align = swap ? b[30:23] - a[30:23] : a[30:23] - b[30:23];
  multiply_interval_check u0 (a, b, result, alarms[0]);
  multiply_published_check u1 (a, b, result, alarms[1]);
  add_interval_check u2 (a, b, result, alarms[2]);
  add_published_check u3 (a, b, result, swap, align, a[31] ^ b[31], alarms[3]);
endmodule
`;

/** It throws unless the block is proved. */
function generated(kind, options, ...more) {
  const flags = Object.entries(options).flatMap(([key, value]) => [`--${key}`, String(value)]);
  return JSON.parse(redoubt(['generate', kind, ...flags, ...more, '--threads', '1', '--format', 'json']).stdout);
}

function float32(folder) {
  const files = CHECKERS.map(({ operation, form }) => path.join(folder, `${operation}_${form}.v`));
  const blocks = CHECKERS.map((options, at) => generated('float-checker', options, '-o', files[at]));
  fs.writeFileSync(path.join(folder, 'units.v'), UNITS);
  const sources = ['units.v', ...files, fromRoot('test/acceptance/float-units.cpp')];
  timed('verilator', ['--cc', '--exe', '--build', '--top-module', 'units', '-CFLAGS', '-frounding-math', ...sources], {
    cwd: folder,
  });
  const runs = timed(path.join(folder, 'obj_dir/Vunits'), []).stdout.trim().split('\n');
  const rows = CHECKERS.map(({ operation, form }, at) => {
    const { tried, stressAlarms, worst, seen } = JSON.parse(runs[at]);
    const isPublished = form === 'published';
    return {
      ...{ operation, form, area: blocks[at].area, depth: blocks[at].depth },
      'stress results': tried,
      'false alarms in them': judged(stressAlarms, isPublished || stressAlarms === 0),
      'worst unseen error': judged(worst, isPublished || worst <= BOUND),
      'typical false alarms, %': judged(100 * seen[32], isPublished || seen[32] === 0),
      sign: percent(seen[31]),
      exponent: percent(mean(seen.slice(23, 31))),
      ...Object.fromEntries([22, 21, 20, 19, 18, 17, 16].map((bit) => [`bit ${bit}`, percent(seen[bit])])),
    };
  });
  printTable('Checkers at float32, and the flips that they see, in %', rows);
}

function formats() {
  const rows = Object.entries(FORMATS).map(([format, [exponent, mantissa]]) => {
    const areas = ['multiply', 'add'].map((operation) => [
      operation,
      generated('float-checker', { operation, exponent, mantissa }).area,
    ]);
    return { format, ...Object.fromEntries(areas) };
  });
  printTable('Area of the interval checkers, each proved at its own width', rows);
}

function encodings() {
  const { encodeArea, decodeArea, shiftArea, bitwiseArea } = generated('int-fp', {});
  printTable('Area of INT-FP at 32 bits', [{ encodeArea, decodeArea, shiftArea, bitwiseArea }]);
  const rows = [2, 4, 6, 8].map((bits) => {
    const { robustCells, plainCells, prefixBits, ...rest } = generated('register-encoding', {
      'robust-mantissa': bits,
    });
    return { bits, robustCells, plainCells, prefixBits, area: rest.encodeArea + rest.decodeArea };
  });
  printTable('The register encoding', rows);
}

makeTables({ float32: () => inScratchFolder(float32), formats, encodings });
