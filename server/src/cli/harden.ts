import { Argument, Command } from 'commander';
import { harden } from '../harden/harden.ts';
import { settleOptions } from '../harden/options.ts';
import { SCHEMES, schemeNamed } from '../harden/registry.ts';
import { flagOf, type OptionValues, type SchemeOption } from '../harden/scheme.ts';
import { Refusal } from '../netlist/problem.ts';
import { replaceFile } from '../project/files.ts';
import { describeDesign } from '../report/design.ts';
import { hardeningJson, hardeningText, whyUndelivered } from '../report/hardening.ts';
import { openDesign, withCommonOptions, workFor } from './common.ts';
import { destinationOf, EXIT_FOR, refuseOverwrite, withDestinationOptions } from './destination.ts';
import { type EditOptions, runMachineScheme } from './harden-machines.ts';
import { Exit, printMessage, printResult } from './terminal.ts';

const SCHEME_OPTIONS = [
  ...new Map(SCHEMES.flatMap(({ options }) => options.map((option) => [option.key, option]))).values(),
];

export function hardenCommand(): Command {
  const command = withDestinationOptions(new Command('harden'), '; for fsm-*, a folder if several files change')
    .option('--diff', 'fsm-*: print the edit as a patch')
    .description('add protection, prove it, and write the hardened design')
    .addArgument(new Argument('<scheme>', 'one of the schemes below').choices(SCHEMES.map(({ name }) => name)))
    .addHelpText(
      'after',
      ['', 'Schemes:', ...SCHEMES.map(({ name, summary }) => `  ${name.padEnd(15)}${summary}`)].join('\n'),
    );
  for (const option of SCHEME_OPTIONS)
    command.option(flagOf(option.key) + placeholder(option), `${usersOf(option)}: ${option.help}`);
  return withCommonOptions(command).action(async (scheme: string, files: string[], options: EditOptions) => {
    const values = Object.fromEntries(
      SCHEME_OPTIONS.map(({ key }) => [key, command.getOptionValue(key) as string | true | undefined]),
    );
    process.exitCode = await run(scheme, values, files, options);
  });
}

function placeholder({ value }: SchemeOption): string {
  return value === 'flag' ? '' : ` <${typeof value === 'string' ? value : 'name'}>`;
}

function usersOf({ key }: SchemeOption): string {
  return SCHEMES.flatMap(({ name, options }) => (options.some((option) => option.key === key) ? [name] : [])).join(
    ', ',
  );
}

async function run(name: string, given: OptionValues, files: readonly string[], options: EditOptions): Promise<Exit> {
  const scheme = schemeNamed(name, SCHEMES);
  const values = settleOptions(scheme, given);
  if (scheme.target === 'machine') return runMachineScheme(scheme, values, files, options);
  if (options.diff) throw new Refusal(`${name} writes a new module, so it does not take --diff`);
  const { file, language } = destinationOf(files, options);
  const { design, ...read } = await openDesign(files, options);
  if (!design) return Exit.badInput;
  refuseOverwrite(
    design.sources.map(({ path }) => path),
    file,
    options,
  );
  const hardened = await harden(
    design.netlist,
    scheme,
    { values, language, seed: options.seed },
    workFor(options),
    read,
  );
  const result = { ...hardened, warnings: [...design.simplifications, ...hardened.warnings] };
  const { text } = result;
  if (text !== undefined) replaceFile(file, text);
  printResult(options.format, {
    text: () => [
      describeDesign(design.netlist),
      ...hardeningText(result),
      ...(text === undefined ? [] : ['', `Wrote ${file}`]),
    ],
    json: () => hardeningJson(result, text === undefined ? undefined : file),
  });
  for (const warning of result.warnings) printMessage(`warning: ${warning}`);
  if (text === undefined) printMessage(`nothing was written: ${whyUndelivered(result)}`);
  return result.measures?.isWithinBudget === false ? Exit.refuted : EXIT_FOR[result.verdict.status];
}
