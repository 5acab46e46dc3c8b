import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { harden } from '../../server/src/harden/harden.ts';
import { optionWords } from '../../server/src/harden/options.ts';
import { DESIGN_SCHEMES } from '../../server/src/harden/registry.ts';
import { Refusal } from '../../server/src/netlist/problem.ts';
import { endValues, everyVector, nodes, sources } from './naive.ts';

/** Searches get little effort: the tests that use these are about what is delivered, not how good it is. */
const BRIEF = {
  search: { effort: 0.1 },
  'partial-duplicate': { logicBudget: 60 },
  'partial-duplicate search': { effort: 0.03 },
  cgp: { generations: 300, columns: 8 },
  evolve: { generations: 40 },
  repair: { variant: 'bestrc' },
};

/** Each scheme that takes any logic, once for each of its methods. */
export const SCHEME_RUNS = DESIGN_SCHEMES.filter(({ needsArithmetic }) => !needsArithmetic).flatMap((scheme) => {
  const methods = scheme.options.find(({ key }) => key === 'method')?.value ?? [undefined];
  return methods.map((method) => {
    const values = {
      ...(method && { method }),
      // With no goal, parity skips its search.
      ...(scheme.hasCurve && scheme.name !== 'parity' && { logicBudget: 150 }),
      ...BRIEF[scheme.name],
      ...BRIEF[method],
      ...BRIEF[`${scheme.name} ${method}`],
    };
    return {
      scheme,
      name: scheme.name,
      title: [scheme.name, method].join(' ').trim(),
      values,
      options: optionWords(values),
    };
  });
});

/** Each scheme with its default method. */
export const DEFAULT_RUNS = SCHEME_RUNS.filter((run, at) => run.scheme !== SCHEME_RUNS[at - 1]?.scheme);

export const hardened = (netlist, scheme, values = {}, language = 'bench', work = ON_THIS_THREAD) =>
  harden(netlist, scheme, { values, language }, work);

/** For random designs, some of which have nothing to harden. */
export const unlessRefused = (error) => (error instanceof Refusal ? undefined : Promise.reject(error));

export const isVoter = (design, node) =>
  /^(vote_|check_|alarm$)/.test(design.names[node]) || design.names.includes(`${design.names[node]}_raw`);

/** The vectors on which a flip of a site makes an output wrong, and leaves the alarm low if the design has one. */
export function silentVectors(design, flip) {
  const hasAlarm = design.names[design.outputs.at(-1)] === 'alarm';
  return everyVector(sources(design).length).filter((vector) => {
    const [good, bad] = [endValues(design, vector), endValues(design, vector, { flip })];
    return `${good}` !== `${bad}` && !(hasAlarm && bad[design.outputs.length - 1]);
  });
}

export const namedLike = (design, pattern) => nodes(design).filter((node) => pattern.test(design.names[node]));
