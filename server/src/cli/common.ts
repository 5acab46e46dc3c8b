import { availableParallelism } from 'node:os';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { type Profile, PROFILES } from '../analysis/profile.ts';
import { DEFAULT_SEED } from '../analysis/sampling.ts';
import type { Work } from '../engines/work.ts';
import { DEFAULT_LIMITS, type Limits } from '../netlist/limits.ts';
import { type Loaded, loadDesign } from '../project/load.ts';
import { assignment, mergeSpecs } from '../project/specs.ts';
import { pooledWork } from '../project/threads/pool.ts';
import { MAX_WORKLOAD_CYCLES } from '../project/workloads.ts';
import type { DesignSpec } from '../verilog/design-spec.ts';
import { type Format, printMessage, showProgress } from './terminal.ts';

const MAX_THREADS = 1024;
const DEFAULT_ROWS = 15;

export interface CommonOptions extends Limits {
  readonly top?: string;
  readonly fileList?: readonly string[];
  readonly relativeList?: readonly string[];
  readonly include?: readonly string[];
  readonly define?: readonly string[];
  readonly param?: readonly string[];
  readonly blackbox?: readonly string[];
  readonly clock?: readonly string[];
  readonly reset?: readonly string[];
  readonly liberty?: readonly string[];
  readonly profile?: Profile;
  readonly number?: readonly string[];
  readonly technology?: string;
  readonly workload?: string;
  readonly testWorkload?: string;
  readonly workloadScope?: string;
  readonly workloadCycles?: number;
  readonly checks?: DesignSpec['checks'];
  readonly seed: number;
  readonly threads?: number;
  readonly format: Format;
}

export function wholeNumber(least: number, most: number, orElse = ''): (text: string) => number {
  return (text) => {
    const value = /^\d+$/.test(text) ? Number(text) : NaN;
    if (!(value >= least && value <= most))
      throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}${orElse}.`);
    return value;
  };
}

export function wholeNumberOrAll(most: number): (text: string) => number | 'all' {
  return (text) => (text === 'all' ? text : wholeNumber(1, most, ", or 'all'")(text));
}

export function percentage(text: string): number {
  const value = /^\d+(\.\d+)?%?$/.test(text) ? parseFloat(text) : NaN;
  if (!(value <= 100)) throw new InvalidArgumentError('Give a percentage from 0 to 100.');
  return value / 100;
}

export function formatOption(): Option {
  return new Option('--format <format>', 'form of the result').choices(['text', 'json']).default('text');
}

export function stateOption(): Option {
  return new Option('--state <model>', 'states from runs out of reset, or all equally likely')
    .choices(['reachable', 'free'])
    .default('reachable');
}

export function rowsOption(): Option {
  return new Option('--rows <n|all>', 'rows of a text table')
    .argParser(wholeNumberOrAll(2 ** 24))
    .default(DEFAULT_ROWS);
}

export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function withRunOptions(command: Command): Command {
  return command
    .option('--seed <n>', 'seed of all random choices', wholeNumber(0, 2 ** 32 - 1), DEFAULT_SEED)
    .option('--threads <n>', 'most threads to use (default: one for each core)', wholeNumber(1, MAX_THREADS))
    .addOption(formatOption());
}

export function withCommonOptions(command: Command): Command {
  command
    .argument(
      '[files...]',
      'Verilog or SystemVerilog files, or one BENCH, BLIF or PLA file (default: those of redoubt.json)',
    )
    .optionsGroup('The design (all but --top may be repeated):')
    .option('--top <name>', 'the top module, if there are several')
    .option('-f, --file-list <file>', 'a list of files and options, relative to the working folder', collect)
    .option('-F, --relative-list <file>', 'the same, relative to the list', collect)
    .option('-I, --include <folder>', 'where to look for includes, modules and packages', collect)
    .option('-D, --define <name[=value]>', 'define a macro', collect)
    .option('-G, --param <name=value>', "set one of the top's parameters", collect)
    .option('--blackbox <module>', 'give a module random outputs and observed inputs', collect)
    .option('--clock <input>', 'an input that is a clock (default: inferred)', collect)
    .option('--reset <input[=level]>', "an input that is a synchronous reset, or 'none' (default: inferred)", collect)
    .option('--liberty <file>', 'the functions and areas of library cells', collect)
    .optionsGroup('Common options:')
    .addOption(
      new Option(
        '--profile <name>',
        'weigh a site by its area (logical, the default), its nearness to an endpoint, the pulses that get captured, the vulnerability of what it reaches, or the size of its errors',
      ).choices(PROFILES),
    )
    .option(
      '--number <outputs=format>',
      'outputs that are a number, for the precision profile, as in y=signed or y=float32',
      collect,
    )
    .option('--technology <file>', 'strike rates, charges and delays (default: a generic set)')
    .option(
      '--workload <file>',
      "what the inputs do: a VCD, a table of vectors, or each input's probability, or 'none'",
    )
    .option('--workload-scope <path>', "the design's scope in the VCD, such as tb.dut (default: found by its ports)")
    .option(
      '--workload-cycles <n>',
      'most cycles to take from it (default: by the size of the design)',
      wholeNumber(1, MAX_WORKLOAD_CYCLES),
    );
  return withRunOptions(command)
    .option('--max-file-megabytes <n>', 'refuse larger files', wholeNumber(1, 500), DEFAULT_LIMITS.maxFileMegabytes)
    .option('--max-gates <n>', 'refuse larger designs', wholeNumber(1, 2 ** 24), DEFAULT_LIMITS.maxGates)
    .option(
      '--max-nesting <n>',
      'refuse modules, includes, macros or expressions nested deeper',
      wholeNumber(1, 1000),
      DEFAULT_LIMITS.maxNesting,
    )
    .option(
      '--max-loop-steps <n>',
      'refuse longer loops and arrays of instances',
      wholeNumber(1, 2 ** 24),
      DEFAULT_LIMITS.maxLoopSteps,
    )
    .option(
      '--max-elaboration-seconds <n>',
      'refuse RTL that takes more CPU time to elaborate',
      wholeNumber(1, 86_400),
      DEFAULT_LIMITS.maxElaborationSeconds,
    )
    .option(
      '--max-memory-bits <n>',
      'make larger memories black boxes',
      wholeNumber(0, 2 ** 24),
      DEFAULT_LIMITS.maxMemoryBits,
    );
}

/** Prints the files' problems. There is a design unless one of them is an error. */
export async function openDesign(files: readonly string[], options: CommonOptions): Promise<Loaded> {
  showProgress('Reading');
  const { top, clock: clocks, reset: resets } = options;
  const given = mergeSpecs([
    {
      files,
      top,
      clocks,
      resets,
      includeFolders: options.include,
      blackboxes: options.blackbox,
      liberty: options.liberty,
      profile: options.profile,
      numbers: options.number,
      technology: options.technology,
      workload: options.workload,
      testWorkload: options.testWorkload,
      workloadScope: options.workloadScope,
      workloadCycles: options.workloadCycles,
      checks: options.checks,
    },
    ...(options.define ?? []).map((text) => ({ defines: assignment(text, '1') })),
    ...(options.param ?? []).map((text) => ({ parameters: assignment(text) })),
  ]);
  const { maxFileMegabytes, maxGates, maxNesting, maxLoopSteps, maxElaborationSeconds, maxMemoryBits } = options;
  const limits = { maxFileMegabytes, maxGates, maxNesting, maxLoopSteps, maxElaborationSeconds, maxMemoryBits };
  const loaded = await loadDesign({
    given,
    lists: options.fileList ?? [],
    ownLists: options.relativeList ?? [],
    limits,
    seed: options.seed,
  });
  for (const { location, message, isWarning } of loaded.problems)
    printMessage(isWarning ? `warning: ${message}` : message, location);
  return loaded;
}

export function workFor({ threads = availableParallelism() }: CommonOptions, wrapUp?: AbortSignal): Work {
  return pooledWork(threads, showProgress, wrapUp);
}
