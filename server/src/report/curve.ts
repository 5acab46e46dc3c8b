import { budgetFor, type Curve, type CurvePoint, IN_FULL, withoutGoal } from '../harden/curve.ts';
import { optionWords } from '../harden/options.ts';
import type { Ratio } from '../harden/residual.ts';
import type { Scheme } from '../harden/scheme.ts';
import { type Column, tableLines } from './table.ts';
import { added, describeSampling, estimate } from './wording.ts';

export const WORDS = {
  masks: { kind: 'Masking', joiners: 'voters', failures: 'Failures left', full: 'full TMR' },
  detects: { kind: 'Detecting', joiners: 'checker', failures: 'Silent failures left', full: 'full duplication' },
} as const;

export function pointJson({ overhead, logicOverhead, residual, residualWithVoters, depth }: CurvePoint): object {
  return {
    overhead,
    logicOverhead,
    residual: residual.value,
    residualWithVoters: residualWithVoters.value,
    intervals: residualWithVoters.interval && {
      residual: residual.interval,
      residualWithVoters: residualWithVoters.interval,
    },
    depth,
  };
}

export function curveJson({ effect, none, full, points, sampling }: Curve): object {
  return {
    points: points.map(pointJson),
    none: pointJson(none),
    [IN_FULL[effect].name]: pointJson(full),
    exact: sampling.exact,
    sampling,
  };
}

export function curveTitle({ scheme, values }: Curve): string {
  return [scheme, ...optionWords(withoutGoal(values))].join(' ');
}

export function curveText(curve: Curve): string[] {
  const { effect, none, full, points, sampling } = curve;
  const words = WORDS[effect];
  const column = (heading: string, cell: (point: CurvePoint) => string): Column<CurvePoint> => ({
    heading,
    cell,
    isNumeric: true,
  });
  const columns = [
    column('--budget', (point) => (point === none ? 'none' : point === full ? words.full : String(budgetFor(point)))),
    column('Area', ({ overhead }) => added(overhead)),
    column(`Without ${words.joiners}`, ({ logicOverhead }) => added(logicOverhead)),
    column('Depth', ({ depth }) => String(depth)),
    column(words.failures, ({ residual }) => shareLeft(residual)),
    ...(effect === 'masks' ? [column('With ordinary voters', (point) => shareLeft(point.residualWithVoters))] : []),
  ];
  return [
    ...tableLines(columns, [none, ...points.filter(({ overhead }) => overhead !== full.overhead), full]),
    '',
    ...(points.length === 0 ? ['Nothing was found that fails less often than the original.'] : []),
    `The figures are ${describeSampling(sampling)}.`,
    'A point is proved when it is written: add its --budget, and -o FILE.',
  ];
}

export function shareLeft({ value, interval }: Ratio): string {
  return estimate(value, interval);
}

export function describePoint(point: CurvePoint, effect: Scheme['effect']): string {
  const { overhead, logicOverhead, depth, residual, residualWithVoters } = point;
  const { joiners, failures } = WORDS[effect];
  const isJoined = overhead !== logicOverhead;
  const voters = ` with hardened voters, ${shareLeft(residualWithVoters)} with ordinary ones`;
  return (
    `Area ${added(overhead)}${isJoined ? ` (${added(logicOverhead)} without the ${joiners})` : ''}, logic depth ${depth}. ` +
    `${failures}: ${shareLeft(residual)}${isJoined && effect === 'masks' ? voters : ''}.`
  );
}
