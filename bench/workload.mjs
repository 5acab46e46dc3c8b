// Analysis under a dump of a gigabyte, in which the design's inputs change at random among other signals.
import fs from 'node:fs';
import path from 'node:path';
import { benchmark } from '../scripts/setup/benchmarks.mjs';
import { inScratchFolder, judged, printTable, rounded, withPeakMemory } from './measure.mjs';

const BYTES = 1e9;
const MOST_MEGABYTES = 300;
/** Each with the number of other 32-bit signals, which decides how many cycles fill the file. */
const RUNS = [
  ['iscas85/c7552.bench', 0],
  ['iscas89/s5378.bench', 0],
  ['iscas89/s5378.bench', 400],
];
const DIFFERENT_STEPS = 4099;

function writeDump(file, inputs, others) {
  const noise = Array.from({ length: others }, (_, at) => `noise${at}`);
  const header = [
    '$timescale 1ns $end $scope module bench $end',
    ...noise.map((name, at) => `$var reg 32 n${at} ${name} [31:0] $end`),
    '$scope module dut $end $var wire 1 ! clk $end',
    ...inputs.map((name, at) => `$var wire 1 i${at} ${name} $end`),
    '$upscope $end $upscope $end $enddefinitions $end\n',
  ];
  let state = 1;
  const word = () => ((state ^= state << 13), (state ^= state >>> 17), (state ^= state << 5) >>> 0);
  const steps = Array.from({ length: DIFFERENT_STEPS }, () =>
    [
      ...inputs.map((_, at) => `${word() >>> 31}i${at}\n`),
      ...noise.map((_, at) => `b${word().toString(2)} n${at}\n`),
    ].join(''),
  );
  const out = fs.openSync(file, 'w');
  let cycles = 0;
  for (let written = fs.writeSync(out, header.join('\n')); written < BYTES;) {
    const text = steps
      .slice(0, 1000)
      .map(() => `#${2 * cycles}\n0!\n${steps[cycles % DIFFERENT_STEPS]}#${2 * cycles++ + 1}\n1!\n`);
    written += fs.writeSync(out, text.join(''));
  }
  fs.closeSync(out);
}

export function workload() {
  const rows = RUNS.map(([name, others]) =>
    inScratchFolder((folder) => {
      const [design, dump] = [benchmark(name), path.join(folder, 'run.vcd')];
      const inputs = Array.from(fs.readFileSync(design, 'utf8').matchAll(/^INPUT\((.*)\)/gm), ([, net]) => net);
      writeDump(dump, inputs, others);
      const { stdout, seconds, megabytes } = withPeakMemory([
        'analyze',
        design,
        '--workload',
        dump,
        '--format',
        'json',
      ]);
      return {
        Circuit: name,
        'Cycles in the file': JSON.parse(stdout).sampling.workload.cycles,
        Seconds: rounded(seconds),
        'Peak MB': judged(megabytes, megabytes <= MOST_MEGABYTES),
      };
    }),
  );
  printTable(`analyze under a VCD of 1 GB; the target is ${MOST_MEGABYTES} MB`, rows);
}
