import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fromDist } from '../scripts/build/paths.mjs';

/** Runs a program to its end, and gives what it printed and its wall time. */
export function timed(program, args, { status: expected = 0, ...options } = {}) {
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
    ...options,
  });
  if (status !== expected) throw new Error(`${program} ${args.join(' ')}: ${error?.message ?? stderr}`);
  return { stdout, stderr, seconds: (performance.now() - start) / 1000 };
}

export const redoubt = (args, nodeFlags = []) =>
  timed(process.execPath, [...nodeFlags, fromDist('redoubt.mjs'), ...args]);

export function withPeakMemory(args) {
  const report =
    'data:text/javascript,process.on("exit", () => console.error(JSON.stringify(process.resourceUsage())))';
  const run = redoubt(args, ['--import', report]);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(run.stderr.trim().split('\n').at(-1));
  return { ...run, megabytes: (maxRSS * 1024) / 1e6, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6 };
}

export function inScratchFolder(use) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'redoubt-bench-'));
  try {
    return use(folder);
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

export const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.round(share * (values.length - 1))];
export const rounded = (value) => Number(value.toPrecision(3));

/** A cell that marks a miss, and makes the run fail. */
export function judged(value, isMet) {
  if (!isMet) process.exitCode = 1;
  return isMet ? rounded(value) : `${rounded(value)} MISSED`;
}

export function printTable(title, rows) {
  console.log(`\n${title}\n`);
  const headings = Object.keys(rows[0]);
  for (const cells of [headings, headings.map(() => '---'), ...rows.map(Object.values)])
    console.log(`| ${cells.join(' | ')} |`);
}

export const CAPABILITIES = {
  experimental: { redoubt: { version: 1 } },
  textDocument: { hover: { contentFormat: ['markdown'] } },
};

export async function millisecondsFor(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}
