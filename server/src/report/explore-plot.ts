import { aimedAt, hasOrdinaryVoters } from '../harden/choose.ts';
import type { CurvePoint } from '../harden/curve.ts';
import { EFFECTS, type Exploration, type Trial } from '../harden/explore/plan.ts';
import { type Candidate, candidatesOf, isOnCurve, recommend, withEffect } from '../harden/explore/recommend.ts';
import { DESIGN_SCHEMES } from '../harden/registry.ts';
import { BUDGET, numberOf, type Scheme, TARGET } from '../harden/scheme.ts';
import { describePoint, WORDS } from './curve.ts';
import { type Frame, frameFor, HEIGHT, label, line, mark, svgOf } from './plot-frame.ts';

const TOP = 8;
const LEGEND = { row: 17, column: 134, columns: 3, sample: 22 };

export function describeCandidate({ trial: { scheme }, point }: Candidate): string {
  return `${scheme.name}, which ${scheme.effect}. ${describePoint(point, scheme.effect)}`;
}

/**
 * Every scheme's points. Those that mask are filled, on solid lines, and those that detect are hollow, on dashed ones.
 * The element of each has `data-scheme`, and its index in `data-point`.
 */
export function explorationPlot(exploration: Exploration, title?: string): string {
  const { values, trials } = exploration;
  const left = (point: CurvePoint): number => aimedAt(point, values).value;
  const all = candidatesOf(trials);
  const frame = frameFor(
    all.map(({ point }) => point.overhead),
    all.map(({ point }) => left(point)),
    ['Added area, voters and checkers included', `Silent failures left${votersWords(exploration)}`],
    TOP,
  );
  const place = (point: CurvePoint): [number, number] => [frame.across(point.overhead), frame.up(left(point))];
  const circle = (style: string, point: CurvePoint, radius: number): string =>
    `<circle class="${style}" cx="${place(point)[0]}" cy="${place(point)[1]}" r="${radius}"/>`;
  const drawn = (trial: Trial): string => {
    const { scheme } = trial;
    const own = candidatesOf([trial]);
    const marks = own.map(
      (candidate) =>
        `<g data-scheme="${scheme.name}" data-point="${candidate.point.index}"><title>${describeCandidate(candidate)}</title>` +
        `${circle('grip', candidate.point, 7)}${mark(lookOf(scheme), ...place(candidate.point))}</g>`,
    );
    return inStyleOf(
      scheme,
      own.filter(isOnCurve).map(({ point }) => place(point)),
      marks,
    );
  };
  const legend = legendOf(exploration, frame);
  const parts = [
    ...frame.axes,
    goalLine(exploration, frame),
    ...trials.map(drawn),
    ...recommend(exploration).flatMap(({ best }) => (best ? [circle('ring', best.point, 8)] : [])),
    ...legend.parts,
  ];
  return svgOf(parts, title, legend.bottom);
}

function votersWords({ values, trials }: Exploration): string {
  if (trials.every(({ scheme }) => scheme.effect === 'detects')) return '';
  return `, with ${hasOrdinaryVoters(values) ? 'ordinary' : 'hardened'} voters`;
}

/** A scheme keeps its shape and colour, whichever others are shown. */
function lookOf(scheme: Scheme): number {
  return DESIGN_SCHEMES.filter(({ effect }) => effect === scheme.effect).indexOf(scheme);
}

function inStyleOf(scheme: Scheme, places: [number, number][], parts: readonly string[]): string {
  const detects = scheme.effect === 'detects';
  return `<g class="series${detects ? ' hollow' : ''}">${[line(lookOf(scheme), detects, places), ...parts].join('\n')}</g>`;
}

function goalLine({ values }: Exploration, { across, up, left, right, top, bottom }: Frame): string {
  const [budget, target] = [numberOf(values, BUDGET), numberOf(values, TARGET)];
  const rule = (path: string): string => `<path class="level dashed" d="${path}"/>`;
  if (target !== undefined)
    return rule(`M${left},${up(target)}H${right}`) + label(right, up(target) - 4, 'target', 'end');
  const x = across((budget ?? 0) / 100);
  return budget === undefined || x > right ? '' : rule(`M${x},${top + 14}V${bottom}`) + label(x, top + 10, 'budget');
}

function legendOf(exploration: Exploration, { left }: Frame): { parts: string[]; bottom: number } {
  const parts: string[] = [];
  let y = HEIGHT + LEGEND.row;
  for (const effect of EFFECTS) {
    const shown = withEffect(exploration, effect).filter(({ series }) => series?.points.length);
    if (shown.length > 0) parts.push(`<g class="heading">${label(4, y, WORDS[effect].kind, 'start')}</g>`);
    shown.forEach(({ scheme }, at) => {
      const x = left + 18 + LEGEND.column * (at % LEGEND.columns);
      const middle = y - 4 + LEGEND.row * Math.floor(at / LEGEND.columns);
      const ends = [x, x + LEGEND.sample].map((end): [number, number] => [end, middle]);
      const words = label(x + LEGEND.sample + 4, middle + 4, scheme.name, 'start');
      parts.push(inStyleOf(scheme, ends, [mark(lookOf(scheme), x + LEGEND.sample / 2, middle), words]));
    });
    y += LEGEND.row * Math.ceil(shown.length / LEGEND.columns) + 4;
  }
  return { parts, bottom: y - LEGEND.row / 2 };
}
