import type { Sampling } from '../analysis/sampling.ts';
import { logicDepth } from '../netlist/measures.ts';
import { Refusal } from '../netlist/problem.ts';
import { aimedAt } from './choose.ts';
import { type Cost, costOf } from './cost.ts';
import { paretoFront } from './pareto.ts';
import type { Prepared } from './prepare.ts';
import type { Residuals } from './residual.ts';
import { type Construction, flagOf, type OptionValues } from './scheme.ts';
import { tmr } from './tmr.ts';

export interface CurvePoint extends Cost, Residuals {
  /** Its place among all the points that were found, from 0. */
  readonly index: number;
  readonly depth: number;
}

/** Failures left against area. Its points are measured, and are proved only when one is delivered. */
export interface Curve {
  readonly scheme: string;
  readonly values: OptionValues;
  readonly sampling: Sampling;
  readonly none: CurvePoint;
  readonly tmr: CurvePoint;
  /** Those that no smaller one beats, smallest first. */
  readonly points: readonly CurvePoint[];
}

export interface Traced {
  readonly curve: Curve;
  /** The point that best meets the goal. */
  readonly chosen: Construction;
}

/** Runs a scheme from end to end of its range. `onPoint` gets each construction that joins the curve. */
export async function traceCurve(
  { scheme, values, original, baseline, context }: Prepared,
  onPoint?: (curve: Curve, index: number, built: Construction) => void,
): Promise<Traced> {
  if (!scheme.hasCurve) throw new Refusal(`${scheme.name} has one result, so it has no curve`);
  const own = scheme.ownGoals?.find(({ key }) => values[key] !== undefined);
  if (own) throw new Refusal(`${flagOf(own.key)} gives one result, so it does not go with --curve`);
  const measure = async (built: Construction, index: number): Promise<CurvePoint> => ({
    index,
    depth: logicDepth(built.netlist),
    ...costOf(original, built.netlist, built.voters),
    ...(await context.residualsOf(built)),
  });
  const whole = { value: 1 };
  let curve: Curve = {
    scheme: scheme.name,
    values,
    sampling: baseline.sampling,
    none: {
      index: -1,
      depth: logicDepth(original),
      overhead: 0,
      logicOverhead: 0,
      residual: whole,
      residualWithVoters: whole,
    },
    tmr: await measure(await tmr.build(original, {}, context), -1),
    points: [],
  };
  let found = 0;
  const offer = async (built: Construction): Promise<void> => {
    const point = await measure(built, found++);
    const points = unbeaten([curve.none, ...curve.points, point], values).filter((kept) => kept !== curve.none);
    if (!points.includes(point)) return;
    curve = { ...curve, points };
    onPoint?.(curve, point.index, built);
  };
  const chosen = await scheme.build(original, values, { ...context, offer });
  return { curve, chosen };
}

function unbeaten(points: readonly CurvePoint[], values: OptionValues): CurvePoint[] {
  return paretoFront(
    points,
    ({ overhead }) => overhead,
    (point) => aimedAt(point, values).value,
  );
}
