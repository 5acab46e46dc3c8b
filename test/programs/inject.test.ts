import fs from 'node:fs';
import { expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { sandbox } from '../support/cli.ts';

const caseText = (name) => fs.readFileSync(fromRoot('test/cases', name), 'utf8');
const FILES = { 'uart.v': caseText('fsm/uart_rx.v'), 'spi.v': caseText('fsm/spi_master.v') };
/** Enough work for a second thread to start. */
const CAMPAIGN = ['inject', 'uart.v', '--faults', 'both', '--runs', '40', '--format', 'json'];

async function withShards(box) {
  for (const index of [1, 2, 3]) await box.json(...CAMPAIGN, '--shard', `${index}/3`, '-o', `${index}.json`);
}

test('one thread, two threads, merged shards and a resumed folder give the same bytes', async () => {
  const box = sandbox(FILES);
  const { stdout } = await box.redoubt(...CAMPAIGN, '--threads', '1');
  const { schema, registers, design } = JSON.parse(stdout);
  expect([schema, registers.length]).toEqual([1, design.flipFlops]);
  for (const { vulnerability, masked, latent, detected, intervals } of registers) {
    expect(vulnerability + masked + latent + detected).toBeCloseTo(1);
    expect(intervals.vulnerability[0] <= vulnerability && vulnerability <= intervals.vulnerability[1]).toBe(true);
  }
  expect((await box.redoubt(...CAMPAIGN, '--threads', '2')).stdout).toBe(stdout);
  await withShards(box);
  expect((await box.redoubt('merge', '3.json', '1.json', '2.json', '--format', 'json')).stdout).toBe(stdout);
  fs.mkdirSync(box.at('kept'));
  fs.copyFileSync(box.at('2.json'), box.at('kept/shard-2-of-3.json'));
  expect(await box.redoubt(...CAMPAIGN, '--folder', 'kept')).toEqual({
    status: 0,
    stdout,
    stderr: 'redoubt: kept has 1 of 3 shards already\n',
  });
});

test('a shard of version 1 merges with one that is made today', async () => {
  const box = sandbox({
    'watchdog.v': fs.readFileSync(fromRoot('examples/watchdog.v')),
    'old.json': caseText('stored/shard-version-1.json'),
  });
  const campaign = ['inject', 'watchdog.v', '--runs', '20', '--cycles', '50'];
  await box.json(...campaign, '--shard', '2/2', '-o', 'new.json');
  expect((await box.json('merge', 'old.json', 'new.json')).registers).toEqual((await box.json(...campaign)).registers);
});

test('a shard that does not belong is refused by name', async () => {
  const box = sandbox(FILES);
  await withShards(box);
  const third = ['--shard', '3/3', '-o'];
  await box.json(...CAMPAIGN.with(1, 'spi.v'), ...third, 'spi.json');
  await box.json(...CAMPAIGN, '--seed', '2', ...third, 'seed.json');
  const whole = box.read('3.json');
  box.write('copy.json', box.read('1.json'));
  box.write('cut.json', whole.slice(0, -100));
  box.write('changed.json', whole.replace('"counts":[', '"counts":[1'));
  box.write('newer.json', whole.replace('"version":1', '"version":2'));
  const refusals = {
    'copy.json': 'is shard 1 again, after 1.json',
    'cut.json': 'is damaged',
    'changed.json': 'is damaged',
    'newer.json': 'is a shard of version 2',
    'spi.json': "is of another design ('spi_master')",
    'seed.json': 'has other options',
    'uart.v': 'is no shard',
  };
  for (const [file, why] of Object.entries(refusals)) {
    const { status, stdout, stderr } = await box.redoubt('merge', '1.json', '2.json', file);
    expect([status, stdout, stderr]).toEqual([2, '', expect.stringContaining(`${file} ${why}`)]);
  }
  expect((await box.redoubt('merge', '2.json')).stderr).toContain('of 3 shards, these are missing: 1, 3');
  const reordered = Object.fromEntries(Object.entries(JSON.parse(whole)).reverse());
  box.write('saved.json', `\uFEFF${JSON.stringify(reordered, null, 2).replaceAll('\n', '\r\n')}`);
  expect((await box.redoubt('merge', '1.json', '2.json', 'saved.json')).status).toBe(0);
});

test('a failing run is written as a VCD, whose inputs give that failure again as a workload', async () => {
  const box = sandbox(FILES);
  const { registers } = await box.json('inject', 'uart.v', '--runs', '50');
  const { name, failingRun } = registers.find(({ vulnerability }) => vulnerability > 0 && vulnerability < 0.9);
  const replayed = await box.json('inject', 'uart.v', '--runs', '50', '--replay', name, '-o', 'run.vcd');
  expect(replayed).toMatchObject({ site: name, run: failingRun, outcome: 'failed' });
  const again = await box.json(
    'inject',
    'uart.v',
    '--workload',
    'run.vcd',
    '--workload-scope',
    'fault_free',
    '--runs',
    'all',
  );
  expect(again.sampling.exact).toBe(true);
  expect(again.registers.find((other) => other.name === name).vulnerability).toBeGreaterThan(0);
});
