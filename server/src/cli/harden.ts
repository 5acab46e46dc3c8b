import { Argument, Command } from 'commander';
import { settleOptions } from '../harden/options.ts';
import { SCHEMES, schemeNamed } from '../harden/registry.ts';
import { flagOf, type OptionValues } from '../harden/scheme.ts';
import { Refusal } from '../netlist/problem.ts';
import { JUDGING_FLAGS, withJudgingOptions } from './classify.ts';
import { withCommonOptions } from './common.ts';
import { withDestinationOptions } from './destination.ts';
import { withConstraintOptions } from './harden-constraints.ts';
import { type DesignOptions, runDesignScheme } from './harden-design.ts';
import { type ChoosingOptions, runMachineScheme, runRegisterScheme } from './harden-edits.ts';
import { runTimedScheme } from './harden-timed.ts';
import { addRecordOptions } from './record-options.ts';
import type { Exit } from './terminal.ts';

const WITH_CURVE = SCHEMES.flatMap((scheme) => (scheme.target === 'design' && scheme.hasCurve ? [scheme.name] : []));
const OF_REGISTERS = SCHEMES.flatMap(({ target, name }) => (target === 'registers' ? [name] : []));
const WITH_RULES = SCHEMES.flatMap((scheme) => (scheme.target === 'design' && scheme.hasRules ? [scheme.name] : []));

type Options = DesignOptions & ChoosingOptions;

export function hardenCommand(): Command {
  const command = withDestinationOptions(
    new Command('harden'),
    '; for an edit of RTL, a folder if several files change',
  )
    .option('--diff', 'fsm-*, register-*, gated: print the edit as a patch')
    .option('--curve', `${WITH_CURVE.join(', ')}: print failures left against area; -o may name an SVG file`)
    .option('--test-workload <file>', 'choose under --workload, but measure the result under this one')
    .option('--sva <file>', `${WITH_RULES.join(', ')}: also write the rules as SystemVerilog assertions`)
    .description('add protection, prove it, and write the hardened design')
    .addArgument(new Argument('<scheme>', 'one of the schemes below').choices(SCHEMES.map(({ name }) => name)));
  withConstraintOptions(command);
  withJudgingOptions(
    command
      .optionsGroup('Protecting only what classify finds:')
      .option('--only-vulnerable', 'register-*, gated: leave out the registers that are proved safe'),
  ).optionsGroup('Options of the schemes:');
  const valuesGiven = addRecordOptions(command, 'Schemes', SCHEMES);
  return withCommonOptions(command).action(async (scheme: string, files: string[], options: Options) => {
    const stray = JUDGING_FLAGS.find((key) => command.getOptionValueSource(key) === 'cli');
    if (stray && !options.onlyVulnerable) throw new Refusal(`${flagOf(stray)} needs --only-vulnerable`);
    process.exitCode = await run(scheme, valuesGiven(), files, options);
  });
}

function run(name: string, given: OptionValues, files: readonly string[], options: Options): Promise<Exit> {
  const scheme = schemeNamed(name, SCHEMES);
  const values = settleOptions(scheme, given);
  if (options.curve && !WITH_CURVE.includes(name))
    throw new Refusal(`${name} has one result, so it does not take --curve; these do: ${WITH_CURVE.join(', ')}`);
  if (options.sva !== undefined && !WITH_RULES.includes(name))
    throw new Refusal(`${name} has no rules, so it does not take --sva; these do: ${WITH_RULES.join(', ')}`);
  if (options.onlyVulnerable && scheme.target !== 'registers')
    throw new Refusal(
      `${name} does not choose registers, so it does not take --only-vulnerable; these do: ${OF_REGISTERS.join(', ')}`,
    );
  if (scheme.target === 'timing') return runTimedScheme(values, files, options);
  if (scheme.target === 'registers') return runRegisterScheme(scheme, values, files, options);
  return scheme.target === 'machine'
    ? runMachineScheme(scheme, values, files, options)
    : runDesignScheme(scheme, values, files, options);
}
