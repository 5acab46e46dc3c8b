// The manifest, the manual and the lint rules say what the code does.
import fs from 'node:fs';
import path from 'node:path';
import { ESLint } from 'eslint';
import { describe, expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { GENERATORS } from '../../server/src/generate/registry.ts';
import { flagOf } from '../../server/src/harden/scheme.ts';
import { readSettings } from '../../server/src/lsp/settings.ts';
import { VERSION } from '../../server/src/netlist/version.ts';
import { DEFAULT_SEVERITY } from '../../server/src/report/findings/codes.ts';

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

  test.for(GENERATORS)('lists the kind $name, with a page that names its options', ({ name, summary, options }) => {
    const row = read('docs/generate.md').replace(/ +/g, ' ').split(`| \`${name}\` | ${summary} | `)[1];
    const page = read(`docs/${/\(([\w-]+\.md)/.exec(row)[1]}`);
    expect(options.map(({ key }) => flagOf(key)).filter((flag) => !page.includes(flag))).toEqual([]);
  });

  test.each(['README.md', ...pages])('has no broken link in %s', (page) => {
    const isBroken = ([, target, anchor]) => {
      const file = target ? path.join(path.dirname(page), target) : page;
      if (!fs.existsSync(fromRoot(file))) return true;
      const anchors = Array.from(anchor ? read(file).matchAll(/^#+ (.*)/gm) : [], ([, heading]) =>
        heading
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
      return anchor !== undefined && !anchors.includes(anchor);
    };
    const links = Array.from(read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g));
    expect(links.filter(isBroken).map(([link]) => link)).toEqual([]);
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
