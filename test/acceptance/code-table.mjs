// Generates each code at many widths, and has Icarus try every one and every two wrong bits.
import fs from 'node:fs';
import { inScratchFolder, printTable, redoubt, timed } from '../../bench/measure.mjs';
import { errorTrial } from '../support/code-errors.mjs';
import { percent } from './tables.mjs';

const WIDTHS = [4, 7, 11, 16, 25, 32, 57, 64, 128, 256];

function row(code, width, folder) {
  const run = (program, ...args) => timed(program, args, { cwd: folder }).stdout;
  const args = [
    'generate',
    'ecc',
    '--code',
    code,
    '--width',
    String(width),
    '-o',
    `${folder}/ecc.v`,
    '--format',
    'json',
  ];
  const result = JSON.parse(redoubt(args).stdout);
  const { text, expected } = errorTrial(result);
  fs.writeFileSync(`${folder}/counter.v`, text);
  run('verilator', '--lint-only', '-Wall', '-Wno-DECLFILENAME', '-Wno-MULTITOP', 'ecc.v');
  run('iverilog', '-g2001', '-o', 'run', 'counter.v', 'ecc.v');
  const counted = run('vvp', '-n', 'run');
  if (counted !== expected) throw new Error(`${code} ${width}: Icarus counts ${counted}, not ${expected}`);
  const { checkBits, xors, depth, badCycles = '', miscorrection } = result;
  return {
    Width: width,
    'Check bits': checkBits,
    XORs: xors,
    Depth: depth,
    'Bad cycles': badCycles,
    'Miscorrected, %': percent(miscorrection),
  };
}

const widths = process.argv.length > 2 ? process.argv.slice(2).map(Number) : WIDTHS;
for (const code of ['secded', 'daec', 'packet'])
  printTable(
    code,
    widths.map((width) => inScratchFolder((folder) => row(code, width, folder))),
  );
