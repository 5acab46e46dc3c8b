import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { fromDist } from '../../scripts/build/paths.mjs';

export function execute(program, args, cwd) {
  return new Promise((resolve) => {
    execFile(program, args, { cwd, maxBuffer: 2 ** 30 }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? error?.signal ?? 0, stdout, stderr }),
    );
  });
}

/** A folder that holds `files` until the test ends, and ways to run programs in it. A concurrent test gives its context. */
export function sandbox(files = {}, test = { onTestFinished }) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'redoubt-'));
  test.onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true }));
  const at = (name) => path.resolve(folder, name);
  for (const [name, contents] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(at(name)), { recursive: true });
    fs.writeFileSync(at(name), contents);
  }
  const succeed = async (program, ...args) => {
    const { status, stdout, stderr } = await execute(program, args, folder);
    expect(status, `${program} ${args.join(' ')}\n${stderr}${stdout.slice(-2000)}`).toBe(0);
    return stdout;
  };
  return {
    at,
    succeed,
    list: () => fs.readdirSync(folder).sort(),
    read: (name) => fs.readFileSync(at(name), 'utf8'),
    write: (name, contents) => fs.writeFileSync(at(name), contents),
    redoubt: (...args) => execute(process.execPath, [fromDist('redoubt.mjs'), ...args], folder),
    json: async (...args) =>
      JSON.parse(await succeed(process.execPath, fromDist('redoubt.mjs'), ...args, '--format', 'json')),
  };
}
