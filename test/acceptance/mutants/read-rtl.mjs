// RTL as a circuit, by Debian's Yosys. No pass that merges or optimises is run.
import fs from 'node:fs';
import path from 'node:path';
import { inScratchFolder, timed } from '../../../bench/measure.mjs';
import { emptyCircuit, put, swept } from './circuit.mjs';
import { Simulator } from './simulator.mjs';

const PASSES = 'proc; flatten; async2sync; techmap; dffunmap; aigmap; setundef -zero';
const CELLS = { $_AND_: ['AND', 'Y', 'A', 'B'], $_NOT_: ['NOT', 'Y', 'A'], $_DFF_P_: ['DFF', 'Q', 'D'] };

function elaborated(text, top) {
  return inScratchFolder((folder) => {
    fs.writeFileSync(path.join(folder, 'in.v'), text);
    const script = `read_verilog -mem2reg in.v; hierarchy -top ${top}; ${PASSES}; write_json out.json`;
    timed('yosys', ['-q', '-p', script], { cwd: folder });
    return JSON.parse(fs.readFileSync(path.join(folder, 'out.json'), 'utf8')).modules[top];
  });
}

/** The flip-flops start as one cycle of reset leaves them. Every design here resets them all. */
export function readRtl(text, top, reset) {
  const { ports, cells } = elaborated(text, top);
  const circuit = emptyCircuit([], []);
  const netOf = (bit) => `n${bit}`;
  put(circuit, netOf(0), 'OR');
  put(circuit, netOf(1), 'AND');
  for (const [port, { direction, bits }] of Object.entries(ports).filter(([port]) => port !== 'clk'))
    bits.forEach((bit, index) => {
      const name = bits.length > 1 ? `${port}[${index}]` : port;
      circuit[`${direction}s`].push(name);
      if (direction === 'input') put(circuit, netOf(bit), 'BUFF', name);
      else put(circuit, name, 'BUFF', netOf(bit));
    });
  for (const { type, connections } of Object.values(cells)) {
    const [op, ...pins] = CELLS[type];
    const [net, ...nets] = pins.map((pin) => netOf(connections[pin][0]));
    put(circuit, net, op, ...nets);
  }
  return startedByReset(swept(circuit), reset);
}

function startedByReset(circuit, reset) {
  const simulator = new Simulator(circuit);
  const inputs = circuit.inputs.map((net) => (net === reset.name ? -reset.level : 0));
  const { next } = simulator.step(simulator.start, inputs);
  simulator.flipFlops.forEach((net, index) =>
    put(circuit, net, next[index] ? 'DFF1' : 'DFF', ...circuit.gates.get(net).pins),
  );
  return circuit;
}
