import fs from 'node:fs';
import { expect, test } from 'vitest';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { Budget } from '../../server/src/engines/model/budget.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { keepCopies, mergedCopiesIn } from '../../server/src/harden/keep-copies.ts';
import { locate } from '../../server/src/netlist/source.ts';
import { verify } from '../../server/src/prove/verify/verify.ts';
import { sandbox } from '../support/cli.ts';
import { COPY_SHAPES, designOfShapes, HOPELESS_SHAPES } from '../support/copies.ts';
import { synthesised } from '../support/oracles.ts';
import { readRtl } from '../support/rtl.ts';

const findings = (read) => mergedCopiesIn(read, ON_THIS_THREAD);

async function withKeepRules(read) {
  const places = (await findings(read)).map(({ span }) => span);
  return (await keepCopies(read, places, ON_THIS_THREAD)).files[0].after;
}

test('copies are marked where Yosys merges them, and it merges none after the quick fix', async () => {
  const shapes = Object.entries({ ...COPY_SHAPES, ...HOPELESS_SHAPES });
  const text = designOfShapes(shapes.map(([, shape]) => shape));
  const read = await readRtl(text, { top: 'shapes' });
  const box = sandbox({ 'bare.v': text, 'kept.v': await withKeepRules(read) });
  const shapesThatLose = async (file) => {
    const modules = await synthesised(box, file, 'shapes');
    const storedIn = (type) =>
      modules[type]?.reduce((total, cell) => total + storedIn(cell), 0) ?? Number(/DFF|LATCH/.test(type));
    const written = (at) => read.flipFlops.filter((name) => name.startsWith(`u${at}.`)).length;
    return shapes.flatMap(([name], at) => (storedIn(`shape${at}`) < written(at) ? [name] : []));
  };

  const marked = (await findings(read)).map(({ span, obstacle }) => {
    return { name: shapes[locate(read.sources[0], span.start).line - 1][0], obstacle };
  });
  const merged = await shapesThatLose('bare.v');
  expect([...new Set(marked.map(({ name }) => name))]).toEqual(merged);
  expect(shapes.length - merged.length).toBeGreaterThan(8);

  const hopeless = Object.keys(HOPELESS_SHAPES);
  expect(marked.filter(({ obstacle }) => obstacle)).toEqual(hopeless.map((name) => ({ name, obstacle: name })));
  expect(await shapesThatLose('kept.v')).toEqual(hopeless);
  const left = await findings(await readRtl(box.read('kept.v'), { top: 'shapes' }));
  expect(left.map(({ obstacle }) => obstacle)).toEqual(hopeless);
});

const TRIPLED = fs
  .readFileSync(fromRoot('examples/gain_setting.v'), 'utf8')
  .replace('| gain_b[1] & gain_a[1]', '| gain_c[1] & gain_a[1]');

const cell = (name, pins, output, more = '') =>
  `cell(${name}) { area : 1; ${more} ${pins.map((pin) => `pin(${pin}) { direction : input; }`).join(' ')} ${output} }`;
const pinOf = (name, formula) => `pin(${name}) { direction : output; function : "${formula}"; }`;
const flipFlop = (name, effect) =>
  cell(
    name,
    ['CK', 'D', 'RN'],
    pinOf('Q', 'IQ'),
    `ff(IQ, IQN) { clocked_on : "CK"; next_state : "D"; ${effect} : "!RN"; }`,
  );
const LIBRARY = `library(cells) {
  ${cell('BUF', ['A'], pinOf('Y', 'A'))}
  ${cell('INV', ['A'], pinOf('Y', '!A'))}
  ${cell('NAND2', ['A', 'B'], pinOf('Y', '!(A&B)'))}
  ${cell('NOR2', ['A', 'B'], pinOf('Y', '!(A|B)'))}
  ${flipFlop('DFFR', 'clear')}
  ${flipFlop('DFFS', 'preset')}
}`;

test('TMR is proved on RTL but refuted after Yosys, until it gets its keep rules', async () => {
  const read = await readRtl(TRIPLED);
  expect(await findings(read)).toMatchObject([{ names: ['gain_a', 'gain_b', 'gain_c'] }]);
  const box = sandbox({ 'bare.v': TRIPLED, 'kept.v': await withKeepRules(read), 'cells.lib': LIBRARY });
  const verdictsFor = async (file) => {
    const mapping = 'dfflibmap -liberty cells.lib; abc -liberty cells.lib; opt_clean';
    const script = `read_verilog ${file}; synth -flatten; write_verilog -noattr gates.v; ${mapping}; write_verilog -noattr mapped.v`;
    await box.succeed('yosys', '-q', '-p', script);
    const original = (await readRtl(box.read(file))).netlist;
    const files = { 'cells.lib': LIBRARY };
    const gates = await readRtl(box.read('gates.v'));
    const mapped = await readRtl({ 'mapped.v': box.read('mapped.v'), ...files }, { liberty: ['cells.lib'] });
    const verdicts = [];
    for (const design of [original, gates.netlist, mapped.netlist]) {
      const { equivalence, singleUpset } = await verify({ design, original }, new Budget());
      verdicts.push(`${equivalence.status} ${singleUpset.status}`);
    }
    return verdicts;
  };
  // Equivalence checking alone would accept them all.
  expect(await verdictsFor('bare.v')).toEqual(['proved proved', 'proved refuted', 'proved refuted']);
  const { status, stdout } = await box.redoubt('verify', 'mapped.v', '--liberty', 'cells.lib');
  expect([status, stdout]).toEqual([1, expect.stringContaining('3 of 3 sites')]);
  expect(await verdictsFor('kept.v')).toEqual(['proved proved', 'proved proved', 'proved proved']);
});
