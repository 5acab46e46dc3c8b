import { Command } from 'commander';
import { convert } from '../harden/emit.ts';
import { VERSION } from '../netlist/version.ts';
import { replaceFile } from '../project/files.ts';
import { NO_WORKLOAD } from '../project/workloads.ts';
import { describeDesign, JSON_SCHEMA, summarise } from '../report/design.ts';
import { verdictJson, verdictLines } from '../report/hardening.ts';
import { type CommonOptions, openDesign, withCommonOptions } from './common.ts';
import {
  destinationOf,
  type DestinationOptions,
  EXIT_FOR,
  refuseOverwrite,
  withDestinationOptions,
} from './destination.ts';
import { Exit, printMessage, printResult } from './terminal.ts';

type Options = CommonOptions & DestinationOptions;

export function convertCommand(): Command {
  const command = withDestinationOptions(new Command('convert')).description(
    'write a design as Verilog, BENCH or BLIF, and prove it the same',
  );
  return withCommonOptions(command).action(async (files: string[], options: Options) => {
    process.exitCode = await run(files, options);
  });
}

async function run(files: readonly string[], options: Options): Promise<Exit> {
  const { file, language } = destinationOf(files, options);
  const { design } = await openDesign(files, { ...options, workload: NO_WORKLOAD, testWorkload: NO_WORKLOAD });
  if (!design) return Exit.badInput;
  refuseOverwrite(
    design.sources.map(({ path }) => path),
    file,
    options,
  );
  const { netlist } = design;
  const { text, verdict, ...conversion } = await convert(netlist, language, [
    `Redoubt ${VERSION}: conversion of ${netlist.name}`,
  ]);
  const losses = [...design.simplifications, ...conversion.losses];
  const output = verdict.status === 'proved' ? file : undefined;
  if (output) replaceFile(output, text);
  printResult(options.format, {
    text: () => [describeDesign(netlist), ...(output ? [`Wrote ${output}, proved equivalent`] : verdictLines(verdict))],
    json: () => ({
      schema: JSON_SCHEMA,
      design: summarise(netlist),
      output,
      ...verdictJson(verdict),
      warnings: losses,
    }),
  });
  for (const loss of losses) printMessage(`warning: ${loss}`);
  return EXIT_FOR[verdict.status];
}
