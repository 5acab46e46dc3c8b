import { Refusal } from '../../netlist/problem.ts';
import { locate, type Source } from '../../netlist/source.ts';

/** A spreadsheet's error, such as `#DIV/0!`, starts none. */
const COMMENT = /(^"?|\s)(#(?!N\/A\b|[A-Z/0]+[!?])|\/\/).*/;

export const TITLE_ADVICE = 'a title or a note needs a # before it';

export interface Cell {
  readonly text: string;
  readonly start: number;
}

/**
 * The rows of a table, without comments, empty rows and Markdown's fences. Its cells stand between semicolons, tabs or commas, whichever
 * of these its first row has, or else between blanks. Spreadsheets may put them in quotes.
 */
export function* rowsOf({ text }: Source): Generator<Cell[]> {
  let separator: string | undefined;
  for (const { 0: whole, index } of text.matchAll(/[^\r\n]+/g)) {
    const line = whole.replace(COMMENT, '');
    if (!/[^\s,;"]/.test(line) || line.startsWith('```') || /^"?sep=."?\s*$/i.test(line)) continue;
    separator ??= [';', '\t', ','].find((candidate) => line.trim().includes(candidate)) ?? ' ';
    const pattern =
      separator === ' ' || separator === '\t'
        ? /[^\s|]+/g
        : new RegExp(`(?<=^|${separator})(\\s*"[^"]*"\\s*(?=${separator}|$)|[^${separator}]*)`, 'g');
    const cells = Array.from(line.matchAll(pattern), (cell): Cell => {
      const start = index + cell.index + cell[0].length - cell[0].trimStart().length;
      return {
        text: cell[0]
          .trim()
          .replace(/^"(.*)"$/, '$1')
          .trim(),
        start,
      };
    });
    const length = cells.findLastIndex((cell) => cell.text !== '') + 1;
    if (length > 0) yield cells.slice(0, length);
  }
}

export function refusalAt(source: Source, { start }: Pick<Cell, 'start'>, message: string): Refusal {
  return new Refusal(message, locate(source, start));
}
