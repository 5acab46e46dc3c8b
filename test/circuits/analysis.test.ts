import fs from 'node:fs';
import { expect, test } from 'vitest';
import { benchmark } from '../../scripts/setup/benchmarks.mjs';
import { sandbox } from '../support/cli.ts';
import { readFile } from '../support/designs.ts';

const SMALL = fs
  .readdirSync(benchmark('mapped'))
  .map((name) => `mapped/${name}`)
  .filter((name) => readFile(benchmark(name)).inputs.length <= 16);

test.each(['iscas85/c17.bench', 'iscas89/s27.bench', ...SMALL])(
  "the observability of every gate of %s is the referee's",
  async (name) => {
    const { json, succeed } = sandbox();
    const { nodes } = await json('analyze', benchmark(name), '--vectors', 'all', '--state', 'free');
    const ours = Object.fromEntries(
      nodes.filter(({ kind }) => kind !== 'DFF').map((node) => [node.name, node.observability]),
    );
    expect(ours).toEqual(
      JSON.parse(await succeed('python3', '-B', benchmark('../tools/referee.py'), 'observe', benchmark(name))),
    );
  },
);

test.each([
  ['c432', 524, 4],
  ['c499', 758, 8],
  ['c880', 942, 0],
  ['c1355', 1574, 8],
  ['c1908', 1879, 9],
  ['c2670', 2747, 117],
  ['c3540', 3428, 137],
  ['c5315', 5350, 59],
  ['c6288', 7744, 34],
  ['c7552', 7550, 131],
])('%s has %i collapsed faults, of which %i are redundant', async (name, collapsed, redundant) => {
  expect((await sandbox().json('analyze', benchmark(`iscas85/${name}.bench`), '--prove')).faults).toMatchObject({
    collapsed,
    redundant,
    undecided: 0,
  });
});
