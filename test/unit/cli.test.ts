import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { sandbox } from '../support/cli.ts';
import { multiplier, SIX_NANDS } from '../support/designs.ts';

const CASES = JSON.parse(fs.readFileSync(fromRoot('test/cases/cases.json'), 'utf8'));
const six = () => sandbox({ 'six.bench': SIX_NANDS });

describe('analyze', () => {
  test('prints the fields of the contract', async () => {
    const report = await six().json('analyze', 'six.bench', '--prove', '--per-output');
    expect(report).toMatchObject({
      schema: 1,
      design: { top: 'six', inputs: 5, outputs: 2, gates: 6, flipFlops: 0, area: 24 },
      faults: { collapsed: 22, redundant: 0, undecided: 0 },
      faultModel: { excludes: expect.arrayContaining(['FPGA configuration upsets']) },
    });
    expect(report.nodes[2]).toMatchObject({
      name: 'n9',
      kind: 'NAND',
      location: { file: 'six.bench', line: 10, column: 1 },
      probability: 0.625,
      observability: 0.9375,
      susceptibility: 30 / 158,
      parity: 'odd',
      scoap: { cc0: 4, cc1: 2, co: 3 },
      exact: true,
      perOutput: [
        { name: 'PO0', observability: 0.75 },
        { name: 'PO1', observability: 0.625 },
      ],
    });
  });

  test('prints a short ranked table', async () => {
    const { status, stdout, stderr } = await six().redoubt('analyze', 'six.bench', '--rows', '3');
    expect([status, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(
      /^3 +n9 +NAND +18.99 % +93.75 % +62.5 % +odd +4\/2\/3 +six.bench:10:1\n\nThese 3 of 6 sites carry 59.5 %/m,
    );
  });

  test('gives the same bytes on any number of threads, and others for another seed', async () => {
    const { redoubt } = sandbox({ 'm.bench': multiplier(16) });
    const printed = async (...more) =>
      (await redoubt('analyze', 'm.bench', '--vectors', '1000000', '--format', 'json', ...more)).stdout;
    const one = await printed('--threads', '1');
    expect(JSON.parse(one).nodes[0]).toMatchObject({
      exact: false,
      intervals: { observability: [expect.any(Number), expect.any(Number)] },
    });
    expect(await printed('--threads', '3')).toBe(one);
    expect(JSON.parse(await printed('--seed', '2')).nodes).not.toEqual(JSON.parse(one).nodes);
  });

  test('does not let a name drive the terminal', async () => {
    const { stdout } = await sandbox({ 'x.bench': 'INPUT(a)\nOUTPUT(\u001B[2J)\n\u001B[2J = NOT(a)\n' }).redoubt(
      'analyze',
      'x.bench',
    );
    expect(stdout).toContain('\\u001b[2J');
  });
});

describe('harden', () => {
  test('writes a proved design, and prints the fields of the contract', async () => {
    const { json, read } = six();
    const report = await json('harden', 'tmr', 'six.bench', '-o', 'hard.v');
    expect(report).toMatchObject({
      schema: 1,
      scheme: 'tmr',
      verdict: 'proved',
      overhead: 3.5,
      logicOverhead: 2,
      residual: 0,
      depth: { before: 3, after: 5 },
    });
    expect(report.residualWithVoters).toBeCloseTo((2 * 18 * 32 - 2 * 3 * 4 * 18) / (4 * 158), 10);
    expect(read('hard.v')).toContain('module six (PI0, PI1, PI2, PI3, PI4, PO0, PO1);');
  });

  test('writes nothing if the target is out of reach', async () => {
    const box = six();
    const result = await box.redoubt(...'harden atmr six.bench --target 0.01 --voter and-or -o hard.v'.split(' '));
    expect([result.status, result.stderr, box.list()]).toEqual([
      1,
      expect.stringContaining('the nearest leaves'),
      ['six.bench'],
    ]);
  });

  test('warns when ordinary voters would do more harm than good', async () => {
    const { status, stderr } = await six().redoubt(
      'harden',
      'tmr',
      'six.bench',
      '--logic-budget',
      '200%',
      '-o',
      'hard.v',
    );
    expect([status, stderr]).toEqual([0, expect.stringMatching(/warning: with ordinary gates as voters/)]);
  });

  test('writes nothing over the budget, and exits with 1', async () => {
    const { redoubt, list } = six();
    const { status, stderr } = await redoubt('harden', 'tmr', 'six.bench', '--budget', '100', '-o', 'hard.v');
    expect([status, stderr, list()]).toEqual([1, expect.stringContaining('over the budget'), ['six.bench']]);
  });

  test('overwrites an input only with --in-place, under whatever name', async () => {
    const { redoubt, read, at, list } = six();
    fs.linkSync(at('six.bench'), at('link.bench'));
    for (const output of ['./six.bench', 'link.bench']) {
      expect(await redoubt('harden', 'tmr', 'six.bench', '-o', output)).toMatchObject({
        status: 2,
        stderr: expect.stringContaining('--in-place'),
      });
    }
    expect(read('six.bench')).toBe(SIX_NANDS);
    expect((await redoubt('harden', 'tmr', 'six.bench', '--in-place')).status).toBe(0);
    expect([read('six.bench'), list()]).toEqual([expect.stringContaining('PO0_raw = '), ['link.bench', 'six.bench']]);
  });
});

test('convert takes its language from the name of the output, and Verilog from several files', async () => {
  const { json, read } = sandbox({
    'top.v': 'module top(input a, b, output y); cell_nor u (y, a, b); endmodule',
    'cells.v': 'module cell_nor(output o, input p, q); nor (o, p, q); endmodule',
  });
  expect(await json('convert', 'cells.v', 'top.v', '-o', 'OUT.BENCH')).toMatchObject({
    schema: 1,
    verdict: 'proved',
    design: { top: 'top', gates: 1 },
  });
  expect(read('OUT.BENCH')).toContain('\ny = NOR(a, b)\n');
});

test.each(CASES.bad)('$file is located', async ({ file, lines, mentions }) => {
  const name = path.basename(file);
  const { status, stdout, stderr } = await sandbox({ [name]: fs.readFileSync(fromRoot('test/cases', file)) }).redoubt(
    'analyze',
    name,
  );
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(new RegExp(`^${name}:(${lines.join('|')}):\\d+: .*${mentions ?? ''}.*\n$`));
});

test.each([
  ['', 'Usage'],
  ['analyse six.bench', 'Did you mean analyze'],
  ['analyze', 'name the files of a design'],
  ['analyze gone.bench', 'cannot read gone.bench: no such file'],
  ['analyze .', 'it is a folder'],
  ['analyze empty.bench', 'empty.bench:1:1: the design'],
  ['analyze notes.txt', 'cannot tell the language'],
  ['analyze six.bench wide.bench', 'one file'],
  ['analyze six.bench --vectors 0', 'whole number from 1'],
  ['analyze six.bench --top other', "no module 'other'"],
  ['analyze six.bench --max-gates 5', '--max-gates'],
  ['analyze big.bench --max-file-megabytes 1', '--max-file-megabytes'],
  ['analyze wide.bench --vectors all', 'the limit is 28'],
  ['harden hamming six.bench -o x.v', 'atmr, tmr'],
  ['harden atmr six.bench', '-o'],
  ['harden atmr six.bench -o x.pla', 'must end in'],
  ['harden atmr six.bench -o gone/x.v', 'cannot write gone/x.v'],
  ['harden atmr six.bench -o x.v --budget 50 --target 0.5', 'only one of --budget and --target'],
  ['harden atmr six.bench -o x.v --budget -5', 'a percentage'],
  ['harden atmr six.bench -o x.v --target 30', 'a fraction'],
  ['harden atmr six.bench -o x.v --method magic', 'static'],
  ['harden atmr six.bench -o x.v --method static --effort 2', '--effort is for --method search'],
  ['harden atmr six.bench -o x.v --voter detect-over --triple-voters', 'has no voters'],
  ['harden atmr six.bench -o x.svg', 'give --curve'],
  ['harden tmr six.bench --curve', 'one result'],
  ['harden atmr six.bench --threshold 0.1 --curve', '--threshold gives one result'],
  ['harden atmr six.bench -o x.v --objective ep --voters ordinary', "voters' faults"],
  ['harden tmr six.bench -o x.v --target 0.5', 'tmr does not take --target'],
])('redoubt %s exits with 2 and says why', async (words, message) => {
  const files = {
    'six.bench': SIX_NANDS,
    'wide.bench': multiplier(15),
    'empty.bench': '',
    'notes.txt': '',
    'big.bench': '#'.repeat(2 ** 21),
  };
  const { redoubt, list } = sandbox(files);
  const { status, stdout, stderr } = await redoubt(...words.split(' ').filter(Boolean));
  expect([status, stdout, stderr, list()]).toEqual([
    2,
    '',
    expect.stringContaining(message),
    Object.keys(files).sort(),
  ]);
  expect(stderr).not.toMatch(/^\s+at /m);
});
