import type { Curve, CurvePoint } from '../harden/curve.ts';
import { GOALS } from '../harden/goals.ts';
import { optionWords } from '../harden/options.ts';
import type { OptionValues } from '../harden/scheme.ts';
import { type Column, tableLines } from './table.ts';
import { added, describeSampling, estimate } from './wording.ts';

export function curveJson({ none, tmr, points, sampling }: Curve): object {
  const json = ({ overhead, logicOverhead, residual, residualWithVoters, depth }: CurvePoint): object => ({
    overhead,
    logicOverhead,
    residual: residual.value,
    residualWithVoters: residualWithVoters.value,
    intervals: residualWithVoters.interval && {
      residual: residual.interval,
      residualWithVoters: residualWithVoters.interval,
    },
    depth,
  });
  return { points: points.map(json), none: json(none), tmr: json(tmr), exact: sampling.exact, sampling };
}

/** The options of a curve, but for its goal. */
export function withoutGoal(values: OptionValues): OptionValues {
  const goals = GOALS.map(({ key }) => key);
  return Object.fromEntries(Object.entries(values).filter(([key]) => !goals.includes(key)));
}

/** The least budget, in percent to two decimals, that has room for a point. */
export function budgetFor({ overhead }: CurvePoint): number {
  return Math.max(0, Math.floor(overhead * 10_000) + 1) / 100;
}

export function curveTitle({ scheme, values }: Curve): string {
  return [scheme, ...optionWords(withoutGoal(values))].join(' ');
}

export function curveText(curve: Curve): string[] {
  const { none, tmr, points, sampling } = curve;
  const column = (heading: string, cell: (point: CurvePoint) => string): Column<CurvePoint> => ({
    heading,
    cell,
    isNumeric: true,
  });
  const columns = [
    column('--budget', (point) => (point === none ? 'none' : point === tmr ? 'full TMR' : String(budgetFor(point)))),
    column('Area', ({ overhead }) => added(overhead)),
    column('Without voters', ({ logicOverhead }) => added(logicOverhead)),
    column('Depth', ({ depth }) => String(depth)),
    column('Failures left', ({ residual }) => estimate(residual.value, residual.interval)),
    column('With ordinary voters', ({ residualWithVoters: { value, interval } }) => estimate(value, interval)),
  ];
  return [
    ...tableLines(columns, [none, ...points.filter(({ overhead }) => overhead !== tmr.overhead), tmr]),
    '',
    ...(points.length === 0 ? ['Nothing was found that fails less often than the original.'] : []),
    `The figures are ${describeSampling(sampling)}.`,
    'A point is proved when it is written: add its --budget, and -o FILE.',
  ];
}

export function describePoint({ overhead, logicOverhead, depth, residual, residualWithVoters }: CurvePoint): string {
  if (overhead === logicOverhead)
    return `Area ${added(overhead)}, logic depth ${depth}. Failures left: ${estimate(residual.value, residual.interval)}.`;
  return (
    `Area ${added(overhead)} (${added(logicOverhead)} without voters), logic depth ${depth}. Failures left: ` +
    `${estimate(residual.value, residual.interval)} with hardened voters, ` +
    `${estimate(residualWithVoters.value, residualWithVoters.interval)} with ordinary ones.`
  );
}
