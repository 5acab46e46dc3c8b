// Campaigns beside Verilator, and their growth in time and memory. picorv32 is in the folder that REDOUBT_DESIGNS names.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { benchmark } from '../../scripts/setup/benchmarks.mjs';
import { SORT_AND_CRC } from '../../test/acceptance/detection/processor/programs.mjs';
import { runProgram } from '../../test/acceptance/detection/processor/run.mjs';
import { judged, millisecondsFor, printTable, rounded, withPeakMemory } from '../measure.mjs';
import { loadEngine } from './engine.mjs';
import { benchAsVerilog, injectInVerilator } from './yardstick.mjs';

const MOST_MEGABYTES = 1000;
/** Each with the two numbers of runs for each fault. */
const GROWTH = [
  ['iscas89/s38417.bench', 62, 620],
  ['iscas89/s27.bench', 100_000, 1_000_000],
];

function drivesOf({ inputAt, randomMoment }, { timing, rules }) {
  const rowsOf = (drive) =>
    Array.from(drive.kinds, (_, cycle) =>
      Uint8Array.from({ length: drive.inputs }, (_bit, input) => inputAt(drive, cycle, input)),
    );
  // A trace starts with a row that is no cycle.
  if (timing.type === 'traced')
    return [{ rows: rowsOf(timing.trace).slice(1), strikes: timing.cycles.map((cycle) => cycle - 1).sort() }];
  return Array.from({ length: timing.runs }, (_, run) => {
    const { drive, cycle } = randomMoment(timing, rules.plan.inputs, run, rules.horizon);
    return { rows: rowsOf(drive), strikes: [cycle] };
  });
}

async function compared(engine, folder, { given, source, runs, leastRatio }) {
  const { design, conditions } = await engine.loadDesign({
    given,
    lists: [],
    ownLists: [],
    limits: engine.DEFAULT_LIMITS,
  });
  const { netlist } = design;
  const campaign = engine.campaignOf(netlist, { runs, workload: conditions.workload });
  let tally;
  const seconds =
    (await millisecondsFor(async () => (tally = await engine.runCampaign(campaign, engine.ON_THIS_THREAD)))) / 1000;
  const sites = campaign.faults.map(({ site }) => site);
  const drives = drivesOf(engine, campaign);
  const cwd = fs.mkdtempSync(path.join(folder, 'model-'));
  const theirs = injectInVerilator(cwd, source, netlist, { sites, horizon: campaign.rules.horizon, drives });
  const outcomes = tally.counts.length / sites.length;
  const differing = sites.filter((_, fault) => theirs.failures[fault] !== tally.counts[outcomes * fault]);
  return {
    Design: netlist.name,
    Injections: runs * sites.length,
    'Build, s': rounded(theirs.buildSeconds),
    'Verilator, s': rounded(theirs.seconds),
    'Redoubt, s': rounded(seconds),
    Ratio: judged(theirs.seconds / seconds, theirs.seconds / seconds >= leastRatio),
    Target: leastRatio,
    'Other counts of failures': differing.map((site) => netlist.names[site]).join(' ') || 'none',
  };
}

function casesIn(folder) {
  const [circuit, source] = [benchmark('iscas89/s38417.bench'), path.join(folder, 's38417.sv')];
  fs.writeFileSync(source, benchAsVerilog('s38417', circuit));
  const cases = [{ given: { files: [circuit] }, source, runs: 100, leastRatio: 100 }];
  if (!process.env.REDOUBT_DESIGNS) {
    console.warn('REDOUBT_DESIGNS is not set, so picorv32 was not measured.');
    return cases;
  }
  const processor = path.resolve(process.env.REDOUBT_DESIGNS, 'picorv32/picorv32.v');
  const given = {
    files: [processor],
    top: 'picorv32',
    workload: runProgram(folder, processor, 'sort', SORT_AND_CRC).vcd,
  };
  return [...cases, { given, source: processor, runs: 100, leastRatio: 1 }];
}

export async function campaign() {
  const [engine, folder, rows] = [await loadEngine(), fs.mkdtempSync(path.join(os.tmpdir(), 'redoubt-bench-')), []];
  try {
    for (const one of casesIn(folder)) rows.push(await compared(engine, folder, one));
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
  printTable('Upsets followed for 1,000 cycles, on one thread, beside Verilator with one fault for each run', rows);
}

export function campaignGrowth() {
  const rows = GROWTH.map(([name, ...counts]) => {
    const [few, many] = counts.map((runs) =>
      withPeakMemory(['inject', benchmark(name), '--runs', `${runs}`, '--format', 'json']),
    );
    return {
      Circuit: name,
      Injections: JSON.parse(many.stdout).total.injections,
      Seconds: rounded(many.seconds),
      'Times as long as a tenth': judged(many.seconds / few.seconds, many.seconds <= 10 * few.seconds),
      'Peak MB': judged(many.megabytes, many.megabytes <= MOST_MEGABYTES),
    };
  });
  printTable(`inject with a million runs; the targets are 10 times and ${MOST_MEGABYTES} MB`, rows);
}
