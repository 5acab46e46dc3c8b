import { nodeArea } from '../../netlist/measures.ts';
import { VERSION } from '../../netlist/version.ts';
import { locationOf } from '../design.ts';
import { faultModelOf, printable } from '../wording.ts';
import { type Element, elementsOf, type Figure, injectionsOf, outcomeOf } from './elements.ts';
import type { Review } from './review.ts';

const SHEET_SCHEMA = 1;
const DIGITS = 6;

/** A spreadsheet leaves alone a word, a path and a whole number that it can hold. */
const STAYS_AS_IT_IS = /^(?:$|[\p{L}_\\/]|\.\.?[\\/]|[1-9]\d{0,14}$)/u;
const BECOMES_A_VALUE = /^(?:true|false|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/. ]?\d[-/. \d]*)$/i;

/** Nothing is an empty cell: the figure was not measured. */
type Cell = string | number | undefined;
type SheetColumn = readonly [heading: string, cell: (element: Element) => Cell];

/** One row for each site, in RFC 4180. The byte-order mark tells Excel that it is UTF-8. */
export function reviewSheet(review: Review): string {
  const columns = columnsOf(review);
  const rows = elementsOf(review).map((element) => columns.map(([, cell]) => cell(element)));
  return `\uFEFF${[columns.map(([heading]) => heading), ...rows].map((row) => `${row.map(cellText).join(',')}\r\n`).join('')}`;
}

/** Each row has its denominators and its fault model, so that it stands alone once it is sorted or pasted. */
function columnsOf(review: Review): SheetColumn[] {
  const { design, susceptibility, campaign, alarm, seed } = review;
  const { sampling, weighing } = susceptibility;
  const withEnds = (heading: string, figure: (element: Element) => Figure | undefined): SheetColumn[] => [
    [heading, (element) => figure(element)?.value],
    [`${heading}_low`, (element) => figure(element)?.interval?.[0] ?? figure(element)?.value],
    [`${heading}_high`, (element) => figure(element)?.interval?.[1] ?? figure(element)?.value],
  ];
  const ifStruck = (cell: Cell) => (element: Element) => element.counts && cell;
  const how = (isExact?: boolean): string => (isExact ? 'exact' : 'sampled');
  const notCovered = faultModelOf(weighing.profile).excludes.join(' / ');
  return [
    ['element', ({ name }) => name],
    ['kind', ({ kind }) => kind],
    ['part_of', ({ group }) => group],
    ['module', ({ instances }) => instances.at(0)?.module?.name ?? design.netlist.name],
    ['instance', ({ instances }) => instances.at(0)?.path],
    ['file', ({ node }) => locationOf(design, node).file],
    ['line', ({ node }) => locationOf(design, node).line],
    ['area', ({ node }) => nodeArea(design.netlist, node)],
    ['fault', ({ isStored }) => (isStored ? 'inverted once' : 'inverted for one cycle')],
    ['injections', ({ counts }) => counts && injectionsOf(counts)],
    ['masked', ({ counts }) => counts?.masked],
    ['detected', ({ counts }) => counts?.detected],
    ['undetected', ({ counts }) => counts?.failed],
    ['still_stored', ({ counts }) => counts?.latent],
    ...withEnds('vulnerability', ({ counts }) => counts && outcomeOf(review, counts, 'failed')),
    ['campaign', ifStruck(how(campaign?.summary.sampling.exact))],
    ['cycles', ifStruck(campaign?.summary.options.cycles)],
    ['alarm', () => alarm?.alarm],
    ['latency', () => alarm?.latency],
    ['proof', ({ proof }) => proof],
    ...withEnds('share', ({ share }) => share),
    ...withEnds('observability', ({ observability }) => observability),
    ['vectors', () => sampling.vectors],
    ['ranking', () => how(sampling.exact)],
    ['profile', () => weighing.profile],
    ['workload', () => sampling.workload?.file ?? 'random inputs'],
    ['not_covered', () => notCovered],
    ['seed', () => seed],
    ['tool', () => `Redoubt ${VERSION}`],
    ['schema', () => SHEET_SCHEMA],
  ];
}

/** An apostrophe keeps text from becoming a formula, a date or a number, even where semicolons part the cells. */
export function cellText(cell: Cell): string {
  if (typeof cell !== 'string')
    return cell === undefined ? '' : String(Number.isInteger(cell) ? cell : Number(cell.toPrecision(DIGITS)));
  const text = printable(cell).replace(/;(?=[\s"]*[-=+@])/g, ";'");
  const guarded = STAYS_AS_IT_IS.test(text) && !BECOMES_A_VALUE.test(text) ? text : `'${text}`;
  return /[",;]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}
