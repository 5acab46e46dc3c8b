// The steps that every entry script starts with. Nothing here may import a dependency: it may not be installed yet.
import fs from 'node:fs';
import { fromPackage, fromRoot } from '../build/paths.mjs';
import { node, npm } from './run.mjs';

const readJson = (file) => JSON.parse(fs.readFileSync(file, 'utf8'));
const manifest = readJson(fromRoot('package.json'));

export const VSIX = fromRoot(`${manifest.name}-${manifest.version}.vsix`);

const MOST_VSIX_BYTES = 20e6;

export function installAndBuild() {
  const isInstalled = ([name, version]) =>
    fs.existsSync(fromPackage(name, 'package.json')) && readJson(fromPackage(name, 'package.json')).version === version;
  if (!Object.entries(manifest.devDependencies).every(isInstalled))
    // The flags of an outer npm reach this one through the environment.
    npm(['ci', '--include=dev', '--global=false', '--dry-run=false', '--no-audit', '--no-fund']);
  node([fromRoot('scripts/build.mjs')]);
}

export function packageExtension() {
  const options = ['--no-dependencies', '--allow-missing-repository', '--no-rewrite-relative-links'];
  node([fromPackage('@vscode/vsce/vsce'), 'package', ...options, '--out', VSIX]);
  const { size } = fs.statSync(VSIX);
  if (size >= MOST_VSIX_BYTES) throw new Error(`the .vsix has ${size} bytes, and must stay under ${MOST_VSIX_BYTES}`);
}
