import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { benchmark } from '../../scripts/setup/benchmarks.mjs';
import { DEFAULT_LIMITS } from '../../server/src/netlist/limits.ts';
import { loadDesign } from '../../server/src/project/load.ts';
import { sandbox } from '../support/cli.ts';
import { readFile } from '../support/designs.ts';
import { outputTrace } from '../support/naive.ts';
import { abcFindsEquivalent } from '../support/oracles.ts';

const NETLISTS = fs
  .readdirSync(benchmark('.'), { recursive: true })
  .filter((name) => /\.(bench|blif|pla|v)$/.test(name));

test.each(NETLISTS)('%s loads', async (name) => {
  const given = { files: [benchmark(name)] };
  const { design, problems } = await loadDesign({ given, lists: [], ownLists: [], limits: DEFAULT_LIMITS });
  expect(problems.filter(({ isWarning }) => !isWarning)).toEqual([]);
  expect(design.netlist.outputs.length).toBeGreaterThan(0);
});

test.each(NETLISTS.filter((name) => name.startsWith('mcnc')))('%s converts to what ABC reads in it', async (name) => {
  const given = `given${path.extname(name)}`;
  const box = sandbox({ [given]: fs.readFileSync(benchmark(name)) });
  await box.json('convert', given, '-o', 'ours.bench');
  expect(await abcFindsEquivalent(box, given, 'ours.bench')).toBe(true);
});

test.each(NETLISTS.filter((name) => /^reckt.(addr|mult)4u/.test(name)))('%s computes what its name says', (name) => {
  const netlist = readFile(benchmark(name));
  const operand = (word, first) => [0, 1, 2, 3].reduce((value, bit) => 2 * value + ((word >> (first + bit)) & 1), 0);
  const words = Array.from({ length: 256 }, (_, word) => word);
  const wanted = words.map((word) =>
    name.includes('mult') ? operand(word, 0) * operand(word, 4) : operand(word, 0) + operand(word, 4),
  );
  expect(outputTrace(netlist, words).map((bits) => parseInt(bits, 2))).toEqual(wanted);
});
