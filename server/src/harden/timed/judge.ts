import { GROUPS } from '../../analysis/campaign/harm.ts';
import { proportionInterval, ratioInterval, sum } from '../../analysis/intervals.ts';
import { areaAllowed } from '../cost.ts';
import type { Ratio } from '../residual.ts';
import { LOGIC_BUDGET, numberOf, type OptionValues, TARGET } from '../scheme.ts';
import { firstDetectors } from './groups.ts';
import { DERATING } from './options.ts';
import type { Capture } from './strikes.ts';

/** A derating is the share of all strikes that corrupt an endpoint with no alarm. */
export interface TimedPoint {
  readonly nets: number;
  readonly overhead: number;
  readonly logicOverhead: number;
  readonly derating: number;
  readonly residual: Ratio;
}

type Groups = readonly (readonly number[])[];

/** Measures groups on the fresh strikes, and finds the point that meets the goal. */
export class Judge {
  constructor(
    private readonly area: number,
    private readonly values: OptionValues,
    private readonly injections: number,
    private readonly captures: readonly Capture[],
  ) {}

  curveOf(
    groups: Groups,
    detects: (group: readonly number[], capture: Capture) => boolean,
    areasOf: (some: Groups) => number[],
  ): TimedPoint[] {
    const { area, captures, injections } = this;
    const caught = Array.from({ length: groups.length + 1 }, () => Array<number>(GROUPS).fill(0));
    firstDetectors(groups, captures, detects).forEach(
      (group, at) => (caught[group][captures[at].index % GROUPS] += captures[at].harm),
    );
    // From here on, each has what is left with so many groups.
    for (let count = groups.length - 1; count >= 0; count--)
      caught[count] = caught[count].map((harm, batch) => harm + caught[count + 1][batch]);
    return caught.map((left, count) => {
      const some = groups.slice(0, count);
      const [overhead, logicOverhead] = areasOf(some).map((added) => added / area);
      const value = sum(left) / sum(caught[0]);
      const interval = value > 0 ? ratioInterval(left, caught[0]) : proportionInterval(0, captures.length);
      return {
        nets: sum(some.map(({ length }) => length)),
        overhead,
        logicOverhead,
        derating: sum(left) / injections,
        residual: { value, interval },
      };
    });
  }

  /** 0 for a point that meets the target; under a budget, its residual. */
  rank({ overhead, logicOverhead, derating, residual }: TimedPoint): number {
    const { values, area } = this;
    const [most, target] = [numberOf(values, DERATING), numberOf(values, TARGET)];
    if (most !== undefined) return Math.max(0, derating - most);
    if (target !== undefined) return Math.max(0, residual.value - target);
    const spent = Math.round(area * (values[LOGIC_BUDGET.key] === undefined ? overhead : logicOverhead));
    return spent <= areaAllowed(area, values) ? residual.value : Infinity;
  }

  pointOn(curve: readonly TimedPoint[]): { point: TimedPoint; missesTarget: boolean } {
    const point = curve.reduce((best, other) => (this.rank(other) < this.rank(best) ? other : best));
    return {
      point,
      missesTarget: [DERATING, TARGET].some(({ key }) => this.values[key] !== undefined) && this.rank(point) > 0,
    };
  }
}
