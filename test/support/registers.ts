import fs from 'node:fs';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { hardenRegisters } from '../../server/src/harden/registers/harden-registers.ts';
import { REGISTER_SCHEMES } from '../../server/src/harden/registers/schemes.ts';
import { schemeNamed } from '../../server/src/harden/registry.ts';
import { readRtl } from './rtl.ts';

export const registerCase = (name) => fs.readFileSync(fromRoot('test/cases/registers', name), 'utf8');

const run = (read, scheme, values, language) =>
  hardenRegisters(read, schemeNamed(scheme, REGISTER_SCHEMES), { values, language }, ON_THIS_THREAD);

/** The result, and `text`: the first file as it then is. */
export async function withRegisters(given, scheme, values = {}, spec = {}) {
  const read = await readRtl(given, spec);
  if (!read.netlist) throw new Error(read.messages.join('\n'));
  const result = await run(read, scheme, values, 'verilog');
  return { ...result, text: result.files?.[0].after ?? result.text, names: result.registers.map(({ name }) => name) };
}

export const netlistWithRegisters = (netlist, scheme, values = {}, language = 'bench') =>
  run({ reading: { netlist }, request: { language: 'bench' } }, scheme, values, language);
