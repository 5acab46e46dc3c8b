// Verilator with one fault for each run. To be fair to it, it too starts from a checkpoint, and stops at the first wrong
// output or once the state is right again. Registers are written directly, so the model keeps its optimisations.
import fs from 'node:fs';
import path from 'node:path';
import { timed } from '../measure.mjs';

const OPERATORS = { AND: '&', NAND: '&', OR: '|', NOR: '|', XOR: '^', XNOR: '^', NOT: '', BUFF: '' };
const CYCLES_PER_LOOK = 8;

/** A BENCH file as a module, with the clock `clk`. */
export function benchAsVerilog(top, file) {
  const text = fs.readFileSync(file, 'utf8').replace(/#.*/g, '');
  const ports = (way) =>
    Array.from(text.matchAll(new RegExp(`${way}\\((\\w+)\\)`, 'gi')), ([, net]) => `${way} ${net}`);
  const items = Array.from(text.matchAll(/(\w+) = (\w+)\((.*)\)/g), ([, net, kind, pins]) => ({ net, kind, pins }));
  const isInner = ({ net }) => !text.includes(`OUTPUT(${net})`);
  return [
    `module ${top}(${['input clk', ...ports('input'), ...ports('output')]});`,
    ...items.filter(isInner).map(({ net }) => `logic ${net};`),
    ...items.map(({ net, kind, pins }) =>
      kind === 'DFF'
        ? `always @(posedge clk) ${net} <= ${pins};`
        : `assign ${net} = ${/^X?N/.test(kind) ? '~' : ''}(${pins.split(/,\s*/).join(OPERATORS[kind])});`,
    ),
    'endmodule',
  ].join('\n');
}

function harness({ name: top, ports, inputs, names }, sites, horizon) {
  const member = (name) => `root.${ports.some((port) => port.name === name) ? '' : `${top}__DOT__`}${name}`;
  const bits = sites.map((site) => {
    const [, word, bit = 0] = /^(.+?)(?:\[(\d+)\])?$/.exec(names[site]);
    return { word: member(word), bit };
  });
  const driven = ports.filter(({ name, direction }) => direction === 'input' && name !== 'clk');
  const valueOf = ({ nodes }) =>
    nodes.map((node, at) => `uint64_t(row[${inputs.indexOf(node)}]) << ${nodes.length - 1 - at}`).join(' | ');
  const outputs = ports.filter(({ direction }) => direction === 'output').map(({ name }) => member(name));
  const differ = (words) =>
    [...new Set(words)].map((word) => `${word} != ${word.replace('root', 'good')}`).join(' || ');
  return `#include <algorithm>
#include <cstdio>
#include <cstring>
#include <vector>
#include "Vdut.h"
#include "Vdut___024root.h"
using Root = Vdut___024root;
void Vdut___024root___eval_settle(Root*);
struct alignas(64) Copy { char bytes[sizeof(Root)]; const Root& root() const { return *(const Root*)bytes; } };
int main() {
  Vdut dut;
  Root& root = *dut.rootp;
  dut.eval();
  auto save = [&](Copy& copy) { memcpy(copy.bytes, (void*)&root, sizeof root); };
  auto load = [&](const Copy& copy) { memcpy((void*)&root, copy.bytes, sizeof root); };
  auto apply = [&](const char* row) { ${driven.map((port) => `root.${port.name} = ${valueOf(port)};`).join(' ')} root.clk = 0; dut.eval(); };
  auto tick = [&] { root.clk = 1; dut.eval(); };
  const struct { char* word; int bit; } sites[] = {${bits.map(({ word, bit }) => `{(char*)&${word}, ${bit}}`)}};
  std::vector<long> failures(${bits.length});
  std::vector<Copy> goodRun(${horizon});
  Copy start, checkpoint;
  save(start);
  uint32_t sizes[2];
  while (fread(sizes, 4, 2, stdin) == 2) {
    std::vector<uint32_t> strikes(sizes[1]);
    std::vector<char> rows(size_t(sizes[0]) * ${inputs.length});
    if (!fread(strikes.data(), 4, strikes.size(), stdin) || !fread(rows.data(), 1, rows.size(), stdin)) return 1;
    auto row = [&](size_t cycle) { return &rows[cycle * ${inputs.length}]; };
    load(start);
    uint32_t now = 0;
    for (uint32_t strike : strikes) {
      for (; now < strike; now++) apply(row(now)), tick();
      save(checkpoint);
      const uint32_t length = std::min(${horizon}u, sizes[0] - strike);
      for (uint32_t at = 0; at < length; at++) apply(row(strike + at)), save(goodRun[at]), tick();
      for (size_t fault = 0; fault < failures.size(); fault++) {
        load(checkpoint);
        sites[fault].word[sites[fault].bit / 8] ^= 1 << sites[fault].bit % 8;
        Vdut___024root___eval_settle(&root);
        for (uint32_t at = 0; at < length; at++, tick()) {
          apply(row(strike + at));
          const Root& good = goodRun[at].root();
          if (${differ(outputs)}) { failures[fault]++; break; }
          if ((at < ${CYCLES_PER_LOOK} || at % ${CYCLES_PER_LOOK} == 0) && !(${differ(bits.map(({ word }) => word))})) break;
        }
      }
      load(checkpoint);
    }
  }
  for (long count : failures) printf("%ld\\n", count);
}`;
}

/** Each of `drives` is the bits of the inputs in each cycle from the start, and the cycles in which the faults strike. */
export function injectInVerilator(cwd, source, netlist, { sites, horizon, drives }) {
  const registers = new Set(sites.map((site) => netlist.names[site].replace(/\[.*/, '')));
  const kept = Array.from(registers, (name) => `public_flat_rd -module "${netlist.name}" -var "${name}"`);
  fs.writeFileSync(path.join(cwd, 'kept.vlt'), ['`verilator_config', ...kept].join('\n'));
  fs.writeFileSync(path.join(cwd, 'main.cpp'), harness(netlist, sites, horizon));
  const flags =
    '--cc --exe --build -j 2 -O3 -MAKEFLAGS OPT_FAST=-O2 --x-assign 0 --x-initial 0 -Wno-fatal --prefix Vdut';
  const build = timed('verilator', [...flags.split(' '), '--top', netlist.name, 'kept.vlt', source, 'main.cpp'], {
    cwd,
  });
  const input = Buffer.concat(
    drives.flatMap(({ rows, strikes }) => [
      new Uint8Array(Uint32Array.of(rows.length, strikes.length, ...strikes).buffer),
      ...rows,
    ]),
  );
  const { stdout, seconds } = timed(path.join(cwd, 'obj_dir/Vdut'), [], { input });
  return { failures: stdout.trim().split('\n').map(Number), seconds, buildSeconds: build.seconds };
}
