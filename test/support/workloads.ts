import { randomWords } from '../../server/src/engines/random.ts';
import { readChances } from '../../server/src/formats/workload/read-chances.ts';
import { readTable } from '../../server/src/formats/workload/read-table.ts';
import { readVcd } from '../../server/src/formats/workload/read-vcd.ts';
import { targetOf } from '../../server/src/formats/workload/target.ts';
import { inputAt, runningCycles } from '../../server/src/netlist/workload.ts';

const optionsWith = (options) => ({ maxCycles: 2 ** 16, random: randomWords(1), ...options });

export const table = (netlist, text, options = {}) =>
  readTable({ path: 'run.csv', text }, targetOf(netlist), optionsWith(options));

export const chances = (netlist, text) => readChances({ path: 'run.txt', text }, targetOf(netlist));

export function dump(netlist, contents, options = {}) {
  let rest = Buffer.from(contents);
  const source = (into) => {
    const length = rest.copy(into);
    rest = rest.subarray(length);
    return length;
  };
  return readVcd('run.vcd', source, targetOf(netlist, options.clock), optionsWith(options));
}

/** The inputs in each cycle that counts, as a string of bits. */
export const vectorsOf = (trace) =>
  Array.from(runningCycles(trace), (cycle) =>
    Array.from({ length: trace.inputs }, (_, input) => inputAt(trace, cycle, input)).join(''),
  );

/** Where and why something is refused. */
export function refusalOf(action) {
  try {
    action();
  } catch ({ location, message }) {
    return `${location ? `${location.line}:${location.column}: ` : ''}${message}`;
  }
  return 'nothing was refused';
}
