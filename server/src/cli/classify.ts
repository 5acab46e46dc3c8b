import { Command, InvalidArgumentError, Option } from 'commander';
import { NO_CHECKS } from '../netlist/checks.ts';
import { Refusal } from '../netlist/problem.ts';
import { NO_WORKLOAD } from '../project/workloads.ts';
import { type Classification, classify, type ClassifyOptions } from '../prove/classify/classify.ts';
import { PAIR_KINDS, type PairKind } from '../prove/classify/pairs.ts';
import { MOST_ROUNDS } from '../prove/upsets/settle.ts';
import { classificationJson } from '../report/classification-json.ts';
import { classificationText, failureVcds } from '../report/classification-text.ts';
import { type CheckedDesign, classificationWarnings, isUndecided } from '../report/classification.ts';
import { count } from '../report/wording.ts';
import { collect, type CommonOptions, openDesign, rowsOption, wholeNumber, withCommonOptions } from './common.ts';
import { type ExplainOptions, runExplain, withExplainOptions } from './explain.ts';
import { Exit, printMessage, printResult, showProgress } from './terminal.ts';
import { timeLimitOption, withinLimit } from './time-limit.ts';
import { writeTraces } from './traces.ts';

const MOST_NAME_CHARACTERS = 120;
const MOST_LATENCY = 1024;

/** What `classify` and `harden --only-vulnerable` share. */
export interface JudgingOptions extends Omit<ClassifyOptions, 'seed'> {
  readonly formal?: boolean;
  readonly assertions?: boolean;
  readonly timeLimit: number;
}

interface Options extends JudgingOptions, Omit<ExplainOptions, 'timeLimit'> {
  readonly traces?: string;
  readonly rows: number | 'all';
}

export const JUDGING_FLAGS = [
  'formal',
  'outputs',
  'strobe',
  'crash',
  'hang',
  'progress',
  'rounds',
  'timeLimit',
] as const;

export function withJudgingOptions(command: Command): Command {
  return command
    .option('--formal', 'also read the text that synthesis skips: define FORMAL, and not SYNTHESIS')
    .option('--outputs', 'compare the outputs with the fault-free run, even if there are assertions')
    .option('--strobe <valid:signals>', 'compare these signals only while that net is high', collect)
    .option('--crash <name>', 'an assertion whose failure is a crash, or a net that signals one', collect)
    .option('--hang <name>', 'the same for a hang', collect)
    .option('--progress <net:cycles>', 'it is a hang if this net is so many cycles late', collect)
    .option(
      '--rounds <n>',
      `rounds of search, each some times longer (default: ${MOST_ROUNDS})`,
      wholeNumber(0, MOST_ROUNDS),
    )
    .addOption(timeLimitOption());
}

export function classifyCommand(): Command {
  const command = withJudgingOptions(
    new Command('classify').description('say of each flip-flop whether its upset can break an assertion or an output'),
  )
    .option('--no-assertions', 'judge by the outputs alone; assumptions still hold')
    .option('--each', 'a verdict for each assertion or output')
    .option('--alarm <net[=level]>', 'also say which harmful upsets can escape this detector')
    .option('--two-rail', 'the alarm is a pair whose bits are equal on an error')
    .option('--latency <n>', 'the alarm may come so many cycles after the harm', wholeNumber(0, MOST_LATENCY))
    .option('--flips <n>', 'with 2, also try pairs of flip-flops that are safe alone', wholeNumber(1, 2))
    .addOption(new Option('--pairs <kind>', `only these pairs: ${PAIR_KINDS.join(', ')}`).argParser(pairKinds))
    .option('--traces <folder>', 'write a VCD of each failing run, and put its inputs in the JSON')
    .addOption(rowsOption());
  return withCommonOptions(withExplainOptions(command)).action(async (files: string[], options: Options) => {
    process.exitCode = await run(files, options);
  });
}

function pairKinds(text: string, earlier: readonly PairKind[] = []): PairKind[] {
  const kind = PAIR_KINDS.find((known) => known === text);
  if (!kind) throw new InvalidArgumentError(`Give one of ${PAIR_KINDS.join(', ')}.`);
  return [...new Set([...earlier, kind])];
}

async function run(files: readonly string[], options: Options): Promise<Exit> {
  if (options.latency !== undefined && options.alarm === undefined) throw new Refusal('--latency needs --alarm');
  if (options.explain !== undefined) return runExplain(files, options);
  if (options.pairs && options.flips !== 2) throw new Refusal('--pairs needs --flips 2');
  const classified = await classifyFiles(files, options, options);
  if (!classified) return Exit.badInput;
  const { design, result } = classified;
  const written =
    options.traces === undefined ? [] : writeTraces(options.traces, failureVcds(design, result), MOST_NAME_CHARACTERS);
  printResult(options.format, {
    text: () => [
      ...classificationText(design, result, options.rows === 'all' ? Infinity : options.rows),
      ...(written.length > 0 ? ['', `Wrote ${count(written.length, 'waveform')} to ${options.traces}`] : []),
    ],
    json: () => ({ ...classificationJson(design, result, options.traces !== undefined), written }),
  });
  if (result.limit === undefined && result.assertions.some(({ bug }) => bug)) return Exit.refuted;
  return isUndecided(result) ? Exit.undecided : Exit.done;
}

/** There is no result if the design cannot be read. */
export async function classifyFiles(
  files: readonly string[],
  common: CommonOptions,
  options: JudgingOptions,
): Promise<{ design: CheckedDesign; result: Classification } | undefined> {
  const checks = options.formal ? 'formal' : 'plain';
  const loaded = await openDesign(files, { ...common, checks, testWorkload: NO_WORKLOAD });
  if (!loaded.design) return undefined;
  const all = loaded.reading.checks ?? NO_CHECKS;
  const list = all.list.filter(({ isAssumption }) => isAssumption || options.assertions !== false);
  const design = { ...loaded.design, checks: { ...all, list } };
  const { workload } = loaded.conditions;
  if (workload?.type === 'chances' && common.workload !== undefined)
    throw new Refusal('a slice needs the inputs of each cycle; give --workload a VCD or a table');
  const trace = workload?.type === 'trace' ? workload : undefined;
  const asked = { ...options, seed: common.seed, trace, onStep: showProgress };
  const result = await withinLimit(options.timeLimit, (budget) => classify(design, asked, budget));
  for (const { message, location } of classificationWarnings(design, result))
    printMessage(`warning: ${message}`, location);
  return { design, result };
}
