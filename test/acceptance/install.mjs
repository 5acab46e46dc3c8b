// Installs the last commit as a user would, in empty folders, and fails unless each `redoubt` analyses SystemVerilog.
// The way `built` packs this checkout as it is, which is quick.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { fromRoot, root } from '../../scripts/build/paths.mjs';
import { npmCommand } from '../../scripts/setup/run.mjs';

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'redoubt install '));
const run = (cwd, program, args) =>
  execFileSync(program, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
const npm = (cwd, ...args) => run(cwd, ...npmCommand(args));

const fileIn = (folder, extension) =>
  path.join(
    folder,
    fs.readdirSync(folder).find((name) => name.endsWith(extension)),
  );
const megabytes = (file) => `${(fs.statSync(file).size / 1e6).toFixed(1)} MB`;

function clone() {
  const folder = path.join(scratch, 'clone');
  if (!fs.existsSync(folder)) run(scratch, 'git', ['clone', '--quiet', root, folder]);
  return folder;
}

function installsTarball(name, source, ...options) {
  npm(source, 'pack', '--loglevel=error', '--pack-destination', scratch, ...options);
  const tarball = fileIn(scratch, '.tgz');
  return `${megabytes(tarball)}; ${installs(name, tarball)}`;
}

function installs(name, spec) {
  const folder = path.join(scratch, name);
  fs.mkdirSync(folder);
  fs.copyFileSync(fromRoot('examples/link/link.sv'), path.join(folder, 'link.sv'));
  npm(folder, 'install', '--prefix', folder, '--no-audit', '--no-fund', spec);
  const { design } = JSON.parse(npm(folder, 'exec', '--no', '--', 'redoubt', 'analyze', 'link.sv', '--format', 'json'));
  assert(design.flipFlops > 0);
  return `${design.top} has ${design.gates} gates and ${design.flipFlops} flip-flops`;
}

const WAYS = {
  start() {
    assert.match(npm(clone(), 'start'), /code --install-extension/);
    return `the .vsix has ${megabytes(fileIn(clone(), '.vsix'))}`;
  },
  tarball: () => installsTarball('tarball', clone()),
  git: () => installs('git', `git+${pathToFileURL(clone()).href}`),
  built: () => installsTarball('built', root, '--ignore-scripts'),
};

try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(WAYS)) {
    assert(name in WAYS, `the ways are ${Object.keys(WAYS).join(', ')}`);
    const start = performance.now();
    const outcome = WAYS[name]();
    console.log(`${name}: ${outcome} (${Math.round((performance.now() - start) / 1000)} s)`);
  }
} finally {
  fs.rmSync(scratch, { recursive: true, force: true });
}
