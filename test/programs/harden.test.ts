import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { folderAround } from '../../server/src/project/deliver.ts';
import { patchOf } from '../../server/src/report/patch.ts';
import { sandbox } from '../support/cli.ts';
import { multiplier } from '../support/designs.ts';
import { hardenFiles, machineCase, ring } from '../support/machines.ts';

test('a design large enough for several threads has the same bytes on any number of them', async () => {
  const { json, read } = sandbox({ 'm.bench': multiplier(11) });
  const result = async (threads) => [
    await json('harden', 'atmr', 'm.bench', '--threshold', '0.2', '-o', 'hard.bench', '--threads', threads),
    read('hard.bench'),
  ];
  expect(await result('3')).toEqual(await result('1'));
});

test('a patch is for a folder that holds all the files', () => {
  const files = [{ path: '../rtl/m.v' }, { path: 'top.v' }];
  expect([folderAround(files, '.'), folderAround(files.slice(1), '.')]).toEqual([path.resolve('..'), path.resolve()]);
});

test('a folder takes several files, and the patch makes the same', async () => {
  const { files } = machineCase('sensor_hub');
  const box = sandbox(files);
  expect(await box.redoubt('harden', 'fsm-parity', 'sensor_hub.v', '-o', 'one.v')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('must name a folder'),
  });
  const result = await box.json('harden', 'fsm-parity', 'sensor_hub.v', '-o', 'out', '--diff');
  expect(result).toMatchObject({
    scheme: 'fsm-parity',
    verdict: 'proved',
    alarm: 'alarm',
    depth: { before: expect.any(Number) },
  });
  expect(fs.readdirSync(box.at('out')).sort()).toEqual(result.changed.toSorted());
  expect(result.diff).toBe(result.changed.map((name) => patchOf(name, files[name], box.read(`out/${name}`))).join(''));
  expect(Object.keys(files).map(box.read)).toEqual(Object.values(files));
});

test.each([
  ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['a Western code page', (text) => Buffer.from(text, 'latin1')],
])('a file in %s stays so', async (_, encode) => {
  const text = `// Tür, 50 µs\n${ring('m')}`;
  const box = sandbox({ 'm.v': encode(text) });
  await box.json('harden', 'fsm-safe', 'm.v', '--in-place');
  expect(fs.readFileSync(box.at('m.v'))).toEqual(encode((await hardenFiles(text, 'fsm-safe')).text));
});
