import { scaleLinear } from 'd3-scale';
import { line } from 'd3-shape';
import type { Curve, CurvePoint } from '../harden/curve.ts';
import { describePoint } from './curve.ts';
import { escapeHtml } from './wording.ts';

const [WIDTH, HEIGHT] = [480, 360];
const MARGIN = { top: 34, right: 24, bottom: 44, left: 66 };

/** The colours are variables, which a page may set. Shapes and dashes say all that they do. */
export const PLOT_STYLE = `
  .plot { font: 12px var(--plot-font, sans-serif); background: var(--plot-paper, #fff); color: var(--plot-ink, #222); }
  .plot text { fill: currentColor; }
  .plot .grid { stroke: currentColor; opacity: 0.15; }
  .plot .level { stroke: currentColor; opacity: 0.6; }
  .plot .hardened { color: var(--plot-hardened, #0a64c8); }
  .plot .ordinary { color: var(--plot-ordinary, #b85c00); }
  .plot .line { fill: none; stroke: currentColor; stroke-width: 1.5; }
  .plot .line.ordinary { stroke-dasharray: 5 3; }
  .plot .mark { fill: currentColor; stroke: currentColor; stroke-width: 1.5; }
  .plot .reference .mark { fill: var(--plot-paper, #fff); }
  .plot .grip { fill: transparent; }`;

const SERIES = [
  { style: 'hardened', label: 'with hardened voters', of: (point: CurvePoint) => point.residual.value },
  {
    style: 'ordinary',
    label: 'with ordinary gates as voters',
    of: (point: CurvePoint) => point.residualWithVoters.value,
  },
] as const;

/** Failures left against added area. The element of each point has its index in `data-point`. */
export function curvePlot({ none, tmr, points }: Curve, head = ''): string {
  const all = [none, ...points, tmr];
  const x = scaleLinear(
    [Math.min(...all.map(({ overhead }) => 100 * overhead)), 100 * Math.max(...all.map(({ overhead }) => overhead))],
    [MARGIN.left, WIDTH - MARGIN.right],
  ).nice();
  const y = scaleLinear(
    [0, 110 * Math.max(...all.flatMap((point) => SERIES.map(({ of }) => of(point))))],
    [HEIGHT - MARGIN.bottom, MARGIN.top],
  );
  const round = (value: number): number => Number(value.toFixed(1));
  const across = (point: CurvePoint): number => round(x(100 * point.overhead));
  const up = (share: number): number => round(y(100 * share));
  const [[left, right], [bottom, top]] = [x.range(), y.range()];
  const rule = (style: string, x1: number, y1: number, x2: number, y2: number): string =>
    `<path class="${style}" d="M${round(x1)},${round(y1)}L${round(x2)},${round(y2)}"/>`;
  const marks = (point: CurvePoint): string =>
    SERIES.map(({ style, of }) => mark(style, across(point), up(of(point)))).join('');
  const reference = (point: CurvePoint, name: string): string =>
    `<g class="reference"><title>${name}. ${describePoint(point)}</title>${marks(point)}</g>`;
  // The strip of a point reaches halfway to its neighbours, so that a click need not hit a mark.
  const strip = (at: number): string => {
    const edge = (other: number): number =>
      (across(points[at]) + across(points[other] ?? points[at])) / 2 + (points[other] ? 0 : 10 * (other - at));
    return `<rect class="grip" x="${round(edge(at - 1))}" y="${top}" width="${round(edge(at + 1) - edge(at - 1))}" height="${bottom - top}"/>`;
  };
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" class="plot" viewBox="0 0 ${WIDTH} ${HEIGHT}">${head}`,
    ...x
      .ticks(6)
      .map((tick) => rule('grid', x(tick), top, x(tick), bottom) + label(round(x(tick)), bottom + 16, `${tick} %`)),
    ...y
      .ticks(6)
      .map(
        (tick) => rule('grid', left, y(tick), right, y(tick)) + label(left - 6, round(y(tick)) + 4, `${tick} %`, 'end'),
      ),
    rule('level', left, up(1), right, up(1)),
    label((left + right) / 2, HEIGHT - 8, 'Added area, voters included'),
    `<g transform="translate(13 ${(top + bottom) / 2}) rotate(-90)">${label(0, 0, 'Failures left')}</g>`,
    ...SERIES.map(
      ({ style, label: words }, at) =>
        mark(style, left + 6 + 156 * at, 14) + label(left + 16 + 156 * at, 18, words, 'start'),
    ),
    ...SERIES.map(
      ({ style, of }) =>
        `<path class="line ${style}" d="${line<CurvePoint>(across, (point) => up(of(point)))(points.some(({ overhead }) => overhead <= 0) ? points : [none, ...points])}"/>`,
    ),
    reference(none, 'No protection') + label(across(none) + 4, up(1) - 12, 'none', 'start'),
    reference(tmr, 'Full TMR') +
      SERIES.map(({ of }) => label(across(tmr) + 4, up(of(tmr)) - 10, 'full TMR', 'end')).join(''),
    ...points.map(
      (point, at) =>
        `<g data-point="${point.index}"><title>${describePoint(point)}</title>${strip(at)}${marks(point)}</g>`,
    ),
    '</svg>',
  ].join('\n');
}

/** The plot as a file of its own. */
export function curveSvg(curve: Curve, title: string): string {
  return `${curvePlot(curve, `<title>${escapeHtml(title)}</title><style>${PLOT_STYLE}</style>`)}\n`;
}

function mark(style: 'hardened' | 'ordinary', x: number, y: number): string {
  return style === 'hardened'
    ? `<circle class="mark ${style}" cx="${x}" cy="${y}" r="3"/>`
    : `<path class="mark ${style}" d="M${x},${y}m0,-3.5l3.5,3.5l-3.5,3.5l-3.5,-3.5z"/>`;
}

function label(x: number, y: number, words: string, anchor = 'middle'): string {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}">${words}</text>`;
}
