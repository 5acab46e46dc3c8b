import { expect, test } from 'vitest';
import { benchmark } from '../../scripts/setup/benchmarks.mjs';
import { sandbox } from '../support/cli.ts';
import { readFile } from '../support/designs.ts';
import { implicationsOf, spelt } from '../support/rules.ts';

const countsOf = ({ firstCycle, crossCycle, secondCycle }) =>
  [firstCycle, crossCycle, secondCycle].map(({ length }) => length);

test('s27 and s298 have the implications that exhaustive counting finds', async () => {
  const [s27, s298] = ['s27', 's298'].map((name) => readFile(benchmark(`iscas89/${name}.bench`)));
  const found = await implicationsOf(s27);
  expect([countsOf(found), countsOf(await implicationsOf(s298))]).toEqual([
    [31, 30, 4],
    [1452, 2083, 58],
  ]);
  expect(spelt(s27, found.crossCycle)).toEqual(expect.arrayContaining(['!G0, then !G5', 'G2, then !G7']));
  expect(spelt(s27, found.secondCycle)).toContain('any cycle, then G5 -> !G6');
});

test.concurrent.for([
  ['c880', 0.955],
  ['c2670', 0.742],
  ['c3540', 0.819],
  ['c5315', 0.813],
  ['c7552', 0.851],
])('one parity bit catches, of the errors of %s, %d', async ([name, share], context) => {
  const { nodes } = await sandbox({}, context).json('analyze', benchmark(`iscas85/${name}.bench`), '--error-parity');
  const total = (of) => nodes.reduce((sum, node) => sum + node.observability * of(node), 0);
  expect(Math.abs(total(({ oddErrors }) => oddErrors?.value ?? 0) / total(() => 1) - share)).toBeLessThan(0.01);
});

test('c6288 is found to be a product, and its residue check is proved', async () => {
  const { verdict, overhead, residual } = await sandbox().json(
    'harden',
    'residue',
    benchmark('iscas85/c6288.bench'),
    '-o',
    'hard.bench',
  );
  expect([verdict, overhead < 0.3, residual < 0.1]).toEqual(['proved', true, true]);
});
