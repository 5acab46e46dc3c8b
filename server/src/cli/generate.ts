import { Argument, Command } from 'commander';
import { generate, GENERATORS } from '../generate/generate.ts';
import type { Generator } from '../generate/generator.ts';
import { stemOf } from '../netlist/names.ts';
import { Refusal } from '../netlist/problem.ts';
import { VERSION } from '../netlist/version.ts';
import { checkWritable, replaceFile } from '../project/files.ts';
import { JSON_SCHEMA } from '../report/design.ts';
import { verdictJson, verdictLines } from '../report/hardening.ts';
import { grouped } from '../report/wording.ts';
import { languageOfPath } from '../verilog/languages.ts';
import { formatOption } from './common.ts';
import { EXIT_FOR } from './destination.ts';
import { addRecordOptions } from './record-options.ts';
import { type Format, printResult } from './terminal.ts';

export function generateCommand(): Command {
  const command = new Command('generate')
    .description('write a protected building block, with its proof')
    .addArgument(new Argument('<kind>', 'one of the kinds below').choices(GENERATORS.map(({ name }) => name)))
    .requiredOption('-o, --output <file>', 'the Verilog file to write; the modules are named after it')
    .addOption(formatOption());
  const valuesGiven = addRecordOptions(command, 'Kinds', GENERATORS);
  return command.action(async (kind: string, { output, format }: { output: string; format: Format }) => {
    if (languageOfPath(output) !== 'verilog')
      throw new Refusal(`cannot write ${output}: its name must end in .v or .sv`);
    checkWritable(output);
    const generator = GENERATORS.find(({ name }) => name === kind) as Generator;
    const { values, about, figures, verdict, text } = await generate(generator, valuesGiven(), stemOf(output));
    if (text !== undefined) replaceFile(output, text);
    printResult(format, {
      text: () => [
        ...about,
        '',
        ...Object.values(figures).map(({ label, value }) => `${label}: ${grouped(value)}`),
        '',
        ...verdictLines(verdict),
        ...(text === undefined ? [] : ['', `Wrote ${output}`]),
      ],
      json: () => ({
        ...{
          schema: JSON_SCHEMA,
          kind,
          version: VERSION,
          options: values,
          output: text === undefined ? undefined : output,
        },
        ...verdictJson(verdict),
        ...Object.fromEntries(Object.entries(figures).map(([key, { value }]) => [key, value])),
      }),
    });
    process.exitCode = EXIT_FOR[verdict.status];
  });
}
