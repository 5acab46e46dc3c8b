import type { Sampling } from '../analysis/sampling.ts';
import { logicDepth } from '../netlist/measures.ts';
import { Refusal } from '../netlist/problem.ts';
import { aimedAt } from './choose.ts';
import { type Cost, costOf } from './cost.ts';
import { duplicate } from './duplicate.ts';
import { GOALS } from './goals.ts';
import { paretoFront } from './pareto.ts';
import type { Prepared } from './prepare.ts';
import type { Residuals } from './residual.ts';
import { type Construction, flagOf, type OptionValues, type Scheme } from './scheme.ts';
import { tmr } from './tmr.ts';

/** What a curve is shown against: the plain way to have its effect in full. */
export const IN_FULL: Readonly<Record<Scheme['effect'], Scheme>> = { masks: tmr, detects: duplicate };

export interface CurvePoint extends Cost, Residuals {
  /** Its place among all the points that were found, from 0. */
  readonly index: number;
  readonly depth: number;
}

/** Failures left against area. Its points are measured, and are proved only when one is delivered. */
export interface Series {
  readonly scheme: string;
  readonly effect: Scheme['effect'];
  readonly values: OptionValues;
  readonly sampling: Sampling;
  readonly none: CurvePoint;
  /** Those that no smaller one beats, smallest first. */
  readonly points: readonly CurvePoint[];
}

export interface Curve extends Series {
  /** The point of `IN_FULL`. */
  readonly full: CurvePoint;
}

export interface Traced<Found> {
  readonly curve: Found;
  /** The point that best meets the goal. */
  readonly chosen: Construction;
}

/** Gets each construction that joins the curve. */
type OnPoint<Found> = (curve: Found, index: number, built: Construction) => void;

/** Runs a scheme from end to end of its range, beside the protection in full. */
export async function traceCurve(prepared: Prepared, onPoint?: OnPoint<Curve>): Promise<Traced<Curve>> {
  const { scheme, values, original, context } = prepared;
  if (!scheme.hasCurve) throw new Refusal(`${scheme.name} has one result, so it has no curve`);
  const own = scheme.ownGoals?.find(({ key }) => values[key] !== undefined);
  if (own) throw new Refusal(`${flagOf(own.key)} gives one result, so it does not go with --curve`);
  const plain = IN_FULL[scheme.effect];
  const full = await measure(prepared, await plain.build(original, takenBy(plain, withoutGoal(values)), context), -1);
  const { curve, chosen } = await traceSeries(prepared, (series, index, built) =>
    onPoint?.({ ...series, full }, index, built),
  );
  return { curve: { ...curve, full }, chosen };
}

/** A scheme that has no curve gives one point. */
export async function traceSeries(prepared: Prepared, onPoint: OnPoint<Series>): Promise<Traced<Series>> {
  const { scheme, values, original, baseline, context } = prepared;
  const whole = { value: 1 };
  const none: CurvePoint = {
    index: -1,
    depth: logicDepth(original),
    overhead: 0,
    logicOverhead: 0,
    residual: whole,
    residualWithVoters: whole,
  };
  const { name, effect, hasCurve } = scheme;
  let curve: Series = { scheme: name, effect, values, sampling: baseline.sampling, none, points: [] };
  let found = 0;
  const offer = async (built: Construction): Promise<void> => {
    const point = await measure(prepared, built, found++);
    const points = unbeaten([none, ...curve.points, point], values).filter((kept) => kept !== none);
    if (!points.includes(point)) return;
    curve = { ...curve, points };
    onPoint(curve, point.index, built);
  };
  const chosen = await scheme.build(original, values, hasCurve ? { ...context, offer } : context);
  if (!hasCurve) await offer(chosen);
  return { curve, chosen };
}

async function measure({ original, context }: Prepared, built: Construction, index: number): Promise<CurvePoint> {
  return {
    index,
    depth: logicDepth(built.netlist),
    ...costOf(original, built.netlist, built.voters),
    ...(await context.residualsOf(built)),
  };
}

function unbeaten(points: readonly CurvePoint[], values: OptionValues): CurvePoint[] {
  return paretoFront(
    points,
    ({ overhead }) => overhead,
    (point) => aimedAt(point, values).value,
  );
}

/** Those of some values that a scheme has options for. */
export function takenBy({ options }: Pick<Scheme, 'options'>, values: OptionValues): OptionValues {
  return Object.fromEntries(
    Object.entries(values).filter(([key, value]) => value !== undefined && options.some((known) => known.key === key)),
  );
}

/** The options of a curve, but for its goal. */
export function withoutGoal(values: OptionValues): OptionValues {
  return Object.fromEntries(Object.entries(values).filter(([key]) => !GOALS.some((goal) => goal.key === key)));
}

/** The least budget, in percent to two decimals, that has room for a point. */
export function budgetFor({ overhead }: CurvePoint): number {
  return Math.max(0, Math.floor(overhead * 10_000) + 1) / 100;
}
