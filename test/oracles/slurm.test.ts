import fs from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { runOnSlurm } from '../../server/src/project/slurm.ts';
import { execute, sandbox } from '../support/cli.ts';
import { startSlurm } from '../support/slurm.ts';

const DESIGN = `it's a "$(touch made)" $HOME \`touch made\`.v`;
const FOLDER = `shards of $USER's "run" 100%j`;

test('a campaign on Slurm outlives a cancelled task, and gives the bytes of a local run', async () => {
  await startSlurm();
  const box = sandbox({ [DESIGN]: fs.readFileSync(fromRoot('test/cases/fsm/uart_rx.v')) });
  const campaign = ['inject', DESIGN, '--faults', 'both', '--runs', '600', '--format', 'json'];
  // A filter of the user's must not hide the job.
  vi.stubEnv('SQUEUE_NAMES', 'other');
  const farmed = box.redoubt(...campaign, '--slurm', '--shards', '3', '--folder', FOLDER, '--sbatch=--time=5');
  vi.stubEnv('SQUEUE_NAMES', undefined);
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

test("a job is followed and cancelled on the cluster that sbatch names, and sbatch's refusals are explained", async () => {
  const box = sandbox();
  const program = (name, body) => fs.writeFileSync(box.at(name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  vi.stubEnv('PATH', box.at('.'));
  onTestFinished(() => vi.unstubAllEnvs());
  for (const name of ['squeue', 'scancel']) program(name, 'echo "$@" > "$0.args"; echo "CLUSTER: far"; echo RUNNING');
  const run = (sbatch) => {
    program('sbatch', sbatch);
    const stop = new AbortController();
    const farm = { program: [], words: [], folder: box.at('.'), shards: 1, sbatchOptions: [], signal: stop.signal };
    return runOnSlurm({ missing: [1] }, { ...farm, tell: () => undefined, showProgress: () => stop.abort() });
  };
  await expect(run('echo "Charged to project 7"; echo "42;far"')).rejects.toThrow('aborted');
  expect(box.read('squeue.args')).toMatch(/^--clusters=far .*--jobs=42\n/);
  expect(box.read('scancel.args')).toBe('--clusters=far 42\n');
  await expect(run('true')).rejects.toThrow('gave no job id');
  await expect(run('echo "Invalid job array specification" >&2; exit 1')).rejects.toThrow('try fewer --shards');
});
