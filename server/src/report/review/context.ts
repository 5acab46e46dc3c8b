import type { Outcome } from '../../analysis/campaign/follow.ts';
import type { Interval } from '../../analysis/intervals.ts';
import { locate, type Span } from '../../netlist/source.ts';
import type { Status } from '../../prove/verify/verify.ts';
import { estimate, percent, sentence } from '../wording.ts';
import { type Counts, type Element, type Figure, injectionsOf, outcomeOf } from './elements.ts';
import type { Listing } from './listing.ts';
import { code, type Field, markup, type Markup, type Piece } from './markup.ts';
import type { Gap, Part, Review } from './review.ts';

// What the sections of the page have in common.

export interface Page extends Review {
  readonly elements: readonly Element[];
  readonly listing: Listing;
  /** How many rows of a table are open. */
  readonly rows: number;
}

const NEGLIGIBLE = 1e-5;
const BAR = { width: 56, height: 9 };

/** In the order of their bar. `inject` calls the third latent, which ISO 26262 uses for something else. */
export const OUTCOME_WORDS: readonly (readonly [outcome: Outcome, word: string])[] = [
  ['failed', 'Undetected'],
  ['detected', 'Detected'],
  ['latent', 'Still stored'],
  ['masked', 'Masked'],
];

const SIGNS: Readonly<Record<Status, string>> = { proved: '✓', refuted: '✗', undecided: '?' };

export function badge(status: Status): Markup {
  return markup`<span class="badge ${status}"><span aria-hidden="true">${SIGNS[status]} </span>${status}</span>`;
}

/** It never breaks across lines. */
export function figure({ value, interval }: Figure): Markup {
  return markup`<span class="figure">${interval && interval[0] < interval[1] ? sampled(value, interval) : percent(value)}</span>`;
}

/** To three digits at most. A margin that would reach past 0 or 100 % gives way to the far end, rounded outwards. */
function sampled(value: number, [low, high]: Interval): string {
  if (high < NEGLIGIBLE) return `< ${percent(NEGLIGIBLE)}`;
  const margin = Math.max(value - low, high - value);
  const upward = (fraction: number): number => {
    const unit = 10 ** Math.floor(Math.log10(fraction));
    return Math.ceil(fraction / unit - 1e-6) * unit;
  };
  const digits = (fraction: number): number => Number((100 * fraction).toFixed(6));
  if (value - margin < 0) return `${percent(value, 1)} (≤ ${digits(upward(high))})`;
  if (value + margin > 1) return `${percent(value, 2)} (≥ ${digits(1 - upward(1 - low))})`;
  // Just above a power of ten, so that the noise of floating point adds no digit.
  const least = Math.max(margin, (1 + 1e-9) * 10 ** (Math.floor(Math.log10(value)) - 2));
  return estimate(value, [value - least, value + least]);
}

/** A link, if the listing has that line. */
export function place({ design, listing }: Page, span: Span): Markup {
  const { line } = locate(design.sources[span.file], span.start);
  const { label, lines } = listing.files[span.file];
  const text = `${label}:${line}`;
  return lines.at(line - 1)?.isListed
    ? markup`<a class="place" href="#${lineId(span.file, line)}">${text}</a>`
    : markup`<span class="place">${text}</span>`;
}

export function lineId(file: number, line: number): string {
  return `f${file + 1}-${line}`;
}

/** Drawn, since a printer may leave out backgrounds and the page's policy forbids inline styles. */
function drawn(width: number, parts: readonly (readonly [style: string, length: number])[]): Markup {
  let left = 0;
  const boxes = parts.map(([style, length]) => {
    const x = left;
    left += length;
    return (
      length > 0 &&
      markup`<rect class="${style}" x="${x.toFixed(1)}" width="${length.toFixed(1)}" height="${BAR.height}"/>`
    );
  });
  return markup`<svg class="bar" width="${width}" height="${BAR.height}" aria-hidden="true">${boxes}</svg>`;
}

export function outcomeBar(counts: Counts, width = BAR.width): Markup {
  return drawn(
    width,
    OUTCOME_WORDS.map(([outcome]) => [outcome, (width * counts[outcome]) / injectionsOf(counts)]),
  );
}

/** The longest bar is that of the largest share among `rows`. */
export function shareField<Row extends { readonly share: Figure }>(rows: readonly Row[]): Field<Row> {
  const most = rows.reduce((largest, { share }) => Math.max(largest, share.value), Number.MIN_VALUE);
  return {
    heading: 'Share',
    cell: ({ share }) => [figure(share), drawn(BAR.width, [['share', BAR.width * (share.value / most)]])],
    isNumeric: true,
  };
}

/** Without an alarm nothing can be detected, and without flip-flops nothing stored, so those get no column. */
export function outcomeFields<Row extends { readonly counts?: Counts }>(page: Page): Field<Row>[] {
  const isStateless = page.design.netlist.flipFlops.length === 0;
  return OUTCOME_WORDS.filter(
    ([outcome]) => page.campaign && (outcome !== 'detected' || page.alarm) && (outcome !== 'latent' || !isStateless),
  ).map(([outcome, word]) => ({
    heading: markup`<span class="figure">${drawn(BAR.height, [[outcome, BAR.height]])} ${word}</span>`,
    cell: ({ counts }) => (counts ? figure(outcomeOf(page, counts, outcome)) : 'not struck'),
    isNumeric: true,
  }));
}

export function describeGap({ what, options }: Gap): Piece {
  return [
    sentence(what),
    options !== undefined && [' To get it all, run ', code('redoubt report'), ' with ', code(options), '.'],
  ];
}

export function gapsIn({ gaps }: Page, part: Part): Piece {
  return gaps.map((gap) => gap.part === part && markup`<p class="gap">${describeGap(gap)}</p>\n`);
}
