import fs from 'node:fs';
import { expect, test, vi } from 'vitest';
import * as z from 'zod/mini';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { DEFAULT_LIMITS } from '../../server/src/netlist/limits.ts';
import { specOfList } from '../../server/src/project/file-lists.ts';
import { diskAccess } from '../../server/src/project/files.ts';
import { PROJECT, specOfProject } from '../../server/src/project/project-file.ts';
import { TECHNOLOGY } from '../../server/src/project/technology-file.ts';
import { sandbox } from '../support/cli.ts';

const disk = diskAccess(DEFAULT_LIMITS);
const utf16 = (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le');
const failure = (action) => {
  try {
    action();
  } catch ({ message, location }) {
    return `${location.line}:${location.column} ${message}`;
  }
};

test('a list has all its conventions, however it was saved', () => {
  vi.stubEnv('RTL', 'my rtl');
  const { at } = sandbox({
    'all.f':
      utf16(`// sources\n+incdir+inc+"my rtl" +define+A=1+B\t-DC="s" /* a\ncomment */ -y lib +libext+.v+.vlib\n# more
      \${RTL}/a.v "$(RTL)\\b.v" -v lib/cells.v -timescale 1ns/1ps -F sub/own.f -f sub/plain.f x.vhd --top-module t -GW=3`),
    'sub/own.f': 'c.v',
    'sub/plain.f': '\uFEFFc.v -Iinc',
    ...Object.fromEntries(['my rtl/a.v', 'my rtl/b.v', 'lib/cells.v', 'sub/c.v', 'c.v'].map((name) => [name, ''])),
  });
  const { spec, warnings } = specOfList({ file: at('all.f'), base: at('.') }, disk);
  expect(spec).toMatchObject({
    files: ['my rtl/a.v', 'my rtl/b.v', 'sub/c.v', 'c.v'].map(at),
    includeFolders: ['inc', 'my rtl'].map(at),
    libraryFolders: [at('lib')],
    libraryFiles: [at('lib/cells.v')],
    libraryExtensions: ['.v', '.vlib'],
    defines: { A: '1', B: '1', C: '"s"' },
    parameters: { W: '3' },
    top: 't',
  });
  expect(warnings.map(({ message }) => message)).toEqual([
    expect.stringContaining('-timescale'),
    expect.stringContaining('x.vhd'),
  ]);
});

test.each([
  ['\n -f list.f', /^2:5 the list .* names itself/],
  ['gone.v', /^1:1 cannot read .*gone.v/],
  ['$NOT_SET_ANYWHERE/a.v', /^1:1 .*'NOT_SET_ANYWHERE' is not set/],
  ['-y', /^1:1 -y needs a value/],
  ['+define+1', /^1:1 expected NAME=VALUE/],
])('the list %j is refused', (text, message) => {
  const { at } = sandbox({ 'list.f': text });
  expect(failure(() => specOfList({ file: at('list.f'), base: at('.') }, disk))).toMatch(message);
});

test.each([
  ['', /^1:1 this is not JSON/],
  ['{\n "version": 1\n "top": "a" }', /^3:2 this is not JSON: comma expected/],
  ['{}', /^1:1 expected "version": 1/],
  ['{ "version": 2 }', /^1:14 .*needs a newer Redoubt/],
  ['{ "version": 1, "file": [] }', /^1:25 there is no setting 'file'/],
  ['{ "version": 1, "files": "a.v" }', /^1:26 expected a list/],
  ['{ "version": 1, "files": ["gone.v"] }', /^1:27 cannot read/],
])('the project %j is refused', (text, message) => {
  const { at } = sandbox({ 'redoubt.json': text });
  expect(failure(() => specOfProject(at('redoubt.json'), disk))).toMatch(message);
});

test.each([
  ['redoubt', PROJECT],
  ['technology', TECHNOLOGY],
])('the JSON schema %s is that of the reader', (name, format) => {
  const schema = JSON.parse(fs.readFileSync(fromRoot(`schemas/${name}.schema.json`), 'utf8'));
  expect(schema).toEqual({
    ...z.toJSONSchema(format, { target: 'draft-7', io: 'input' }),
    allowComments: true,
    allowTrailingCommas: true,
  });
});

test('version 1 of a project gives the design, and the command line wins over it', async () => {
  const { json } = sandbox({
    'redoubt.json':
      utf16(`{ // ours\n"version": 1, "files": ["my rtl\\\\top.v"], "fileLists": ["more.f"], "includeDirs": ["inc"], "libraryDirs": ["lib"],
      "defines": { "EXTRA": 1 }, "top": "top", "parameters": { "W": 3 }, "blackboxes": ["pll"], "clocks": ["clk"], "resets": ["init=1"], "liberty": [], }`),
    'more.f': 'my\\ rtl/spare.v',
    'my rtl/spare.v': 'module spare(input a, output y); assign y = -a; endmodule',
    'my rtl/top.v': Buffer.from(
      '// Größe\r\n`include "w.vh"\r\nmodule top #(parameter W = 1) (input clk, init, output [W+`MORE:1] n);\r\n\tcounter #(W + `MORE) u(clk, init, n);\r\nendmodule',
      'latin1',
    ),
    'inc/w.vh': utf16('`define MORE `EXTRA'),
    'lib/counter.v':
      'module counter #(parameter W = 1) (input clk, init, output reg [W-1:0] n); always @(posedge clk) n <= init ? 0 : n + 1; endmodule',
  });
  const whole = await json('analyze', '--vectors', '64');
  expect([whole.design.top, whole.registers[0].sites, whole.notes[0]]).toEqual([
    'top',
    4,
    expect.stringContaining("'init' at 1"),
  ]);
  expect((await json('analyze', '--vectors', '64', '-G', 'W=4', '-D', 'EXTRA=2')).design.flipFlops).toBe(6);
  expect((await json('analyze', 'lib/counter.v', '--vectors', '64')).design).toMatchObject({
    top: 'counter',
    flipFlops: 1,
  });
});
