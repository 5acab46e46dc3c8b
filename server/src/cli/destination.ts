import type { Command } from 'commander';
import { Refusal } from '../netlist/problem.ts';
import { checkWritable, isSameFile } from '../project/files.ts';
import type { Verdict } from '../prove/verdict.ts';
import { languageOfPath, type OutputLanguage } from '../verilog/languages.ts';
import { Exit } from './terminal.ts';

export interface DestinationOptions {
  readonly output?: string;
  readonly inPlace?: boolean;
}

export const EXIT_FOR: Record<Verdict['status'], Exit> = {
  proved: Exit.done,
  refuted: Exit.refuted,
  undecided: Exit.undecided,
};

export function withDestinationOptions(command: Command, more = ''): Command {
  return command
    .option('-o, --output <file>', `the file to write: .v, .sv, .bench or .blif${more}`)
    .option('--in-place', 'allow an input file to be overwritten; without -o, write to the input');
}

export function destinationOf(
  files: readonly string[],
  { output, inPlace }: DestinationOptions,
): { file: string; language: OutputLanguage } {
  const file = output ?? (inPlace && files.length === 1 && languageOfPath(files[0]) ? files[0] : undefined);
  if (file === undefined) throw new Refusal('name the file to write with -o');
  const language = languageOfPath(file);
  if (!language || language === 'pla')
    throw new Refusal(`cannot write ${file}: its name must end in .v, .sv, .bench or .blif`);
  refuseOverwrite(files, file, { inPlace });
  checkWritable(file);
  return { file, language };
}

/** Includes, and modules that were found by name, are inputs too. */
export function refuseOverwrite(inputs: readonly string[], file: string, { inPlace }: DestinationOptions): void {
  if (!inPlace && inputs.some((input) => isSameFile(input, file)))
    throw new Refusal(`${file} is an input; give --in-place to overwrite it`);
}
