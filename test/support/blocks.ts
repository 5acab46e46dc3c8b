// Building generated blocks, breaking them, and giving them to other tools.
import { expect } from 'vitest';
import { Budget } from '../../server/src/engines/model/budget.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { onBench, verdictOn } from '../../server/src/generate/generate.ts';
import { settleOptions } from '../../server/src/harden/options.ts';

export const built = (generator, values, design) =>
  generator.build(settleOptions(generator, values), {
    stem: 'block',
    seed: 1,
    work: ON_THIS_THREAD,
    budget: new Budget(),
    design,
  });

/** The verdict on a block whose text has `to` in place of the first `from`. */
export async function twinVerdict(generator, values, from, to, design) {
  const block = await built(generator, values, design);
  const text = block.modules.join('\n\n');
  expect(text.replace(from, to), `the text has no ${from}`).not.toBe(text);
  return onBench(text.replace(from, to), new Budget(), (bench) => verdictOn(block, bench));
}

/** The last line that `<stem>_tb.v` prints in Icarus. */
export async function testbenchResult({ succeed }, stem) {
  await succeed('iverilog', '-g2001', '-o', `${stem}.run`, `${stem}.v`, `${stem}_tb.v`);
  return (await succeed('vvp', '-n', `${stem}.run`)).trim().split('\n').at(-1);
}

export const lint = ({ succeed }, file) =>
  succeed('verilator', '--lint-only', '-Wall', '-Wno-DECLFILENAME', '-Wno-MULTITOP', file);

const constantPorts = (modules) =>
  Object.entries(modules).flatMap(([module, { ports }]) =>
    Object.entries(ports).flatMap(([name, { bits }]) =>
      bits.every((bit) => typeof bit === 'string') ? `${module}.${name}` : [],
    ),
  );

/** After Yosys, every instance of a kept module is still there, and no output has become a constant. */
export async function expectCheckersToStay({ succeed, read }, file) {
  const after = async (passes) => {
    await succeed('yosys', '-q', '-p', `read_verilog ${file}; ${passes}; write_json after.json`);
    return JSON.parse(read('after.json')).modules;
  };
  const cellTypes = (modules) =>
    Object.values(modules).flatMap(({ cells }) => Object.values(cells).map(({ type }) => type));
  const keptIn = (modules) =>
    cellTypes(modules)
      .filter((type) => type in modules)
      .sort();
  const written = await after('proc');
  const used = new Set(cellTypes(written));
  for (const top of Object.keys(written).filter((name) => !used.has(name))) {
    const before = await after(`hierarchy -top ${top}; proc; flatten; hierarchy -top ${top}`);
    const modules = await after(`synth -flatten -top ${top}`);
    expect(keptIn(modules), top).toEqual(keptIn(before));
    expect(constantPorts(modules), top).toEqual(constantPorts(before));
  }
}
