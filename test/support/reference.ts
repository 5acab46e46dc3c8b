// The text of docs/reference.md, from the registries.
import fs from 'node:fs';
import { Command } from 'commander';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { withCommonOptions } from '../../server/src/cli/common.ts';
import { redoubtProgram } from '../../server/src/cli/program.ts';
import { SCHEMES } from '../../server/src/harden/registry.ts';
import { flagOf } from '../../server/src/harden/scheme.ts';
import { CODES } from '../../server/src/report/findings/codes.ts';
import { EXTENSIONS, WRITERS } from '../../server/src/verilog/languages.ts';
import { withSubcommands } from './commands.ts';

const code = (text) => `\`${text}\``;
const prose = (text = '') => text.replace(/[<*_]/g, '\\$&').replace(/(?<![\w-])--[a-z][a-z-]*/g, code);
const cell = (text) => text.replaceAll('|', '\\|').replaceAll('\n', '<br>');
const table = (headings, rows) =>
  [headings, headings.map(() => '-'), ...rows].map((row) => `| ${row.map(cell).join(' | ')} |`).join('\n');
const pathOf = (command) => (command.parent ? `${pathOf(command.parent)} ${command.name()}` : command.name());

function optionTable(command, isListed) {
  const help = command.createHelp();
  const rows = command.options
    .filter(isListed)
    .map((option) => [code(option.flags), prose(help.optionDescription(option))]);
  return rows.length > 0 ? [table(['Option', 'Meaning'], rows)] : [];
}

function commandSections() {
  const common = withCommonOptions(new Command());
  const isCommon = ({ flags, argChoices }) =>
    common.options.some((option) => option.flags === flags && `${option.argChoices}` === `${argChoices}`);
  const ofSchemes = new Set(SCHEMES.flatMap(({ options }) => options.map(({ key }) => flagOf(key))));
  const leaves = withSubcommands(redoubtProgram()).filter(({ commands }) => commands.length === 0);
  return [
    '### Common options',
    'Each command that reads a design takes these.',
    ...optionTable(common, () => true),
    ...leaves.flatMap((command) => [
      `### ${pathOf(command).replace('redoubt ', '')}`,
      `${code(`${pathOf(command)} ${command.usage()}`)}: ${prose(command.description())}.`,
      ...optionTable(
        command,
        (option) => !isCommon(option) && !(command.name() === 'harden' && ofSchemes.has(option.long)),
      ),
    ]),
  ];
}

function schemeOptionRows() {
  const users = new Map();
  for (const { name, options } of SCHEMES) {
    for (const { key, value, help } of options) {
      const argument = value === 'flag' ? '' : typeof value === 'string' ? ` <${value}>` : ` ${value.join('|')}`;
      const row = JSON.stringify([code(flagOf(key) + argument), prose(help)]);
      users.set(row, new Set([...(users.get(row) ?? []), name]));
    }
  }
  return Array.from(users, ([row, names]) => [...JSON.parse(row), [...names].join(', ')]);
}

export function referenceText() {
  const { commands, configuration } = JSON.parse(fs.readFileSync(fromRoot('package.json'), 'utf8')).contributes;
  const settings = [configuration].flat().flatMap(({ properties }) => Object.entries(properties));
  return [
    '# Reference',
    '`npm run docs` writes this page from the code: [schemes](#schemes), [commands](#commands), [editor commands](#editor-commands), [settings](#settings), [diagnostics](#diagnostics) and [languages](#languages).',
    '## Schemes',
    table(
      ['Scheme', 'What it builds'],
      SCHEMES.map(({ name, summary }) => [code(name), prose(summary)]),
    ),
    table(['Option', 'Meaning', 'Schemes'], schemeOptionRows()),
    '## Commands',
    ...commandSections(),
    '## Editor commands',
    table(
      ['Title', 'Id'],
      commands.map(({ title, command }) => [title, code(command)]),
    ),
    '## Settings',
    table(
      ['Setting', 'Default', 'Meaning'],
      settings.map(([name, setting]) => [
        code(name),
        code(JSON.stringify(setting.default)),
        [setting.markdownDescription ?? prose(setting.description), setting.enum?.map(code).join(', ') ?? ''].join(' '),
      ]),
    ),
    '## Diagnostics',
    table(
      ['Code', 'Default', 'Means'],
      Object.entries(CODES).map(([name, { severity, title }]) => [
        `[${code(name)}](diagnostics.md#${name})`,
        severity,
        prose(title),
      ]),
    ),
    '## Languages',
    '[Formats](formats.md) says what is read of each.',
    table(
      ['Language', 'Extensions', 'Written'],
      Object.entries(EXTENSIONS).map(([name, endings]) => [
        name,
        endings.map(code).join(' '),
        name in WRITERS ? 'yes' : 'no',
      ]),
    ),
  ].join('\n\n');
}
