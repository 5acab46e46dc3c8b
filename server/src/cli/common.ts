import { availableParallelism } from 'node:os';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { DEFAULT_SEED } from '../analysis/sampling.ts';
import type { Work } from '../engines/work.ts';
import { DEFAULT_LIMITS, type Limits } from '../netlist/limits.ts';
import { loadDesign } from '../project/load.ts';
import { pooledWork } from '../project/threads/pool.ts';
import type { Design } from '../report/design.ts';
import { type Format, printMessage, showProgress } from './terminal.ts';

const MAX_THREADS = 1024;

export interface CommonOptions extends Limits {
  readonly top?: string;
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

export function withCommonOptions(command: Command): Command {
  return command
    .argument('<files...>', 'a BENCH, BLIF or PLA file, or gate-level Verilog files')
    .optionsGroup('Common options:')
    .option('--top <name>', 'the top module, if there are several')
    .option('--seed <n>', 'seed of the random vectors', wholeNumber(0, 2 ** 32 - 1), DEFAULT_SEED)
    .option('--threads <n>', 'most threads to use (default: one for each core)', wholeNumber(1, MAX_THREADS))
    .addOption(new Option('--format <format>', 'form of the result').choices(['text', 'json']).default('text'))
    .option('--max-file-megabytes <n>', 'refuse larger files', wholeNumber(1, 500), DEFAULT_LIMITS.maxFileMegabytes)
    .option('--max-gates <n>', 'refuse larger designs', wholeNumber(1, 2 ** 24), DEFAULT_LIMITS.maxGates)
    .option(
      '--max-nesting <n>',
      'refuse modules or expressions nested deeper',
      wholeNumber(1, 1000),
      DEFAULT_LIMITS.maxNesting,
    );
}

/** Prints the files' problems. There is a design unless one of them is an error. */
export function openDesign(
  files: readonly string[],
  { top, maxFileMegabytes, maxGates, maxNesting }: CommonOptions,
): Design | undefined {
  showProgress('Reading');
  const { design, problems } = loadDesign(files, { top, limits: { maxFileMegabytes, maxGates, maxNesting } });
  for (const { location, message, isWarning } of problems)
    printMessage(isWarning ? `warning: ${message}` : message, location);
  return design;
}

export function workFor({ threads = availableParallelism() }: CommonOptions): Work {
  return pooledWork(threads, showProgress);
}
