import { Command, Option } from 'commander';
import { Refusal } from '../netlist/problem.ts';
import { NO_WORKLOAD } from '../project/workloads.ts';
import { DEFAULT_SAMPLES } from '../prove/coverage/by-simulation.ts';
import { countCoverage, type Coverage, DEFAULT_COVERAGE_NODES } from '../prove/coverage/coverage.ts';
import { type CoverageRequest, METHODS } from '../prove/coverage/setup.ts';
import { ESCAPES } from '../prove/coverage/tally.ts';
import { MOST_CYCLES } from '../prove/coverage/timing.ts';
import { coverageFigures, coverageJson, coverageLines } from '../report/coverage.ts';
import {
  collect,
  type CommonOptions,
  openDesign,
  rowsOption,
  stateOption,
  wholeNumber,
  withCommonOptions,
  percentage,
} from './common.ts';
import { Exit, printResult, showProgress } from './terminal.ts';

const MOST_FLIPS = 64;

interface CoverageOptions extends Omit<CoverageRequest, 'seed'>, CommonOptions {
  readonly rows: number | 'all';
  /** A fraction. */
  readonly failBelow?: number;
}

export function coverageCommand(): Command {
  const command = new Command('coverage')
    .description('count exactly what a checker catches, corrects and misses, for any number of flips')
    .option('--flips <k>', 'how many sites are inverted together', wholeNumber(0, MOST_FLIPS), 1)
    .option('--alarm <net[=level]>', "says there is an error, or 'none' (default: an output named like one)")
    .option('--two-rail', 'the alarm is a pair whose bits are equal on an error')
    .option('--corrected <net[=level]>', "says an error was corrected, or 'none' (default: an output named so)")
    .option('--latency <n>', 'the alarm may come so many cycles after wrong data', wholeNumber(0, MOST_CYCLES))
    .option('--data <net>', 'what must be right (default: the other outputs)', collect)
    .option(
      '--sites <what>',
      'flip-flops, gates, inputs, a net, an instance, or a name with * (default: by the design)',
      collect,
    )
    .option('--exclude <what>', 'sites to leave out', collect)
    .option('--stage <n>', 'only the sites in this stage of a pipeline', wholeNumber(0, MOST_CYCLES))
    .option('--assume <net[=level]>', 'count only the cases in which this holds', collect)
    .addOption(stateOption())
    .option(
      '--cycles <n>',
      'flip in one cycle, and follow for so many (default: by the design)',
      wholeNumber(1, MOST_CYCLES),
    )
    .addOption(
      new Option('--method <name>', 'auto samples only if nothing exact fits').choices(METHODS).default('auto'),
    )
    .option(
      '--node-limit <n>',
      'most nodes of the decision diagrams',
      wholeNumber(1000, 2 ** 26),
      DEFAULT_COVERAGE_NODES,
    )
    .option('--samples <n>', `cases for an estimate (default: up to ${DEFAULT_SAMPLES})`, wholeNumber(1, 1e9))
    .option('--fail-below <percent>', 'exit with 1 if the coverage is lower', percentage)
    .addOption(rowsOption());
  return withCommonOptions(command).action(async (files: string[], options: CoverageOptions) => {
    process.exitCode = await run(files, options);
  });
}

async function run(files: readonly string[], options: CoverageOptions): Promise<Exit> {
  if (options.workload !== undefined && options.workload !== NO_WORKLOAD)
    throw new Refusal("coverage weighs all legal inputs alike, and takes no workload; 'redoubt inject' does");
  const { design } = await openDesign(files, { ...options, workload: NO_WORKLOAD, testWorkload: NO_WORKLOAD });
  if (!design) return Exit.badInput;
  showProgress('Counting');
  const result = await countCoverage(design, options);
  printResult(options.format, {
    text: () => coverageLines(design, result, options.rows),
    json: () => coverageJson(design, result),
  });
  return result.method === 'none' ? Exit.undecided : judge(result, options.failBelow);
}

/** An estimate whose interval holds the threshold decides nothing. */
function judge(result: Coverage, least = 0): Exit {
  if (least === 0 || result.impossible.length === ESCAPES.length) return Exit.done;
  if (least === 1 && ESCAPES.some((name) => result.witnesses[name])) return Exit.refuted;
  const { coverage } = coverageFigures(result);
  const [low, high] = coverage ? (coverage.interval ?? [coverage.value, coverage.value]) : [0, 1];
  return low >= least ? Exit.done : high < least ? Exit.refuted : Exit.undecided;
}
