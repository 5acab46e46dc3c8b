import { proportionInterval } from '../../analysis/intervals.ts';
import { areaOf, logicDepth } from '../../netlist/measures.ts';
import { faninCone } from '../../netlist/traverse.ts';
import { type CoreView, type Layout, readCore } from '../../prove/blocks/adder/core-view.ts';
import { ADDITIONS_PER_FAULT, sampleRepairs } from '../../prove/blocks/adder/sample-repairs.ts';
import type { Bench } from '../../prove/blocks/bench.ts';
import type { BlockFigure, Measures } from '../generator.ts';
import { MOST_ADDITIONS } from './shift-controller.ts';

export async function measureAdder(bench: Bench, layout: Layout, seed: number): Promise<Measures> {
  const view = await readCore(bench, layout);
  const { netlist, isInCore, sites, sum } = view;
  const adds = faninCone(netlist, sum);
  const figures: Record<string, BlockFigure> = {
    area: { label: `Transistors${layout.hasConverters ? ', without the converters' : ''}`, value: areaOf(netlist) },
    coreArea: { label: 'Of those, in the core', value: areaOf(netlist, isInCore) },
    checkerArea: {
      label: "Of those, in the core's checkers",
      value: areaOf(netlist, (node) => isInCore(node) && !adds[node]),
    },
    depth: { label: 'Logic depth', value: logicDepth(netlist) },
    faults: { label: `Stuck-at faults on the ${layout.inverts ? 'covered sites' : 'core'}`, value: 2 * sites.length },
  };
  if (layout.inverts) return { figures };
  const shares = baselineShares(view, seed);
  return { ...shares, figures: { ...figures, ...shares.figures } };
}

function baselineShares(view: CoreView, seed: number): Measures {
  const groups = [
    { key: 'repaired', what: 'faults of the core', sites: view.sites },
    { key: 'repairedOnOperands', what: 'faults of the operand lines', sites: view.operands.flat() },
  ].map((group) => ({ ...group, ...sampleRepairs(view, group.sites, MOST_ADDITIONS, seed) }));
  const intervals = groups.map(({ repaired, harmful }) => proportionInterval(repaired, harmful));
  return {
    figures: Object.fromEntries(
      groups.map(({ key, what, repaired, harmful }, at) => {
        const [low, high] = intervals[at].map((bound) => (100 * bound).toFixed(1));
        const label = `Repaired in all of ${ADDITIONS_PER_FAULT} random additions, of ${harmful} sampled harmful ${what} (95 % interval: ${low} to ${high} %)`;
        return [key, { label, value: repaired / harmful, isShare: true }];
      }),
    ),
    details: { intervals: Object.fromEntries(groups.map(({ key }, at) => [key, intervals[at]])) },
  };
}
