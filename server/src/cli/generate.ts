import path from 'node:path';
import { Command } from 'commander';
import { type BlockRequest, generate, placed } from '../generate/generate.ts';
import type { Generator } from '../generate/generator.ts';
import { GENERATORS } from '../generate/registry.ts';
import { optionWords } from '../harden/options.ts';
import { stemOf } from '../netlist/names.ts';
import { Refusal } from '../netlist/problem.ts';
import { checkWritable, isSameFile, replaceFiles } from '../project/files.ts';
import { NO_WORKLOAD } from '../project/workloads.ts';
import { blockJson, blockText } from '../report/block.ts';
import { languageOfPath } from '../verilog/languages.ts';
import { type CommonOptions, openDesign, withCommonOptions, withRunOptions, workFor } from './common.ts';
import { EXIT_FOR } from './destination.ts';
import { addExamples } from './help.ts';
import { addOwnOptions } from './record-options.ts';
import { Exit, printResult } from './terminal.ts';
import { timeLimitOption, withinLimit } from './time-limit.ts';

interface Options extends CommonOptions {
  readonly output?: string;
  readonly testbench?: boolean;
  readonly timeLimit: number;
}

export function generateCommand(): Command {
  const command = new Command('generate').description('write a protected building block, with its proof');
  for (const generator of GENERATORS) command.addCommand(kindCommand(generator));
  return command.helpCommand(false);
}

function kindCommand(generator: Generator): Command {
  const { name, summary, options, examples, withDesign } = generator;
  const command = new Command(name).helpGroup('Kinds:').summary(summary);
  command.description(withDesign ? `${summary}. Given a design, it ${withDesign}` : summary);
  const valuesGiven = addOwnOptions(command, options);
  command
    .option('-o, --output <file>', 'the Verilog file to write; the modules are named after it (default: only report)')
    .option('--testbench', 'also write a self-checking testbench, as NAME_tb.v')
    .addOption(timeLimitOption());
  addExamples(
    command,
    examples.map((values) => ['generate', name, ...optionWords(values), '-o block.v'].join(' ')),
  );
  return (withDesign ? withCommonOptions(command) : withRunOptions(command)).action(async () => {
    process.exitCode = await run(generator, valuesGiven(), command.args, command.opts());
  });
}

async function run(
  generator: Generator,
  values: BlockRequest['values'],
  files: readonly string[],
  options: Options,
): Promise<Exit> {
  const { output, seed, testbench: hasTestbench } = options;
  if (output === undefined && hasTestbench) throw new Refusal('--testbench needs the file to write, with -o');
  if (output !== undefined) {
    if (languageOfPath(output) !== 'verilog')
      throw new Refusal(`cannot write ${output}: its name must end in .v or .sv`);
    checkWritable(output);
  }
  const isNamed = files.length > 0 || options.fileList !== undefined || options.relativeList !== undefined;
  const { design } = isNamed
    ? await openDesign(files, { ...options, workload: NO_WORKLOAD, testWorkload: NO_WORKLOAD })
    : { design: undefined };
  if (isNamed && !design) return Exit.badInput;
  const inputs = design?.sources.map((source) => source.path) ?? [];
  const refuseInput = (file: string): void => {
    if (inputs.some((input) => isSameFile(input, file))) throw new Refusal(`${file} is an input; give -o another name`);
  };
  if (output !== undefined) refuseInput(output);
  const request = {
    ...{ values, seed, hasTestbench, stem: output === undefined ? generator.name : stemOf(output) },
    design: design && {
      netlist: design.netlist,
      words: [...inputs.map((input) => path.basename(input)), ...(options.top ? ['--top', options.top] : [])],
    },
  };
  const block = await withinLimit(options.timeLimit, (budget) =>
    generate(generator, request, workFor(options), budget),
  );
  const written = output === undefined ? [] : placed(block, output);
  for (const [file] of written) refuseInput(file);
  replaceFiles(written);
  const names = written.map(([file]) => file);
  const outcome =
    names.length > 0 ? `Wrote ${names.join(', ')}` : `Wrote nothing${output ? '' : ': name a file with -o'}`;
  printResult(options.format, { text: () => [...blockText(block), '', outcome], json: () => blockJson(block, names) });
  return EXIT_FOR[block.verdict.status];
}
