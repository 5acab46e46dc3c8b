import { lineStarts } from '../../netlist/source.ts';
import { count, grouped, percent } from '../wording.ts';
import { figure, gapsIn, lineId, type Page } from './context.ts';
import { HEAT_LEVELS, HOT_LINES, type ListedFile, MOST_LINES } from './listing.ts';
import { code, markup, type Markup, note, type Piece } from './markup.ts';

const LONGEST_LINE = 500;
const TAB = 4;
/** A fold takes a line itself, so it is not worth fewer. */
const SHORTEST_FOLD = 3;

export function sourceSection(page: Page): Piece {
  const { files, hottest, isFolded, isCut } = page.listing;
  if (!page.hasSource) return gapsIn(page, 'source');
  const steps = Array.from(
    { length: HEAT_LEVELS },
    (_, at) => markup`<span class="heat${at + 1}"><i></i>to ${percent((hottest * (at + 1)) / HEAT_LEVELS, 2)}</span>`,
  );
  const rest = isCut
    ? `left out, since there are more than ${grouped(MOST_LINES)}`
    : 'folded, and print only if you unfold them';
  return [
    markup`<p>Beside each line is the share of the failure rate that its sites carry, in all instances together. A hotter line has a wider mark.</p>\n`,
    hottest > 0 && markup`<p class="scale">${steps}</p>\n`,
    isFolded &&
      note(`The ${HOT_LINES} hottest lines are open. The others are ${rest}. `, code('--rows all'), ' opens all.'),
    files.map(
      (file, at) =>
        markup`<h3 class="file">${code(file.source.path)}</h3>\n<div class="listing">\n${stretchesOf(file, at)}</div>\n`,
    ),
  ];
}

/** Runs of lines that are open, folded or left out. */
function stretchesOf(file: ListedFile, index: number): Piece {
  const { lines } = file;
  const stretches: Piece[] = [];
  for (let start = 0, end = 0; start < lines.length; start = end) {
    const [first, { isOpen, isListed }] = [start, lines[start]];
    while (end < lines.length && lines[end].isOpen === isOpen) end++;
    const own = lines.slice(start, end);
    const rows = isListed && own.map((_, at) => lineRow(file, index, first + at));
    const share = own.reduce((total, line) => total + (line.share?.value ?? 0), 0);
    const title = `${count(own.length, 'line')}${share > 0 ? `, with ${percent(share, 1)}` : ''}`;
    if (!isListed) stretches.push(markup`<div class="cut">${title}, left out</div>\n`);
    else if (isOpen || own.length < SHORTEST_FOLD) stretches.push(rows);
    else stretches.push(markup`<details><summary>${title}</summary>\n${rows}</details>\n`);
  }
  return stretches;
}

function lineRow({ source, lines }: ListedFile, file: number, at: number): Markup {
  const starts = lineStarts(source);
  const { share, level } = lines[at];
  const whole = source.text.slice(starts[at], starts.at(at + 1)).trimEnd();
  const text = whole
    .slice(0, LONGEST_LINE)
    .replace(/([^\t]*)\t/g, (_, before: string) => before + ' '.repeat(TAB - (before.length % TAB)));
  const cut =
    whole.length > LONGEST_LINE && markup`<em> and ${count(whole.length - LONGEST_LINE, 'more character')}</em>`;
  return markup`<div id="${lineId(file, at + 1)}"${level > 0 && markup` class="heat${level}"`}><span>${share && figure(share)}</span><i></i><span>${at + 1}</span><code>${text}${cut}</code></div>\n`;
}
