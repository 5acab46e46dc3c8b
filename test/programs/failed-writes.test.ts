import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { fromDist, fromRoot } from '../../scripts/build/paths.mjs';
import { createFile, replaceFiles } from '../../server/src/project/files.ts';
import { execute, sandbox } from '../support/cli.ts';

const example = (name) => fs.readFileSync(fromRoot('examples', name), 'utf8');
const FILES = { 'a.bench': example('thruster_interlock.bench'), 'w.v': example('watchdog.v'), 'old.v': 'old' };
const contents = ({ list, read }) => Object.fromEntries(list().map((name) => [name, read(name)]));

/** The shell limits each file to one block, so that a write fails half way, as on a full disk. */
const withFullDisk = ({ at }, command) =>
  execute('sh', ['-c', `ulimit -f 1; exec "$0" "$1" ${command}`, process.execPath, fromDist('redoubt.mjs')], at('.'));

/** Runs the command line after `code`, which has `fs`. */
function after(box, code, ...args) {
  const prelude = sandbox({ 'prelude.mjs': `import fs from 'node:fs'; ${code}` }).at('prelude.mjs');
  return execute(
    process.execPath,
    ['--import', pathToFileURL(prelude).href, fromDist('redoubt.mjs'), ...args],
    box.at('.'),
  );
}

describe('a full disk', () => {
  test.each([
    'convert a.bench -o old.v',
    'generate voter -o voter.v',
    'harden tmr a.bench --in-place',
    'inject w.v --runs 10 --cycles 10 --shard 1/2 -o shard.json',
  ])('leaves all as it was: %s', async (command) => {
    const box = sandbox(FILES);
    const { status, stderr } = await withFullDisk(box, command);
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/^redoubt: cannot write .*: the system allows no file so large\n$/m),
    ]);
    expect(contents(box)).toEqual(FILES);
  });

  test('under the standard output is no internal error', async () => {
    const { status, stderr } = await after(
      sandbox(FILES),
      "process.stdout._write = (text, encoding, done) => done(Object.assign(new Error('full'), { code: 'ENOSPC' }));",
      ...['analyze', 'a.bench'],
    );
    expect([status, stderr]).toEqual([2, 'redoubt: cannot write the result: the disk is full\n']);
  });
});

test('if one of several files cannot be written, none is', () => {
  const box = sandbox(FILES);
  const files = ['old.v', 'new/a.v', 'w.v/a.v'].map((name) => [box.at(name), 'new'] as const);
  expect(() => replaceFiles(files)).toThrow(/cannot write .*a\.v/);
  expect(contents(box)).toEqual(FILES);
});

test('a name as long as the disk allows can be written, and a longer one is refused', () => {
  const box = sandbox();
  expect(() => createFile(box.at('n'.repeat(300)), '.v', 'text')).toThrow('the name is too long');
  createFile(box.at('n'.repeat(253)), '.v', 'text');
  expect(Object.values(contents(box))).toEqual(['text']);
});

test.each(['SIGINT', 'SIGTERM'])(
  '%s in the middle of a write ends the program once the file is whole',
  async (signal) => {
    const box = sandbox(FILES);
    const interrupt = `const { writeFileSync } = fs;
    fs.writeFileSync = (...given) => (process.kill(process.pid, '${signal}'), writeFileSync(...given));`;
    const { status } = await after(box, interrupt, 'convert', 'a.bench', '-o', 'old.v');
    expect(status).toBe(signal);
    expect(contents(box)).toEqual({ ...FILES, 'old.v': expect.stringMatching(/endmodule\s*$/) });
  },
);

test('every write goes through replaceFiles', () => {
  const sources = fs
    .readdirSync(fromRoot('server/src'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'));
  const writes = (name) =>
    /\b(writeFile|appendFile|copyFile|createWriteStream|mkdtemp)/.test(
      fs.readFileSync(fromRoot('server/src', name), 'utf8'),
    );
  expect(sources.filter(writes)).toEqual([expect.stringMatching(/^project.files\.ts$/)]);
});

test('a design that does not fit in memory gets a message', async () => {
  const box = sandbox({ 'm.v': 'module m(input [999999:0] a, output [999999:0] y); assign y = ~a; endmodule' });
  const args = ['--max-old-space-size=64', fromDist('redoubt.mjs'), 'analyze', 'm.v'];
  const { status, stderr } = await execute(process.execPath, args, box.at('.'));
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^redoubt: there is not enough memory.*\n$/)]);
});
