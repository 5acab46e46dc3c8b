// The control logic of picorv32, watched under one program and measured under another. It is in REDOUBT_DESIGNS.
import path from 'node:path';
import { inScratchFolder, judged, printTable, redoubt, rounded } from '../../../../bench/measure.mjs';
import { hardened, percent } from '../../tables.mjs';
import { SIEVE_AND_HASH, SORT_AND_CRC } from './programs.mjs';
import { runProgram } from './run.mjs';

const TOP = ['--top', 'picorv32'];
/** Wider registers are the data path. */
const WIDEST_CONTROL = 8;
const CAUGHT = 0.95;

/** The first is what the others are compared with. */
const RUNS = [
  'partial-duplicate --method greedy --two-rail',
  'assertions --method greedy --horizon 2 --two-rail',
  'assertions --method greedy --horizon 2 --self-test',
  'partial-duplicate --method greedy',
  'assertions --method greedy --horizon 2',
  'assertions',
  'partial-duplicate',
];

function tableIn(folder, design) {
  const [chosenOn, measuredOn] = Object.entries({ sort: SORT_AND_CRC, sieve: SIEVE_AND_HASH }).map(
    ([name, program]) => runProgram(folder, design, name, program).vcd,
  );
  const { registers } = JSON.parse(redoubt(['analyze', design, ...TOP, '--vectors', '64', '--format', 'json']).stdout);
  const control = registers.flatMap(({ name, sites }) => (sites <= WIDEST_CONTROL ? [name] : []));
  const run = (words, more, settings) => {
    const [scheme, ...options] = words.split(' ');
    return hardened(
      scheme,
      design,
      [...TOP, '--only', control.join(), '--workload', chosenOn, ...options, ...more],
      settings,
    );
  };
  const onOther = ['--test-workload', measuredOn];
  // A full copy of the control logic catches all its escapes, which gives their share of the failure rate.
  const [whole, wholeOnOther] = [run('duplicate', []), run('duplicate', onOther)];
  const goal = ['--target', (1 - CAUGHT * (1 - whole.residual)).toFixed(5), ...onOther];
  const results = [...RUNS.map((words) => [words, run(words, goal)]), ['duplicate', wholeOnOther]];
  printTable(
    `picorv32: the area that catches ${100 * CAUGHT} % of the escapes through ${control.length} control registers`,
    results.map(([words, { overhead, residual, rules, seconds }]) => ({
      Scheme: words,
      'Overhead, %': percent(overhead),
      'Of the first': (overhead / results[0][1].overhead).toFixed(2),
      Rules: rules?.length ?? '',
      'Caught under the other program, %': percent((1 - residual) / (1 - wholeOnOther.residual)),
      Seconds: rounded(seconds),
    })),
  );
  const inIcarus = (hard) => runProgram(folder, hard, 'again', SIEVE_AND_HASH, ', .alarm(alarm)');
  const { cycles, alarms } = run('assertions', goal, { extension: 'v', also: inIcarus });
  console.log(`Alarms of the RTL with assertions, in ${cycles} cycles in Icarus: ${judged(alarms, alarms === 0)}`);
}

export function processor() {
  const designs = process.env.REDOUBT_DESIGNS;
  if (designs) inScratchFolder((folder) => tableIn(folder, path.resolve(designs, 'picorv32/picorv32.v')));
  else console.warn('REDOUBT_DESIGNS is not set, so picorv32 was not measured.');
}
