import { lineStarts, locate, type Source } from '../../netlist/source.ts';
import { heatLevel } from '../heat.ts';
import { type Element, type Figure, gathered } from './elements.ts';
import type { Review } from './review.ts';

// Which lines of the source the page shows, and how hot each is.

export const HEAT_LEVELS = 5;
/** A design of no more lines is open in full. */
const ALL_OPEN = 400;
/** Of a longer one, the hottest lines are open, with some around each, and the rest is folded. */
export const HOT_LINES = 60;
const AROUND = 1;
/** Beyond so many lines, what is not open is left out. */
export const MOST_LINES = 20_000;

export interface ListedLine {
  /** Absent if it has no site. */
  share?: Figure;
  /** 0 for no mark. */
  level: number;
  isOpen: boolean;
  isListed: boolean;
}

export interface ListedFile {
  readonly source: Source;
  /** Its name, with its folders if another file has the same. */
  readonly label: string;
  readonly lines: readonly ListedLine[];
}

export interface Listing {
  readonly files: readonly ListedFile[];
  readonly hottest: number;
  readonly isFolded: boolean;
  readonly isCut: boolean;
}

export function listingOf(
  { design: { sources }, hasSource }: Review,
  elements: readonly Element[],
  isWhole: boolean,
): Listing {
  const lengths = sources.map((source) => lineStarts(source).length - Number(/[\r\n]$/.test(source.text.slice(-1))));
  const total = lengths.reduce((all, length) => all + length, 0);
  const isFolded = !isWhole && total > ALL_OPEN;
  const isCut = isFolded && total > MOST_LINES;
  const names = sources.map(({ path }) => path.split(/[\\/]/).at(-1) as string);
  const files = sources.map((source, file) => ({
    source,
    label: names.indexOf(names[file]) === names.lastIndexOf(names[file]) ? names[file] : source.path,
    lines: Array.from({ length: lengths[file] }, (): ListedLine => ({
      level: 0,
      isOpen: !isFolded,
      isListed: hasSource && !isCut,
    })),
  }));
  const lineOf = ({ span }: Element): number => locate(sources[span.file], span.start).line - 1;
  const byLine = gathered(elements, (element) => [`${element.span.file} ${lineOf(element)}`]);
  const hottest = byLine.at(0)?.share.value ?? 0;
  byLine.forEach(({ elements: [first], share }, rank) => {
    const [{ lines }, at] = [files[first.span.file], lineOf(first)];
    Object.assign(lines.at(at) ?? {}, { share, level: heatLevel(share.value, hottest, HEAT_LEVELS) });
    if (rank < HOT_LINES && share.value > 0)
      for (const line of lines.slice(Math.max(0, at - AROUND), at + AROUND + 1))
        Object.assign(line, { isOpen: true, isListed: hasSource });
  });
  return { files, hottest, isFolded, isCut };
}
