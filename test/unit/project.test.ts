// The manifest, the manual and the lint rules say what the code does.
import fs from 'node:fs';
import path from 'node:path';
import { ESLint } from 'eslint';
import { describe, expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { GENERATORS } from '../../server/src/generate/registry.ts';
import { flagOf } from '../../server/src/harden/scheme.ts';
import { SCHEMES } from '../../server/src/harden/registry.ts';
import { readSettings } from '../../server/src/lsp/settings.ts';
import { VERSION } from '../../server/src/netlist/version.ts';
import { DEFAULT_SEVERITY } from '../../server/src/report/findings/codes.ts';
import { sandbox } from '../support/cli.ts';

const read = (file) => fs.readFileSync(fromRoot(file), 'utf8');
const manifest = JSON.parse(read('package.json'));
const { properties: settings } = manifest.contributes.configuration;
const pages = fs.readdirSync(fromRoot('docs')).flatMap((name) => (name.endsWith('.md') ? [`docs/${name}`] : []));

describe('the manifest', () => {
  test('has the version that results record', () => expect(manifest.version).toBe(VERSION));

  test('has the defaults of the server', () => {
    const defaults = Object.entries(readSettings(undefined)).flatMap(([section, values]) =>
      Object.entries(values).map(([name, value]) => [`redoubt.${section}.${name}`, value]),
    );
    expect(defaults.map(([name]) => [name, settings[name]?.default])).toEqual(defaults);
  });

  test('has a severity for each diagnostic', () => {
    const listed = Object.entries(settings['redoubt.diagnostics.severity'].properties);
    expect(Object.fromEntries(listed.map(([code, setting]) => [code, setting.default]))).toEqual(DEFAULT_SEVERITY);
  });
});

describe('the manual', () => {
  test('has a section for each diagnostic', () => {
    const sections = Array.from(read('docs/diagnostics.md').matchAll(/^### (.*)\n\nDefault: (\w+)/gm));
    expect(Object.fromEntries(sections.map(([, code, severity]) => [code, severity]))).toEqual(DEFAULT_SEVERITY);
  });

  test('lists each scheme as the registry has it', () => {
    const table = read('docs/hardening.md').replace(/ +/g, ' ');
    for (const { name, summary } of SCHEMES) expect(table).toContain(`| \`${name}\` | ${summary} |`);
  });

  test.for(GENERATORS)('lists the kind $name, with a page that names its options', ({ name, summary, options }) => {
    const row = read('docs/generate.md').replace(/ +/g, ' ').split(`| \`${name}\` | ${summary} | `)[1];
    const page = read(`docs/${/\(([\w-]+\.md)/.exec(row)[1]}`);
    expect(options.map(({ key }) => flagOf(key)).filter((flag) => !page.includes(flag))).toEqual([]);
  });

  test('names each setting and command', () => {
    const page = read('docs/editor.md');
    const names = [...Object.keys(settings), ...manifest.contributes.commands.map(({ command }) => command)];
    expect(names.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
  });

  test.each(['analyze', 'inject', 'merge', 'fit', 'harden', 'convert', 'generate ecc'])(
    'names each option of %s',
    async (command) => {
      const flags = (await sandbox().redoubt(...command.split(' '), '--help')).stdout.match(/--(?!help)[a-z-]+/g);
      const manual = pages.map(read).join();
      expect(flags.filter((flag) => !manual.includes(flag))).toEqual([]);
    },
  );

  test.each(['README.md', ...pages])('has no broken link in %s', (page) => {
    const targets = Array.from(read(page).matchAll(/\]\((?!https?:)([^)#]+)/g), ([, target]) => target);
    expect(targets.filter((target) => !fs.existsSync(fromRoot(path.dirname(page), target)))).toEqual([]);
  });
});

describe('the layer rule', () => {
  const eslint = new ESLint({
    cwd: fromRoot(),
    ruleFilter: ({ ruleId }) => ruleId === 'no-restricted-imports',
    overrideConfig: { languageOptions: { parserOptions: { projectService: false } } },
  });

  test.each([
    ['server/src/analysis/a.ts', '../netlist/netlist.ts', 0],
    ['server/src/analysis/a.ts', '../harden/harden.ts', 1],
    ['server/src/harden/atmr/a.ts', '../../lsp/server.ts', 1],
    ['server/src/formats/a.ts', 'node:fs', 1],
    ['server/src/project/a.ts', 'node:fs', 0],
    ['server/src/report/a.ts', 'vscode-languageserver', 1],
    ['client/src/a.ts', '../../server/src/lsp/protocol.ts', 0],
    ['client/src/a.ts', '../../server/src/lsp/server.ts', 1],
  ])('%s importing %s has %i errors', async (filePath, imported, errors) => {
    const [{ messages }] = await eslint.lintText(`import '${imported}';\n`, { filePath });
    expect(messages.map(({ ruleId }) => ruleId)).toEqual(Array(errors).fill('no-restricted-imports'));
  });
});
