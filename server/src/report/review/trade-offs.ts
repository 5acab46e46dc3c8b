import { recommend } from '../../harden/explore/recommend.ts';
import { describeAdvice, shortfalls } from '../explore-advice.ts';
import { explorationPlot } from '../explore-plot.ts';
import {
  anySeries,
  describeMethod,
  EFFECT_HEADINGS,
  figureColumns,
  hardenWords,
  type Row,
  tableOf,
} from '../explore.ts';
import { count } from '../wording.ts';
import { gapsIn, type Page } from './context.ts';
import { bullets, code, type Field, Markup, markup, note, type Piece, table } from './markup.ts';

export function tradeOffsSection(page: Page): Piece {
  const { exploration } = page;
  if (!exploration) return gapsIn(page, 'trade-offs');
  const [series, groups, missing] = [anySeries(exploration), tableOf(exploration), shortfalls(exploration)];
  const reasons = missing.length > 0 && [markup`<h3>Schemes with no point</h3>\n`, bullets(missing)];
  if (!series || groups.length === 0)
    return [markup`<p>No scheme gave a point.</p>\n`, gapsIn(page, 'trade-offs'), reasons];
  const fields: Field<Row>[] = [
    {
      heading: 'Scheme and options',
      cell: (row) => [code(hardenWords(row).join(' ')), row.sign === '>' && markup` <span class="badge">best</span>`],
    },
    ...figureColumns(exploration).map((column) => ({
      ...column,
      cell: (row: Row) => column.cell(row).replace(/at most (.*) %/, '≤ $1'),
    })),
  ];
  const tables = groups.map(({ effect, rows }) => {
    // A checker has no voters.
    const own = effect === 'detects' ? fields.filter(({ heading }) => heading !== 'With ordinary voters') : fields;
    // A scheme with one point, such as full TMR, is what the others are judged against.
    const beaten = rows.filter(({ sign, trial }) => sign === '' && trial.scheme.hasCurve);
    return [
      table(
        markup`<b>${EFFECT_HEADINGS[effect]}</b>`,
        own,
        rows.filter((row) => !beaten.includes(row)),
      ),
      beaten.length > 0 &&
        markup`<details><summary>Show ${count(beaten.length, 'point')} that a smaller one beats</summary>${table('Points that a smaller one beats', own, beaten)}</details>\n`,
    ];
  });
  return [
    markup`<p>What hardening the whole design would cost, and how much of today's silent failure rate it would leave. These points are measured, not proved. ${code('redoubt harden')}, with the words that start a row, builds that point and proves it.</p>
<figure class="curves"><div role="img" aria-label="Silent failures left against added area, for each scheme; the tables below have the figures">${new Markup(explorationPlot(exploration))}</div>
<figcaption>Lower and further left is better. The best point of each kind within the budget has a ring.</figcaption></figure>\n`,
    recommend(exploration).map((advice, at) => markup`<p>${describeAdvice(advice, at, exploration.values)}</p>\n`),
    gapsIn(page, 'trade-offs'),
    tables,
    note(describeMethod(series)),
    reasons,
  ];
}
