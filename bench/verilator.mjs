// The usual way to inject faults with open tools: an XOR saboteur behind every gate, and one run for each.
// To be fair to it, every net carries 64 vectors at once.
import fs from 'node:fs';
import path from 'node:path';
import { benchmark } from '../scripts/setup/benchmarks.mjs';
import { inScratchFolder, printTable, redoubt, rounded, timed } from './measure.mjs';
import { nanosecondsPerVector } from './simulation.mjs';

const FILES = ['iscas85/c6288.bench', 'iscas85/c7552.bench'];
const WORDS = 64;
const OPERATORS = { AND: '&', NAND: '&', OR: '|', NOR: '|', XOR: '^', XNOR: '^', NOT: '', BUFF: '' };

function readCircuit(file) {
  const text = fs.readFileSync(file, 'utf8').replace(/#.*/g, '');
  const ports = (keyword) => Array.from(text.matchAll(new RegExp(`${keyword}\\((\\w+)\\)`, 'g')), (match) => match[1]);
  const gates = Array.from(text.matchAll(/(\w+) = (\w+)\((.*)\)/g), ([, name, kind, pins]) => ({
    name,
    kind,
    pins: pins.split(/,\s*/),
  }));
  return { inputs: ports('INPUT'), outputs: ports('OUTPUT'), gates };
}

function sabotaged({ inputs, outputs, gates }) {
  const gate = ({ name, kind, pins }, index) =>
    `wire [63:0] n${name} = ${/^X?N/.test(kind) ? '~' : ''}(${pins.map((pin) => `n${pin}`).join(OPERATORS[kind])}) ^ {64{fault == ${index}}};`;
  return [
    `module dut(input [31:0] fault, input [63:0] in [${inputs.length}], output [63:0] out [${outputs.length}]);`,
    ...inputs.map((name, index) => `wire [63:0] n${name} = in[${index}];`),
    ...gates.map(gate),
    ...outputs.map((name, index) => `assign out[${index}] = n${name};`),
    'endmodule',
  ].join('\n');
}

const harness = ({ inputs, outputs, gates }) => `
#include <cstdio>
#include <random>
#include "Vdut.h"
int main() {
  Vdut dut;
  std::mt19937_64 random(1);
  static long seen[${gates.length}];
  for (int word = 0; word < ${WORDS}; word++) {
    for (int at = 0; at < ${inputs.length}; at++) dut.in[at] = random();
    dut.fault = -1;
    dut.eval();
    uint64_t good[${outputs.length}];
    for (int at = 0; at < ${outputs.length}; at++) good[at] = dut.out[at];
    for (int fault = 0; fault < ${gates.length}; fault++) {
      dut.fault = fault;
      dut.eval();
      uint64_t wrong = 0;
      for (int at = 0; at < ${outputs.length}; at++) wrong |= good[at] ^ dut.out[at];
      seen[fault] += __builtin_popcountll(wrong);
    }
  }
  for (long count : seen) printf("%ld\\n", count);
}`;

export function verilator() {
  const rows = FILES.map((file) =>
    inScratchFolder((cwd) => {
      const circuit = readCircuit(benchmark(file));
      fs.writeFileSync(path.join(cwd, 'dut.sv'), sabotaged(circuit));
      fs.writeFileSync(path.join(cwd, 'main.cpp'), harness(circuit));
      const build = timed(
        'verilator',
        ['--cc', '--exe', '--build', '-j', '2', '-O3', '-MAKEFLAGS', 'OPT_FAST=-O2', 'dut.sv', 'main.cpp'],
        { cwd },
      );
      const { stdout, seconds } = timed(path.join(cwd, 'obj_dir/Vdut'), []);
      const theirs = (1e9 * seconds) / (64 * WORDS);
      const [ours] = nanosecondsPerVector(file, [1]);

      const { nodes } = JSON.parse(redoubt(['analyze', benchmark(file), '--format', 'json']).stdout);
      const observability = new Map(nodes.map((node) => [node.name, node.observability]));
      const gaps = stdout
        .trim()
        .split('\n')
        .map((count, index) => Math.abs(count / (64 * WORDS) - observability.get(circuit.gates[index].name)));
      return {
        Circuit: file,
        'Build, s': rounded(build.seconds),
        'Verilator, ns per vector': rounded(theirs),
        'Redoubt, ns per vector': rounded(ours),
        Ratio: rounded(theirs / ours),
        'Largest gap in observability': rounded(Math.max(...gaps)),
      };
    }),
  );
  printTable(`Verilator with saboteurs, on ${64 * WORDS} vectors`, rows);
}
