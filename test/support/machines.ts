import fs from 'node:fs';
import path from 'node:path';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { findMachines, rtlDesignOf } from '../../server/src/analysis/machines/find.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { decodeText } from '../../server/src/formats/decode.ts';
import { hardenMachines } from '../../server/src/harden/fsm/harden-machines.ts';
import { MACHINE_SCHEMES } from '../../server/src/harden/fsm/schemes.ts';
import { schemeNamed } from '../../server/src/harden/registry.ts';
import { readRtl } from './rtl.ts';

function casesIn(folder, entries) {
  return entries.map((entry) => {
    const file = fromRoot('test/cases', folder, entry.file);
    const text = decodeText(fs.readFileSync(file));
    const isPart = (name) => text.includes(`"${name}"`) || path.basename(path.dirname(file)) === entry.top;
    const others = fs.readdirSync(path.dirname(file)).filter(isPart);
    const read = (name) => [name, decodeText(fs.readFileSync(path.join(path.dirname(file), name)))];
    return { ...entry, files: Object.fromEntries([path.basename(file), ...others].map(read)) };
  });
}

const json = (name) => JSON.parse(fs.readFileSync(fromRoot('test/cases', name), 'utf8'));

export const BASIC_MACHINES = casesIn('', json('cases.json').fsm);
export const MORE_MACHINES = casesIn('machines', json('machines/machines.json'));

export const machineCase = (top) => [...BASIC_MACHINES, ...MORE_MACHINES].find((entry) => entry.top === top);

export async function machinesIn(files, spec) {
  const read = await readRtl(files, spec);
  if (!read.netlist) throw new Error(read.messages.join('\n'));
  return findMachines(rtlDesignOf(read.reading), ON_THIS_THREAD);
}

/** The result, and `after`: all the files as they then are. */
export async function hardenFiles(given, scheme, values = {}, spec = {}) {
  const files = typeof given === 'string' ? { 'design.v': given } : given;
  const read = await readRtl(files, spec);
  if (!read.netlist) throw new Error(read.messages.join('\n'));
  const result = await hardenMachines(read, schemeNamed(scheme, MACHINE_SCHEMES), { values }, ON_THIS_THREAD);
  const after = { ...files, ...Object.fromEntries((result.files ?? []).map((file) => [file.path, file.after])) };
  return { ...result, read, after, text: Object.values(after)[0] };
}

/** A small machine, with more ports and items if they are given. */
export const ring = (
  name,
  ports = '',
  items = '',
) => `module ${name}(input clk, input rst, input go, output busy${ports});
  localparam A = 0, B = 1, C = 2;
  reg [1:0] s;
  always @(posedge clk)
    if (rst) s <= A;
    else case (s) A: if (go) s <= B; B: s <= C; C: s <= A; endcase
  assign busy = s != A;${items}
endmodule
`;
