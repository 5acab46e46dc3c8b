import { sum } from '../../../analysis/intervals.ts';
import type { Work } from '../../../engines/work.ts';
import { boundsArea } from './select.ts';
import type { Plan, Variant } from './variants.ts';
import type { Workspace } from './workspace.ts';

const LIGHTEST_WEIGHT = 1 / 32;
const HEAVIEST_WEIGHT = 32;
const WEIGHTS = 21;
const RUNGS = 32;

/** Plans from exact copies down to nothing, by falling area, as the weight of area rises. */
export async function sweepWeight(space: Workspace, variant: Variant, voterArea: number, work: Work): Promise<Plan[]> {
  const { targets, nothing } = space;
  const areaOf = (plan: Plan): number =>
    sum(plan.map((bounds, index) => boundsArea(targets[index], bounds, voterArea)));
  const [full, empty]: Plan[] = [targets.map(({ exact }) => exact), targets.map(() => [nothing, nothing] as const)];
  const found = [full, empty];
  for (let step = 0; step < WEIGHTS && !(await work.shouldWrapUp()); step++) {
    const beta = LIGHTEST_WEIGHT * (HEAVIEST_WEIGHT / LIGHTEST_WEIGHT) ** (step / (WEIGHTS - 1));
    found.push(variant(space, { alpha: 1, beta, voterArea }));
  }
  const byArea = new Map(found.toReversed().map((plan) => [areaOf(plan), plan]));
  const fullArea = areaOf(full);
  const plans = [...byArea].filter(([area]) => area <= fullArea).sort(([a], [b]) => b - a);

  // Many outputs may change at one weight. Changing them a few at a time fills the gap.
  const rungs = [full];
  let last = fullArea;
  for (const [area, plan] of plans.slice(1)) {
    const mixed = [...rungs[rungs.length - 1]];
    let mixedArea = last;
    for (const [index, bounds] of plan.entries()) {
      mixedArea += boundsArea(targets[index], bounds, voterArea) - boundsArea(targets[index], mixed[index], voterArea);
      mixed[index] = bounds;
      if (Math.min(last - mixedArea, mixedArea - area) < (last + fullArea / 8) / RUNGS) continue;
      rungs.push([...mixed]);
      last = mixedArea;
    }
    rungs.push(plan);
    last = area;
  }
  return rungs.length > 1 ? rungs : [full, empty];
}
