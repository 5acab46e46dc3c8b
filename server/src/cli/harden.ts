import { Argument, Command } from 'commander';
import { settleOptions } from '../harden/options.ts';
import { SCHEMES, schemeNamed } from '../harden/registry.ts';
import { flagOf, type OptionValues, type SchemeOption } from '../harden/scheme.ts';
import { Refusal } from '../netlist/problem.ts';
import { withCommonOptions } from './common.ts';
import { withDestinationOptions } from './destination.ts';
import { type DesignOptions, runDesignScheme } from './harden-design.ts';
import { runMachineScheme } from './harden-machines.ts';
import type { Exit } from './terminal.ts';

const SCHEME_OPTIONS = [
  ...new Map(SCHEMES.flatMap(({ options }) => options.map((option) => [option.key, option]))).values(),
];
const WITH_CURVE = SCHEMES.flatMap((scheme) => (scheme.target === 'design' && scheme.hasCurve ? [scheme.name] : []));
const WITH_RULES = SCHEMES.flatMap((scheme) => (scheme.target === 'design' && scheme.hasRules ? [scheme.name] : []));

export function hardenCommand(): Command {
  const command = withDestinationOptions(new Command('harden'), '; for fsm-*, a folder if several files change')
    .option('--diff', 'fsm-*: print the edit as a patch')
    .option('--curve', `${WITH_CURVE.join(', ')}: print failures left against area; -o may name an SVG file`)
    .option('--test-workload <file>', 'choose under --workload, but measure the result under this one')
    .option('--sva <file>', `${WITH_RULES.join(', ')}: also write the rules as SystemVerilog assertions`)
    .description('add protection, prove it, and write the hardened design')
    .addArgument(new Argument('<scheme>', 'one of the schemes below').choices(SCHEMES.map(({ name }) => name)))
    .addHelpText(
      'after',
      ['', 'Schemes:', ...SCHEMES.map(({ name, summary }) => `  ${name.padEnd(15)}${summary}`)].join('\n'),
    );
  for (const option of SCHEME_OPTIONS) command.option(flagOf(option.key) + placeholder(option), helpFor(option));
  return withCommonOptions(command).action(async (scheme: string, files: string[], options: DesignOptions) => {
    const values = Object.fromEntries(
      SCHEME_OPTIONS.map(({ key }) => [key, command.getOptionValue(key) as string | true | undefined]),
    );
    process.exitCode = await run(scheme, values, files, options);
  });
}

function placeholder({ value }: SchemeOption): string {
  return value === 'flag' ? '' : ` <${typeof value === 'string' ? value : 'name'}>`;
}

/** Schemes may mean different things by one flag. */
function helpFor({ key }: SchemeOption): string {
  const users = new Map<string, string[]>();
  for (const { name, options } of SCHEMES) {
    for (const { help, value } of options.filter((option) => option.key === key)) {
      const text = typeof value === 'string' ? help : `${help} [${value.join('|')}]`;
      users.set(text, [...new Set([...(users.get(text) ?? []), name])]);
    }
  }
  return Array.from(users, ([text, names]) => `${names.join(', ')}: ${text}`).join('\n');
}

function run(name: string, given: OptionValues, files: readonly string[], options: DesignOptions): Promise<Exit> {
  const scheme = schemeNamed(name, SCHEMES);
  const values = settleOptions(scheme, given);
  if (options.curve && !WITH_CURVE.includes(name))
    throw new Refusal(`${name} has one result, so it does not take --curve; these do: ${WITH_CURVE.join(', ')}`);
  if (options.sva !== undefined && !WITH_RULES.includes(name))
    throw new Refusal(`${name} has no rules, so it does not take --sva; these do: ${WITH_RULES.join(', ')}`);
  return scheme.target === 'machine'
    ? runMachineScheme(scheme, values, files, options)
    : runDesignScheme(scheme, values, files, options);
}
