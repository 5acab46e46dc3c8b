import { spawnSync } from 'node:child_process';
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

export function npm(args, options) {
  if (process.env.npm_execpath) node([process.env.npm_execpath, ...args], options);
  else run('npm', args, options);
}

export function vitest(args) {
  node([fromPackage('vitest/vitest.mjs'), 'run', ...args]);
}
