import { DESIGN_SCHEMES } from '../../server/src/harden/registry.ts';

export const SCHEME_RUNS = DESIGN_SCHEMES.map(({ name, questions }) => ({
  name,
  options: questions.length > 0 ? ['--logic-budget', '150'] : [],
}));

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
