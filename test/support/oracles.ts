import { expect } from 'vitest';

/** Whether Debian's ABC finds two BENCH or BLIF files equivalent, matching ports by order. */
export async function abcFindsEquivalent({ succeed }, a, b, isSequential = false) {
  const log = await succeed('berkeley-abc', '-c', `${isSequential ? 'dsec' : 'cec'} -n ${a} ${b}`);
  if (!/Networks are (equivalent|NOT EQUIVALENT)/i.test(log)) throw new Error(log);
  return log.includes('Networks are equivalent');
}

/** What is left after Debian's Yosys has synthesised a file: for each module, the types of its cells. */
export async function synthesised({ succeed, read }, file, top) {
  await succeed('yosys', '-q', '-p', `read_verilog ${file}; synth -flatten -top ${top}; write_json synthesised.json`);
  const { modules } = JSON.parse(read('synthesised.json'));
  return Object.fromEntries(
    Object.entries(modules).map(([name, { cells }]) => [name, Object.values(cells).map(({ type }) => type)]),
  );
}

export const flipFlopsIn = (modules) =>
  Object.values(modules)
    .flat()
    .filter((type) => /^\$_.*DFF/.test(type)).length;

/** Each module that was written is still there after synthesis, with cells in it, and so is each flip-flop. */
export async function expectToSurvive(box, file, top) {
  const written = Array.from(box.read(file).matchAll(/^\(\* keep_hierarchy.*\nmodule (\w+)/gm), ([, name]) => name);
  const modules = await synthesised(box, file, top);
  const parts = Object.keys(modules).filter((module) => module !== top);
  const nameOf = (part) => written.find((name) => part.split('\\').includes(name));
  expect([written.length > 0, parts.map(nameOf).sort()]).toEqual([true, written.toSorted()]);
  expect(modules[top].toSorted()).toEqual(parts.toSorted());
  expect(parts.filter((part) => modules[part].length === 0)).toEqual([]);
  expect(flipFlopsIn(modules)).toBe((await box.json('analyze', file, '--vectors', '64')).design.flipFlops);
}

/** A BENCH text with one more output, which is always 0. */
export const withQuietAlarm = (text) => `${text}\nOUTPUT(alarm)\nalarm = gnd\n`;
