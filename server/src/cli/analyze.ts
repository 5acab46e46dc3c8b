import { Command } from 'commander';
import { type Analysis, type AnalysisOptions, analyze } from '../analysis/analyze.ts';
import { type Conditions, DEFAULT_VECTORS, MAX_VECTORS } from '../analysis/sampling.ts';
import { analyzeSelfDuality, isUndecided, type SelfDualOptions } from '../analysis/self-dual/self-dual.ts';
import { auditedMachines } from '../harden/fsm/audit.ts';
import { Refusal } from '../netlist/problem.ts';
import { examine } from '../project/examine.ts';
import { NO_WORKLOAD } from '../project/workloads.ts';
import { analysisJson } from '../report/analysis-json.ts';
import { analysisText } from '../report/analysis-text.ts';
import { type Design, summarise } from '../report/design.ts';
import type { Finding } from '../report/findings/codes.ts';
import { withoutIgnored } from '../report/findings/findings.ts';
import { overLimit } from '../report/findings/over-limit.ts';
import { type Placed, placed } from '../report/findings/placed.ts';
import { faultModelOf } from '../report/wording.ts';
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
import { type GateOptions, judge, judgementJson, openBaseline, printJudgement, withGateOptions } from './gate.ts';
import { exitUnread, loggingRefusal, printSarif, withSarifFormat } from './sarif.ts';
import { Exit, printMessage, printResult } from './terminal.ts';

type Options = Omit<AnalysisOptions, keyof Conditions> &
  CommonOptions &
  GateOptions &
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
  return withSarifFormat(withCommonOptions(withGateOptions(command))).action(
    async (files: string[], options: Options) => {
      process.exitCode = await loggingRefusal(options.format, () => run(files, options));
    },
  );
}

async function run(files: readonly string[], options: Options): Promise<Exit> {
  if (!options.selfDual && (options.alarm !== undefined || options.hold))
    throw new Refusal(`${options.hold ? '--hold' : '--alarm'} needs --self-dual`);
  const baseline = openBaseline(options);
  const { design, ...read } = await openDesign(files, { ...options, testWorkload: NO_WORKLOAD });
  const { reading, conditions } = read;
  if (!design) return exitUnread(reading, options.format);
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
  const wantsAll = options.format === 'sarif' || options.failOn !== undefined || options.baseline !== undefined;
  const known = wantsAll
    ? [...reading.problems, ...(await examine({ ...read, design }, analysis, { ...options, workload }, work))]
    : [];
  const judgement = judge(design, findingsOf(design, analysis, known, options), baseline, options);
  const { sampling, weighing } = analysis.susceptibility;
  if (options.format === 'sarif') {
    const properties = {
      design: summarise(design.netlist),
      seed: sampling.seed,
      faultModel: faultModelOf(weighing.profile),
    };
    printSarif(design.sources[0].path, { findings: judgement.findings, properties });
  } else {
    printResult(options.format, {
      text: () => analysisText(design, analysis, options.rows === 'all' ? design.netlist.size : options.rows),
      json: () => ({
        ...analysisJson(design, analysis),
        findings: wantsAll || options.failAbove !== undefined ? judgementJson(judgement) : undefined,
      }),
    });
  }
  printJudgement(judgement);
  if (judgement.failing.size > 0) return Exit.refuted;
  return analysis.testability?.undecided || (selfDuality && isUndecided(selfDuality)) ? Exit.undecided : Exit.done;
}

function findingsOf(
  { netlist, sources }: Design,
  { susceptibility }: Analysis,
  known: readonly Finding[],
  { failAbove }: GateOptions,
): Placed[] {
  const over = failAbove === undefined ? [] : overLimit(netlist, susceptibility, failAbove);
  return placed(withoutIgnored([...known, ...over], sources), sources);
}
