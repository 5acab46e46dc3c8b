import { escapeHtml, grouped } from '../wording.ts';

/** HTML that is known to be ours. A plain string is always text. */
export class Markup {
  constructor(readonly html: string) {}
}

export type Piece = Markup | string | number | false | undefined | readonly Piece[];

/** A template in which every string is escaped, so that no name from a design can be forgotten. */
export function markup(literals: TemplateStringsArray, ...pieces: readonly Piece[]): Markup {
  return new Markup(literals.reduce((html, literal, at) => html + htmlOf(pieces[at - 1]) + literal));
}

function htmlOf(piece: Piece): string {
  if (piece === false || piece === undefined) return '';
  if (piece instanceof Markup) return piece.html;
  return typeof piece === 'object' ? piece.map(htmlOf).join('') : escapeHtml(String(piece));
}

export function code(text: string): Markup {
  // A path of instances may break after its dots.
  return markup`<code>${text.split(/(?<=\w\.)(?=[a-z_]\w\w)/i).map((part, at) => [at > 0 && markup`<wbr>`, part])}</code>`;
}

export function note(...pieces: readonly Piece[]): Markup {
  return markup`<p class="note">${pieces}</p>\n`;
}

export function bullets(items: readonly Piece[]): Piece {
  return items.length > 0 && markup`<ul>${items.map((item) => markup`<li>${item}</li>`)}</ul>\n`;
}

/** Each on a line of its own. */
export function lines(items: readonly Piece[]): Piece {
  return items.map((item) => item !== false && markup`<div>${item}</div>`);
}

export function withCommas(items: readonly Piece[]): Piece {
  return items.map((item, at) => [at > 0 && ', ', item]);
}

export function terms(style: string, entries: readonly (readonly [term: Piece, meaning: Piece])[]): Markup {
  const rows = entries.map(([term, meaning]) => markup`<div><dt>${term}</dt><dd>${meaning}</dd></div>\n`);
  return markup`<dl class="${style}">\n${rows}</dl>\n`;
}

export interface Field<Row> {
  readonly heading: Piece;
  readonly cell: (row: Row) => Piece;
  readonly isNumeric?: boolean;
}

/** The first field names its row. */
export function table<Row>(caption: Piece, fields: readonly (Field<Row> | false)[], rows: readonly Row[]): Markup {
  const shown = fields.filter((field) => field !== false);
  const style = ({ isNumeric }: Field<Row>): Piece => isNumeric && markup` class="number"`;
  const cellsOf = (row: Row): Piece =>
    shown.map((field, at) =>
      at === 0 ? markup`<th scope="row">${field.cell(row)}</th>` : markup`<td${style(field)}>${field.cell(row)}</td>`,
    );
  return markup`<div class="table"><table><caption>${caption}</caption>
<thead><tr>${shown.map((field) => markup`<th scope="col"${style(field)}>${field.heading}</th>`)}</tr></thead>
<tbody>\n${rows.map((row) => markup`<tr>${cellsOf(row)}</tr>\n`)}</tbody></table></div>\n`;
}

/** Beyond the rows that are open, so many more are folded. */
const MOST_FOLDED = 200;

/** The first `open` rows, then more that a click unfolds, and a count of those that are left out. */
export function longTable<Row>(
  caption: Piece,
  fields: readonly (Field<Row> | false)[],
  rows: readonly Row[],
  open: number,
): Piece {
  if (rows.length <= open) return rows.length > 0 && table(caption, fields, rows);
  const folded = rows.slice(open, open + MOST_FOLDED);
  const range = `${grouped(open + 1)} to ${grouped(open + folded.length)}`;
  return [
    table(caption, fields, rows.slice(0, open)),
    markup`<details><summary>Show rows ${range}</summary>${table(`Rows ${range}`, fields, folded)}</details>\n`,
    note(`These are the first ${grouped(open)} of ${grouped(rows.length)} rows. `, code('--rows all'), ' lists all.'),
  ];
}
