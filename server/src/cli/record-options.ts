import type { Command } from 'commander';
import { flagOf, type OptionValues, type SchemeBase, type SchemeOption } from '../harden/scheme.ts';

type Entry = Pick<SchemeBase, 'name' | 'summary' | 'options'>;

/** Gives a command the options of all records of a registry, and lists those in its help. The result reads their values. */
export function addRecordOptions(command: Command, heading: string, records: readonly Entry[]): () => OptionValues {
  const all = [...new Map(records.flatMap(({ options }) => options.map((option) => [option.key, option]))).values()];
  for (const option of all) command.option(flagOf(option.key) + placeholder(option), helpFor(option, records));
  const width = Math.max(...records.map(({ name }) => name.length)) + 2;
  command.addHelpText(
    'after',
    ['', `${heading}:`, ...records.map(({ name, summary }) => `  ${name.padEnd(width)}${summary}`)].join('\n'),
  );
  return () => valuesOf(command, all);
}

/** Gives a command the options of one record. The result reads their values. */
export function addOwnOptions(command: Command, options: readonly SchemeOption[]): () => OptionValues {
  for (const option of options) command.option(flagOf(option.key) + placeholder(option), ownHelp(option));
  return () => valuesOf(command, options);
}

function valuesOf(command: Command, options: readonly SchemeOption[]): OptionValues {
  return Object.fromEntries(options.map(({ key }) => [key, command.getOptionValue(key) as string | true | undefined]));
}

function ownHelp({ help, value }: SchemeOption): string {
  return typeof value === 'string' ? help : `${help} [${value.join('|')}]`;
}

function placeholder({ value }: SchemeOption): string {
  return value === 'flag' ? '' : ` <${typeof value === 'string' ? value : 'name'}>`;
}

/** Schemes may mean different things by one flag. */
function helpFor({ key }: SchemeOption, records: readonly Entry[]): string {
  const users = new Map<string, string[]>();
  for (const { name, options } of records) {
    for (const text of options.filter((option) => option.key === key).map(ownHelp)) {
      users.set(text, [...new Set([...(users.get(text) ?? []), name])]);
    }
  }
  return Array.from(users, ([text, names]) => `${names.join(', ')}: ${text}`).join('\n');
}
