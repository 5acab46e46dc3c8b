import { failureRates } from '../../../analysis/failure-rate.ts';
import { sum } from '../../../analysis/intervals.ts';
import { chooseStimulus } from '../../../analysis/sampling.ts';
import { probability } from '../../../engines/bdd/count.ts';
import { ONE } from '../../../engines/bdd/nodes.ts';
import type { Stimulus } from '../../../engines/simulator/stimulus.ts';
import type { Work } from '../../../engines/work.ts';
import { areaOf } from '../../../netlist/measures.ts';
import { type Graph, graphOf, siteLabel, sitesOf } from '../../../netlist/netlist.ts';
import { alarmOf } from '../../../prove/claims.ts';
import type { BuildContext, Construction, Figure } from '../../scheme.ts';
import { gammaOf } from './select.ts';
import type { Plan } from './variants.ts';
import type { Workspace } from './workspace.ts';

const VECTORS = 16_384;

/** The share of vectors on which all outputs are protected at once, if its BDD fits. */
export function blockGamma(space: Workspace, plan: Plan): number | undefined {
  const sets = plan.map((bounds) => space.protectedBy(bounds));
  if (!sets.every((set) => set !== undefined)) return undefined;
  const all = space.derive(`product ${sets.join()}`, () => [sets.reduce((f, g) => space.bdd.and(f, g), ONE)]).at(0);
  return all === undefined ? undefined : probability(space.bdd, all);
}

export function gammaFigures(space: Workspace, plan: Plan): Figure[] {
  const block = blockGamma(space, plan);
  const mean = plan.length > 0 ? sum(plan.map(gammaOf)) / plan.length : 1;
  const whole = { key: 'gamma', label: 'gamma, vectors with every output protected', unit: 'share' } as const;
  return [
    ...(block === undefined ? [] : [{ ...whole, after: block }]),
    { key: 'meanGamma', label: 'gamma, mean of the single outputs', unit: 'share', after: mean },
  ];
}

/** Coverage when any one site flips, voters too, and R: the failure rate after over before, if strikes grow with area. */
export async function injectionFigures(
  original: Graph,
  { netlist, claims }: Construction,
  { seed, work, workload }: Pick<BuildContext, 'seed' | 'work' | 'workload'>,
): Promise<[coverage: Figure, rate: Figure]> {
  const stimulus = chooseStimulus(original, { seed, workload }, VECTORS);
  const vectors = stimulus.type === 'exhaustive' ? undefined : stimulus.vectors;
  const before = await wrongShare(original, stimulus, work);
  const after = await wrongShare(netlist, stimulus, work, alarmOf(netlist, claims)?.nodes[0]);
  const rate = after === 0 ? 0 : (after * areaOf(netlist)) / (before * areaOf(original));
  return [
    {
      key: 'coverage',
      label: 'coverage of injected flips',
      unit: 'share',
      before: 1 - before,
      after: 1 - after,
      vectors,
    },
    { key: 'relativeRate', label: 'R, failure rate relative to the original', unit: 'number', after: rate, vectors },
  ];
}

async function wrongShare(graph: Graph, stimulus: Stimulus, work: Work, alarm?: number): Promise<number> {
  // Injection strikes all sites equally often, as if each had the same area.
  const cells = new Map(sitesOf(graph).map((node) => [node, { type: siteLabel(graph, node), area: 1 }]));
  const alarms = alarm === undefined ? undefined : { nodes: [alarm], latency: 0 };
  const [blocks] = await failureRates({ ...graphOf(graph), cells }, [() => true], stimulus, work, alarms);
  return sum(blocks) / (cells.size * stimulus.vectors);
}
