import { Command } from 'commander';
import { type AnalysisOptions, analyze } from '../analysis/analyze.ts';
import { type Conditions, DEFAULT_VECTORS, MAX_VECTORS } from '../analysis/sampling.ts';
import { analyzeSelfDuality, isUndecided, type SelfDualOptions } from '../analysis/self-dual/self-dual.ts';
import { auditedMachines } from '../harden/fsm/audit.ts';
import { Refusal } from '../netlist/problem.ts';
import { NO_WORKLOAD } from '../project/workloads.ts';
import { analysisJson } from '../report/analysis-json.ts';
import { analysisText } from '../report/analysis-text.ts';
import {
  collect,
  type CommonOptions,
  openDesign,
  rowsOption,
  stateOption,
  wholeNumberOrAll,
  withCommonOptions,
  workFor,
} from './common.ts';
import { Exit, printMessage, printResult } from './terminal.ts';

type Options = Omit<AnalysisOptions, keyof Conditions> &
  CommonOptions &
  SelfDualOptions & { readonly rows: number | 'all'; readonly selfDual?: boolean };

export function analyzeCommand(): Command {
  const command = new Command('analyze')
    .description('rank gates and flip-flops by their share of the failure rate, and list the state machines')
    .option(
      '--vectors <n|all>',
      `vectors to simulate (default: all if that is quick, else ${DEFAULT_VECTORS})`,
      wholeNumberOrAll(MAX_VECTORS),
    )
    .addOption(stateOption())
    .option('--prove', 'settle by SAT each stuck-at fault that simulation left undetected')
    .option('--bounds', 'give guaranteed bounds on P(1), and list the nets that random patterns will hardly test')
    .option('--error-parity', 'say which errors a parity bit would catch, and suggest parity groups')
    .option('--per-output', 'also give observability at each output and flip-flop')
    .option('--self-dual', 'say whether inverted inputs invert the outputs, and which stuck nets such a retry repairs')
    .option('--alarm <net[=level]>', 'with --self-dual: the output that starts the retry')
    .option('--hold <input>', 'with --self-dual: an input that the retry does not invert; it may be repeated', collect)
    .addOption(rowsOption());
  return withCommonOptions(command).action(async (files: string[], options: Options) => {
    process.exitCode = await run(files, options);
  });
}

async function run(files: readonly string[], options: Options): Promise<Exit> {
  if (!options.selfDual && (options.alarm !== undefined || options.hold))
    throw new Refusal(`${options.hold ? '--hold' : '--alarm'} needs --self-dual`);
  const { design, reading, conditions } = await openDesign(files, { ...options, testWorkload: NO_WORKLOAD });
  if (!design) return Exit.badInput;
  const { profile, numbers, technology, workload } = conditions;
  const work = workFor(options);
  const machines = await auditedMachines(reading, work);
  const selfDuality = options.selfDual ? await analyzeSelfDuality(design.netlist, options, work) : undefined;
  const analysis = {
    ...(await analyze(
      design.netlist,
      { ...options, profile, numbers, technology, workload, testWorkload: undefined },
      work,
    )),
    machines,
    selfDuality,
  };
  if (options.vectors === 'all' && !analysis.susceptibility.sampling.exact && !analysis.susceptibility.harms) {
    printMessage(
      workload
        ? 'warning: the workload leaves some values to chance, so the figures are sampled'
        : 'warning: reachable states are always sampled; add --state free to run all vectors',
    );
  }
  printResult(options.format, {
    text: () => analysisText(design, analysis, options.rows === 'all' ? design.netlist.size : options.rows),
    json: () => analysisJson(design, analysis),
  });
  return analysis.testability?.undecided || (selfDuality && isUndecided(selfDuality)) ? Exit.undecided : Exit.done;
}
