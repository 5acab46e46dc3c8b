import fs from 'node:fs';
import { expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { execute, sandbox } from '../support/cli.ts';
import { startSlurm } from '../support/slurm.ts';

const DESIGN = `it's a "$(touch made)" $HOME \`touch made\`.v`;
const FOLDER = `shards of $USER's "run" 100%j`;

test('a campaign on Slurm outlives a cancelled task, and gives the bytes of a local run', async () => {
  await startSlurm();
  const box = sandbox({ [DESIGN]: fs.readFileSync(fromRoot('test/cases/fsm/uart_rx.v')) });
  const campaign = ['inject', DESIGN, '--faults', 'both', '--runs', '600', '--format', 'json'];
  const farmed = box.redoubt(...campaign, '--slurm', '--shards', '3', '--folder', FOLDER, '--sbatch=--time=5');
  const running = async () => (await execute('squeue', ['--noheader', '--states=RUNNING', '--format=%i'])).stdout;
  let task;
  await expect.poll(async () => ([task] = (await running()).split('\n'))[0], { timeout: 60_000 }).toMatch(/^\d+_\d$/);
  await box.succeed('scancel', task);

  const { status, stdout, stderr } = await farmed;
  expect([status, stderr]).toEqual([
    0,
    expect.stringMatching(`running lost shards again as job \\d+: ${task.at(-1)}\n`),
  ]);
  expect(stdout).toBe((await box.redoubt(...campaign)).stdout);
  expect(box.list()).toEqual([DESIGN, FOLDER]);
});
