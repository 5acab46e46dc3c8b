import { scaleLinear } from 'd3-scale';
import { line as pathThrough } from 'd3-shape';
import { escapeHtml } from './wording.ts';

export const [WIDTH, HEIGHT] = [480, 360];
const MARGIN = { right: 24, bottom: 44, left: 66 };

/** The colours are variables, which a page may set. Shapes and dashes say all that they do. */
export const PLOT_STYLE = `
  .plot { font: 12px var(--plot-font, sans-serif); background: var(--plot-paper, #fff); color: var(--plot-ink, #222); }
  .plot text { fill: currentColor; }
  .plot .heading { font-weight: bold; }
  .plot .grid { stroke: currentColor; opacity: 0.15; }
  .plot .level { stroke: currentColor; opacity: 0.6; }
  .plot .hue0 { color: var(--plot-hue0, #0a64c8); }
  .plot .hue1 { color: var(--plot-hue1, #b85c00); }
  .plot .hue2 { color: var(--plot-hue2, #1a7f37); }
  .plot .hue3 { color: var(--plot-hue3, #8250df); }
  .plot .hue4 { color: var(--plot-hue4, #cf222e); }
  .plot .line { fill: none; stroke: currentColor; stroke-width: 1.5; }
  .plot .dashed { stroke-dasharray: 5 3; }
  .plot .mark { fill: currentColor; stroke: currentColor; stroke-width: 1.5; }
  .plot .hollow .mark { fill: var(--plot-paper, #fff); }
  .plot .ring { fill: none; stroke: var(--plot-ink, #222); stroke-width: 1.5; }
  .plot .grip { fill: transparent; }`;

/** The axes of failures left against added area. */
export interface Frame {
  readonly across: (overhead: number) => number;
  readonly up: (share: number) => number;
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
  readonly axes: readonly string[];
}

export function frameFor(
  overheads: readonly number[],
  shares: readonly number[],
  titles: readonly [x: string, y: string],
  top: number,
): Frame {
  const [left, right, bottom] = [MARGIN.left, WIDTH - MARGIN.right, HEIGHT - MARGIN.bottom];
  const x = scaleLinear([100 * Math.min(0, ...overheads), 100 * Math.max(0.1, ...overheads)], [left, right]).nice();
  const y = scaleLinear([0, 110 * Math.max(1, ...shares)], [bottom, top]);
  const rule = (style: string, x1: number, y1: number, x2: number, y2: number): string =>
    `<path class="${style}" d="M${round(x1)},${round(y1)}L${round(x2)},${round(y2)}"/>`;
  const axes = [
    ...x.ticks(6).map((tick) => rule('grid', x(tick), top, x(tick), bottom) + label(x(tick), bottom + 16, `${tick} %`)),
    ...y
      .ticks(6)
      .map((tick) => rule('grid', left, y(tick), right, y(tick)) + label(left - 6, y(tick) + 4, `${tick} %`, 'end')),
    rule('level', left, y(100), right, y(100)),
    label((left + right) / 2, HEIGHT - 8, titles[0]),
    `<g transform="translate(13 ${(top + bottom) / 2}) rotate(-90)">${label(0, 0, titles[1])}</g>`,
  ];
  const across = (overhead: number): number => round(x(100 * overhead));
  return { across, up: (share) => round(y(100 * share)), left, right, top, bottom, axes };
}

/** With a title, it is a file of its own. */
export function svgOf(parts: readonly string[], title?: string, height = HEIGHT): string {
  const head = title === undefined ? '' : `<title>${escapeHtml(title)}</title><style>${PLOT_STYLE}</style>`;
  const start = `<svg xmlns="http://www.w3.org/2000/svg" class="plot" viewBox="0 0 ${WIDTH} ${height}">${head}`;
  return [start, ...parts, '</svg>\n'].join('\n');
}

/** From the centre: a circle, a diamond, a square, and triangles that point up, down, left and right. */
const SHAPES = [
  'm-3,0a3,3 0 1 0 6,0a3,3 0 1 0 -6,0z',
  'm0,-3.7l3.7,3.7l-3.7,3.7l-3.7,-3.7z',
  'm-2.8,-2.8h5.6v5.6h-5.6z',
  'm0,-4l3.6,6.4h-7.2z',
  'm0,4l3.6,-6.4h-7.2z',
  'm-4,0l6.4,3.6v-7.2z',
  'm4,0l-6.4,3.6v-7.2z',
];

/** The marks of each `look` have a shape and a colour of their own. */
export function mark(look: number, x: number, y: number): string {
  return `<path class="mark hue${look}" d="M${x},${y}${SHAPES[look % SHAPES.length]}"/>`;
}

export function line(look: number, isDashed: boolean, places: [number, number][]): string {
  if (places.length < 2) return '';
  return `<path class="line hue${look}${isDashed ? ' dashed' : ''}" d="${pathThrough()(places)}"/>`;
}

export function label(x: number, y: number, words: string, anchor = 'middle'): string {
  return `<text x="${round(x)}" y="${round(y)}" text-anchor="${anchor}">${words}</text>`;
}

export function round(value: number): number {
  return Number(value.toFixed(1));
}
