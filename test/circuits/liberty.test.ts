import fs from 'node:fs';
import { expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { benchmark } from '../../scripts/setup/benchmarks.mjs';
import { OSU_LIBRARY } from '../../scripts/setup/debian.mjs';
import { Kind } from '../../server/src/netlist/kind.ts';
import { proveClaims } from '../../server/src/prove/prove.ts';
import { sandbox } from '../support/cli.ts';
import { abcFindsEquivalent } from '../support/oracles.ts';
import { readRtl } from '../support/rtl.ts';

test.each([
  ['c7552', benchmark('iscas85/c7552.v')],
  ['uart_rx', fromRoot('test/cases/fsm/uart_rx.v')],
])('%s, mapped to the OSU library, has its cells as sites and is proved equal to its source', async (_, source) => {
  const box = sandbox({ 'source.v': fs.readFileSync(source), 'osu.lib': fs.readFileSync(OSU_LIBRARY) });
  const script = 'synth -flatten -auto-top -nofsm; dfflibmap -liberty osu.lib; abc -liberty osu.lib; opt_clean';
  const log = await box.succeed(
    'yosys',
    '-p',
    `read_verilog source.v; ${script}; stat -liberty osu.lib; write_verilog -noattr mapped.v`,
  );
  const [cells, area] = [/Number of cells: +(\d+)/g, /Chip area.*: ([\d.]+)/g].map((pattern) =>
    Number([...log.matchAll(pattern)].at(-1)[1]),
  );
  const { design, nodes } = await box.json('analyze', 'mapped.v', '--liberty', 'osu.lib');
  expect([nodes.filter(({ cell }) => cell).length, design.area]).toEqual([cells, area]);
  expect(nodes.filter(({ cell, area: own }) => !cell && own > 0)).toEqual([]);

  const original = (await readRtl(box.read('source.v'))).netlist;
  const { netlist } = await readRtl(
    { 'mapped.v': box.read('mapped.v'), 'osu.lib': box.read('osu.lib') },
    { liberty: ['osu.lib'] },
  );
  const claims = {
    flipFlops: original.flipFlops.map(({ node }) => netlist.names.indexOf(original.names[node])),
    votes: [],
  };
  expect((await proveClaims({ original, design: netlist, claims })).status).toBe('proved');
  const twin = { ...netlist, kind: netlist.kind.with(netlist.kind.lastIndexOf(Kind.Nand), Kind.And) };
  expect((await proveClaims({ original, design: twin, claims })).status).toBe('refuted');

  await box.json('convert', 'source.v', '-o', 'source.bench');
  await box.json('convert', 'mapped.v', '--liberty', 'osu.lib', '-o', 'mapped.bench');
  expect(await abcFindsEquivalent(box, 'source.bench', 'mapped.bench', original.flipFlops.length > 0)).toBe(true);
});
