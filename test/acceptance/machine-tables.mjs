// Hardens each public state table with each scheme, and measures area and stuck-at coverage on gates.
// Arguments name the tables to run. Needs Yosys.
import fs from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { inScratchFolder, printTable, redoubt } from '../../bench/measure.mjs';
import { benchmark } from '../../scripts/setup/benchmarks.mjs';
import { readKiss2, tableToVerilog } from '../support/kiss2.mjs';
import { synthesise, transistors } from '../support/simple-gates.mjs';
import { coverage, faultFreeRun, randomStimulus } from '../support/stuck-at.mjs';

const CYCLES = 1000;
const SEED = 1;

// Published bands: K. Mohanram, Reliability and Test of High-Performance Integrated Circuits (2003), chapter 2.
const SCHEMES = {
  'fsm-parity': { detects: true, area: '109-140', coverage: '75.3-79.4' },
  'fsm-onehot': { detects: true, area: '112-170', coverage: '76.7-85.0' },
  'fsm-hybrid': { detects: true, area: '190-220', coverage: '92.3-94.1' },
  'fsm-duplicate': { detects: true, area: '219-270', coverage: '100' },
  'fsm-hamming': { detects: false },
};

function tableNames(wanted) {
  const names = fs
    .readdirSync(benchmark('fsm'))
    .filter((file) => file.endsWith('.kiss2'))
    .map((file) => path.basename(file, '.kiss2'));
  const unknown = wanted.find((name) => !names.includes(name));
  if (unknown) throw new Error(`No table is called ${unknown}; there are ${names.join(', ')}`);
  return wanted.length > 0 ? wanted : names.sort();
}

function measureScheme(scheme, { name, file, original, stimulus }) {
  const hardFile = path.join(path.dirname(file), `${scheme}.v`);
  const { verdict } = JSON.parse(redoubt(['harden', scheme, file, '-o', hardFile, '--format', 'json']).stdout);
  console.error(`${name} ${scheme}: ${JSON.stringify(verdict)}`);
  const hardened = synthesise(hardFile, name);
  if (!isDeepStrictEqual(faultFreeRun(hardened, stimulus), faultFreeRun(original, stimulus)))
    throw new Error('with no fault, the outputs differ from the original or the alarm rises');
  const area = (100 * transistors(hardened)) / transistors(original);
  if (!SCHEMES[scheme].detects) return { area };
  if (!hardened.ports.alarm) throw new Error('there is no output called alarm');
  return { area, ...coverage(hardened, stimulus) };
}

function measureMachine(name, folder) {
  const table = readKiss2(fs.readFileSync(benchmark(`fsm/${name}.kiss2`), 'utf8'));
  const file = path.join(folder, `${name}.v`);
  fs.writeFileSync(file, tableToVerilog(name, table));
  const original = synthesise(file, name);
  const stimulus = randomStimulus(table.inputs, CYCLES, SEED);
  const results = {};
  for (const scheme of Object.keys(SCHEMES)) {
    try {
      results[scheme] = measureScheme(scheme, { name, file, original, stimulus });
    } catch (error) {
      console.error(`${name} ${scheme} FAILED: ${error.message.trim()}`);
      process.exitCode = 1;
    }
  }
  return { name, states: table.states.length, size: transistors(original), results };
}

function cell(result) {
  if (!result) return 'FAILED';
  const { area, wholeRun, inTime } = result;
  return area.toFixed(0) + (wholeRun === undefined ? '' : ` / ${wholeRun.toFixed(1)} (${inTime.toFixed(1)})`);
}

function spread(values, digits) {
  if (values.length === 0) return '-';
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  const median = (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
  return `${sorted[0].toFixed(digits)}-${sorted.at(-1).toFixed(digits)} (${median.toFixed(digits)})`;
}

const machines = tableNames(process.argv.slice(2)).map((name) =>
  inScratchFolder((folder) => measureMachine(name, folder)),
);

printTable(
  'Area with the original as 100 / % coverage over the whole run (and by the first wrong output)',
  machines.map(({ name, states, size, results }) => ({
    Machine: name,
    States: states,
    Transistors: size,
    ...Object.fromEntries(Object.keys(SCHEMES).map((scheme) => [scheme, cell(results[scheme])])),
  })),
);

printTable(
  'Range (median) by scheme',
  Object.entries(SCHEMES).map(([scheme, published]) => {
    const all = (figure) => machines.flatMap(({ results }) => results[scheme]?.[figure] ?? []);
    return {
      Scheme: scheme,
      Machines: all('area').length,
      Area: spread(all('area'), 0),
      'Published area': published.area ?? '-',
      'Coverage, whole run': spread(all('wholeRun'), 1),
      'Coverage, by first wrong output': spread(all('inTime'), 1),
      'Published coverage': published.coverage ?? '-',
    };
  }),
);
