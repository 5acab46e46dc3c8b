// The steps that every entry script starts with. Nothing here may import a dependency: it may not be installed yet.
import fs from 'node:fs';
import { fromPackage, fromRoot } from '../build/paths.mjs';
import { node, npm } from './run.mjs';

const readJson = (file) => JSON.parse(fs.readFileSync(file, 'utf8'));
const manifest = readJson(fromRoot('package.json'));

export const VSIX = fromRoot(`${manifest.name}-${manifest.version}.vsix`);

export function installAndBuild() {
  const isInstalled = ([name, version]) =>
    fs.existsSync(fromPackage(name, 'package.json')) && readJson(fromPackage(name, 'package.json')).version === version;
  if (!Object.entries(manifest.devDependencies).every(isInstalled))
    npm(['ci', '--include=dev', '--no-audit', '--no-fund']);
  node([fromRoot('scripts/build.mjs')]);
}

export function packageExtension() {
  const options = ['--no-dependencies', '--allow-missing-repository', '--no-rewrite-relative-links'];
  node([fromPackage('@vscode/vsce/vsce'), 'package', ...options, '--out', VSIX]);
}
