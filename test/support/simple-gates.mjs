// Synthesises RTL to simple gates with the system's Yosys and ABC.
import fs from 'node:fs';
import path from 'node:path';
import { inScratchFolder, timed } from '../../bench/measure.mjs';

const FLIP_FLOP = '$_DFF_P_';
const FLIP_FLOP_TRANSISTORS = 24;
const GATES = {
  ZERO: { transistors: 0, formula: 'CONST0' },
  ONE: { transistors: 0, formula: 'CONST1' },
  NOT: { transistors: 2, formula: '!A' },
  BUF: { transistors: 4, formula: 'A' },
  NAND: { transistors: 4, formula: '!(A*B)' },
  NOR: { transistors: 4, formula: '!(A+B)' },
  AND: { transistors: 6, formula: 'A*B' },
  OR: { transistors: 6, formula: 'A+B' },
  XOR: { transistors: 10, formula: 'A*!B+!A*B' },
  XNOR: { transistors: 10, formula: 'A*B+!A*!B' },
  MUX: { transistors: 12, formula: 'A*!S+B*S' },
};

const LIBRARY = Object.entries(GATES)
  .map(([name, { transistors, formula }]) => {
    const pins = transistors === 0 ? '' : ' PIN * UNKNOWN 1 999 1 0 1 0';
    return `GATE ${name} ${transistors} Y=${formula};${pins}\n`;
  })
  .join('');

// The first flattening spares modules marked keep_hierarchy, and nothing is optimised after the second.
const script = (top) => `
  read_verilog -sv design.v
  hierarchy -check -top ${top}
  proc -norom
  synth -flatten -nofsm -noabc -top ${top}
  dffunmap
  abc -genlib gates.genlib -script +strash;dc2;dc2;dch;amap,-m
  opt_clean
  setattr -mod -unset keep_hierarchy
  setattr -unset keep_hierarchy
  flatten
  write_json gates.json
`;

/** Yosys numbers nets from 2, which leaves 0 and 1 for the constants. An undefined bit reads as 0. */
const net = (bit) => Number(bit) || 0;

function inSignalOrder(gates) {
  const drivers = new Map(gates.map((gate) => [gate.output, gate]));
  const ordered = [];
  const visit = (output) => {
    const gate = drivers.get(output);
    if (!drivers.delete(output)) return;
    [gate.a, gate.b, gate.select].forEach(visit);
    ordered.push(gate);
  };
  for (const { output } of gates) visit(output);
  return ordered;
}

function readNetlist({ ports, cells }) {
  const gates = [];
  const flipFlops = [];
  for (const { type, connections } of Object.values(cells)) {
    const pin = (name) => net(connections[name]?.[0]);
    if (type === FLIP_FLOP) flipFlops.push({ next: pin('D'), output: pin('Q') });
    else if (type in GATES) gates.push({ type, a: pin('A'), b: pin('B'), select: pin('S'), output: pin('Y') });
    else throw new Error(`Synthesis left a cell of type ${type}`);
  }
  return {
    ports: Object.fromEntries(Object.entries(ports).map(([name, { bits }]) => [name, bits.map(net)])),
    gates: inSignalOrder(gates),
    flipFlops,
  };
}

export const synthesise = (file, top) =>
  inScratchFolder((folder) => {
    fs.copyFileSync(file, path.join(folder, 'design.v'));
    fs.writeFileSync(path.join(folder, 'gates.genlib'), LIBRARY);
    fs.writeFileSync(path.join(folder, 'script.ys'), script(top));
    timed('yosys', ['-q', 'script.ys'], { cwd: folder });
    return readNetlist(JSON.parse(fs.readFileSync(path.join(folder, 'gates.json'), 'utf8')).modules[top]);
  });

export const transistors = ({ gates, flipFlops }) =>
  gates.reduce((sum, { type }) => sum + GATES[type].transistors, flipFlops.length * FLIP_FLOP_TRANSISTORS);
