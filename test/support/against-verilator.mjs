// Runs RTL in Verilator, and our netlist of it in a simulator of a few lines, on the same random inputs.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { fromDist } from '../../scripts/build/paths.mjs';

export const run = (program, args, options) => promisify(execFile)(program, args, { maxBuffer: 2 ** 30, ...options });
const RESET = /(^|_)[ap]?(rst|reset)/i;
const ACTIVE_LOW = /n(_?i)?$/i;

export function readBlif(text) {
  const lines = text
    .replace(/#.*/g, '')
    .replaceAll('\\\n', ' ')
    .split('\n')
    .map((line) => line.trim().split(/\s+/));
  const ids = new Map();
  const id = (name) => ids.get(name) ?? ids.set(name, ids.size).get(name);
  const after = (keyword) => lines.filter(([first]) => first === keyword).map((words) => words.slice(1));
  const covers = [];
  for (const words of lines) {
    if (words[0] === '.names')
      covers.push({ pins: words.slice(1, -1).map(id), output: id(words.at(-1)), rows: [], value: 1 });
    if (!/^[-01]+$/.test(words[0])) continue;
    covers.at(-1).rows.push(words.length > 1 ? words[0] : '');
    covers.at(-1).value = Number(words.at(-1));
  }
  const latches = after('.latch');
  const clocks = new Set(latches.flatMap((words) => (words.length > 3 ? [words[3]] : [])));
  return {
    top: after('.model')[0][0],
    inputs: after('.inputs').flat(),
    outputs: after('.outputs').flat(),
    covers,
    latches,
    clocks,
    id,
  };
}

function simulate({ outputs, covers, latches, id }, inputs, stimulus) {
  const [inputIds, outputIds] = [inputs.map(id), outputs.map(id)];
  const registers = latches.map((words) => ({
    next: id(words[0]),
    node: id(words[1]),
    state: Number(words.at(-1) === '1'),
  }));
  const values = new Uint8Array(id('one more than all nets'));
  const toggled = new Set();
  const matches = (row, pins) => {
    for (let at = 0; at < row.length; at++)
      if (row[at] !== '-' && row.charCodeAt(at) - 48 !== values[pins[at]]) return false;
    return true;
  };
  const trace = stimulus.map((bits) => {
    inputIds.forEach((node, at) => (values[node] = Number(bits[at])));
    for (const { node, state } of registers) values[node] = state;
    for (const { pins, output, rows, value } of covers)
      values[output] = rows.some((row) => matches(row, pins)) ? value : 1 - value;
    for (const register of registers) {
      if (register.state !== values[register.next]) toggled.add(register);
      register.state = values[register.next];
    }
    return outputIds.map((node) => values[node]).join('');
  });
  return { trace, toggled: toggled.size, flipFlops: registers.length };
}

const portOf = (bit) => bit.replace(/\[-?\d+\]$/, '');

/** Resets are rare. Each other port keeps a bias for a while, so that wide comparisons and long waits happen too. */
export function randomStimulus(inputs, cycles, seed, patterns) {
  const random = () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  let odds = [];
  return Array.from({ length: cycles }, (_, cycle) => {
    if (cycle % 40 === 0) {
      const modes = new Map(
        inputs.map((bit) => [portOf(bit), pick([[0.5], [0.5], [0.02], [0.98], [0.02, 0.5, 0.98], [0.02, 0.02, 0.98]])]),
      );
      odds = inputs.map((bit) => pick(modes.get(portOf(bit))));
    }
    const isReset = cycle < 3 || random() < 0.004;
    const bits = inputs.map((bit, at) =>
      Number(RESET.test(bit) ? isReset !== ACTIVE_LOW.test(bit) : random() < odds[at]),
    );
    for (const [port, choices] of Object.entries(patterns)) {
      const first = inputs.findIndex((bit) => portOf(bit) === port);
      if (random() < 0.99)
        [...pick(choices)].forEach((bit, at) => (bits[first + at] = bit === '?' ? pick([0, 1]) : bit));
    }
    return bits.join('');
  });
}

/** The ports of a design on the nets `clock`, `in` and `out`. */
export function connectionsOf({ outputs, clocks }, inputs) {
  const connect = (bits, bus) =>
    [...new Set(bits.map(portOf))].map(
      (port) => `.${port}({${bits.flatMap((bit, at) => (portOf(bit) === port ? [`${bus}[${at}]`] : [])).join(', ')}})`,
    );
  return [...[...clocks].map((clock) => `.${clock}(clock)`), ...connect(inputs, 'in'), ...connect(outputs, 'out')];
}

function harness(netlist, inputs, parameters) {
  const { top, outputs } = netlist;
  const connections = connectionsOf(netlist, inputs);
  const overrides = parameters.map((text) => `.${text.replace('=', '(')})`).join(', ');
  const idle = inputs.map((bit) => Number(RESET.test(bit) && ACTIVE_LOW.test(bit))).join('');
  return {
    'harness.sv': `module harness(input clock, input [${inputs.length + 64}:0] in, output [${outputs.length + 64}:0] out);
      ${top} #(${overrides}) under_test(${connections.join(', ')});
    endmodule`,
    'main.cpp': `#include <iostream>
      #include "Vharness.h"
      int main() {
        Vharness design;
        auto apply = [&](const std::string& bits) {
          for (size_t at = 0; at < bits.size(); at++)
            design.in[at / 32] = design.in[at / 32] & ~(1u << at % 32) | unsigned(bits[at] - '0') << at % 32;
          design.eval();
        };
        apply("${idle}");
        for (std::string line; std::getline(std::cin, line);) {
          apply(line);
          std::string seen;
          for (int at = 0; at < ${outputs.length}; at++) seen += '0' + (design.out[at / 32] >> at % 32 & 1);
          std::cerr << seen + "\\n";
          for (int level : {1, 0}) design.clock = level, design.eval();
        }
      }`,
  };
}

/** Verilator compiles its run-time library again for each model, which takes longer than all else. */
export const QUICK_BUILD = ['-MAKEFLAGS', 'OPT_FAST=-O0 OPT_GLOBAL=-O0 OBJCACHE=ccache'];

/**
 * `args` are files, `-I`, `-D`, `-G` and `--top` for Redoubt; `verilatorArgs` is what else Verilator needs.
 * A port with `patterns`, such as `??01`, nearly always has one of them. `open` ports are left out.
 */
export async function againstVerilator(args, options = {}) {
  const { cycles = 10_000, seed = 1, verilatorArgs = [], patterns = {}, open = [], cwd } = options;
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'redoubt-verilator-'));
  try {
    const at = (name) => path.join(folder, name);
    await run(process.execPath, [fromDist('redoubt.mjs'), 'convert', ...args, '-o', at('ours.blif')], { cwd });
    const netlist = readBlif(fs.readFileSync(at('ours.blif'), 'utf8'));
    netlist.outputs = netlist.outputs.filter((output) => !open.includes(portOf(output)));
    const inputs = netlist.inputs.filter((input) => !netlist.clocks.has(input) && !open.includes(portOf(input)));
    const parameters = args.filter((arg) => arg.startsWith('-G')).map((arg) => arg.slice(2));
    for (const [name, text] of Object.entries(harness(netlist, inputs, parameters))) fs.writeFileSync(at(name), text);
    const sources = args.filter(
      (arg, index) => !arg.startsWith('-G') && arg !== '--top' && args[index - 1] !== '--top',
    );
    const flags =
      '--cc --exe --build -Wno-fatal -Wno-lint -Wno-style --no-timing --x-assign 0 --x-initial 0 -DSYNTHESIS';
    const files = [...verilatorArgs, ...sources, at('harness.sv'), at('main.cpp')];
    await run(
      'verilator',
      [...flags.split(' '), ...QUICK_BUILD, '--Mdir', at('build'), '--top-module', 'harness', ...files],
      { cwd },
    );

    const stimulus = randomStimulus(inputs, cycles, seed, patterns);
    const running = run(at('build/Vharness'), [], { cwd });
    running.child.stdin.end(`${stimulus.join('\n')}\n`);
    const theirs = (await running).stderr.split('\n');
    const { trace, ...coverage } = simulate(netlist, inputs, stimulus);
    const cycle = trace.findIndex((outputs, time) => outputs !== theirs[time]);
    const wrong = netlist.outputs.filter((_, bit) => cycle >= 0 && trace[cycle][bit] !== theirs[cycle]?.[bit]);
    return { ...coverage, difference: cycle < 0 ? undefined : `in cycle ${cycle}: ${wrong.join(' ')}` };
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
