/** Three copies of a bit and their voter, beside a bit with no protection. */
export const PARTLY_TRIPLED = `INPUT(d)
OUTPUT(y)
OUTPUT(bare)
a = DFF(d)
b = DFF(d)
c = DFF(d)
ab = AND(a, b)
bc = AND(b, c)
ca = AND(c, a)
y = OR(ab, bc, ca)
bare = DFF(e)
e = NOT(d)
`;

/** The rows of a sheet, by their headings. */
export function sheetRows(text) {
  const records = [[]];
  for (const [, quoted, plain, end] of text.slice(1).matchAll(/(?:"((?:[^"]|"")*)"|([^",\r\n]*))(,|\r\n)/gy)) {
    records.at(-1).push(quoted?.replaceAll('""', '"') ?? plain);
    if (end !== ',') records.push([]);
  }
  const [headings, ...rows] = records.slice(0, -1);
  if (rows.some(({ length }) => length !== headings.length)) throw new Error('the rows differ in length');
  return rows.map((row) => Object.fromEntries(row.map((cell, at) => [headings[at], cell])));
}

/** What a reader sees of a section of the page. */
export function sectionText(html, id) {
  return new RegExp(`<section id="${id}"[^]*?</section>`)
    .exec(html)[0]
    .replace(/<\/(t[dh]|d[td]|div|p)>/g, ' ')
    .replace(/<[^>]*>/g, '')
    .replace(/&#(\d+);/g, (_, point) => String.fromCodePoint(point))
    .replace(/\s+/g, ' ');
}
