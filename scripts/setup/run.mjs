import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fromPackage, root } from '../build/paths.mjs';

/** Runs a program with its output shown, and ends this process too if it fails. */
export function run(program, args, options = {}) {
  const { status, error } = spawnSync(program, args, { cwd: root, stdio: 'inherit', ...options });
  if (error) console.error(`${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

export function node(args, options) {
  run(process.execPath, args, options);
}

/** On Windows `npm` is a batch file, which only a shell can run, so Node is given the script behind it. */
export function npmCommand(args) {
  const beside = path.dirname(process.execPath);
  const script = [
    process.env.npm_execpath ?? '',
    ...['.', '../lib'].map((folder) => path.join(beside, folder, 'node_modules/npm/bin/npm-cli.js')),
  ].find((file) => path.basename(file) === 'npm-cli.js' && fs.existsSync(file));
  return script ? [process.execPath, [script, ...args]] : ['npm', args];
}

export function npm(args, options) {
  run(...npmCommand(args), options);
}

export function vitest(args) {
  node([fromPackage('vitest/vitest.mjs'), 'run', ...args]);
}
