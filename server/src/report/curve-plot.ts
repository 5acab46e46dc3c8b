import type { Curve, CurvePoint } from '../harden/curve.ts';
import { describePoint, WORDS } from './curve.ts';
import { frameFor, label, line, mark, round, svgOf } from './plot-frame.ts';

const TOP = 34;

const MEASURES = [
  { words: 'with hardened voters', of: (point: CurvePoint) => point.residual.value },
  { words: 'with ordinary gates as voters', of: (point: CurvePoint) => point.residualWithVoters.value },
];

/** Failures left against added area. The element of each point has `data-scheme`, and its index in `data-point`. */
export function curvePlot({ scheme, effect, none, full, points }: Curve, title?: string): string {
  const words = WORDS[effect];
  const measures = effect === 'masks' ? MEASURES : MEASURES.slice(0, 1);
  const all = [none, ...points, full];
  const { up, left, top, bottom, ...frame } = frameFor(
    all.map(({ overhead }) => overhead),
    all.flatMap((point) => measures.map(({ of }) => of(point))),
    [`Added area, ${words.joiners} included`, words.failures],
    TOP,
  );
  const across = (point: CurvePoint): number => frame.across(point.overhead);
  const marks = (point: CurvePoint): string =>
    measures.map(({ of }, look) => mark(look, across(point), up(of(point)))).join('');
  const reference = (point: CurvePoint, name: string): string =>
    `<g class="hollow"><title>${name}: ${describePoint(point, effect)}</title>${marks(point)}</g>`;
  // The strip of a point reaches halfway to its neighbours, so that a click need not hit a mark.
  const strip = (at: number): string => {
    const edge = (other: number): number =>
      (across(points[at]) + across(points[other] ?? points[at])) / 2 + (points[other] ? 0 : 10 * (other - at));
    return `<rect class="grip" x="${round(edge(at - 1))}" y="${top}" width="${round(edge(at + 1) - edge(at - 1))}" height="${bottom - top}"/>`;
  };
  const joined = points.some(({ overhead }) => overhead <= 0) ? points : [none, ...points];
  const parts = [
    ...frame.axes,
    ...(measures.length > 1 ? measures : []).map(
      (measure, look) =>
        mark(look, left + 6 + 156 * look, 14) + label(left + 16 + 156 * look, 18, measure.words, 'start'),
    ),
    ...measures.map(({ of }, look) =>
      line(
        look,
        look > 0,
        joined.map((point) => [across(point), up(of(point))]),
      ),
    ),
    reference(none, 'No protection') + label(across(none) + 4, up(1) - 12, 'none', 'start'),
    reference(full, words.full) +
      measures.map(({ of }) => label(across(full) + 4, up(of(full)) - 10, words.full, 'end')).join(''),
    ...points.map(
      (point, at) =>
        `<g data-scheme="${scheme}" data-point="${point.index}"><title>${describePoint(point, effect)}</title>${strip(at)}${marks(point)}</g>`,
    ),
  ];
  return svgOf(parts, title);
}
