import { createHash } from 'node:crypto';
import { VERSION } from '../../netlist/version.ts';
import { describeDesign } from '../design.ts';
import { faultModelSection, recordSection } from './basis.ts';
import type { Page } from './context.ts';
import { elementsOf } from './elements.ts';
import { listingOf } from './listing.ts';
import { machinesSection } from './machines.ts';
import { Markup, markup, type Piece } from './markup.ts';
import { rankingSection } from './ranking.ts';
import type { Review } from './review.ts';
import { sourceSection } from './source.ts';
import { STYLE } from './style.ts';
import { summarySection } from './summary.ts';
import { tradeOffsSection } from './trade-offs.ts';
import { verdictsSection } from './verdicts.ts';

export const DEFAULT_OPEN_ROWS = 15;

/** The source comes last, since it is the longest. */
const SECTIONS: readonly (readonly [id: string, title: string, body: (page: Page) => Piece])[] = [
  ['summary', 'Summary', summarySection],
  ['ranking', 'Ranking', rankingSection],
  ['verdicts', 'Verdicts', verdictsSection],
  ['machines', 'State machines', machinesSection],
  ['trade-offs', 'Trade-offs', tradeOffsSection],
  ['fault-model', 'Fault model', faultModelSection],
  ['record', 'How it was made', recordSection],
  ['source', 'Source', sourceSection],
];

/** One file with no script, which may load nothing and use no style but its own. */
export function reviewPage(review: Review, rows: number | 'all' = DEFAULT_OPEN_ROWS): string {
  const elements = elementsOf(review);
  const listing = listingOf(review, elements, rows === 'all');
  const page: Page = { ...review, elements, listing, rows: rows === 'all' ? Infinity : rows };
  const { netlist } = review.design;
  const hash = createHash('sha256').update(STYLE).digest('base64');
  const policy = `default-src 'none'; style-src 'sha256-${hash}'; base-uri 'none'; form-action 'none'`;
  const sections = SECTIONS.map(
    ([id, title, body], at) =>
      markup`<section id="${id}" aria-labelledby="${id}-title">\n<h2 id="${id}-title"><span>${at + 1}</span> ${title}</h2>\n${body(page)}</section>\n`,
  );
  return markup`<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${new Markup(policy)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="Redoubt ${VERSION}">
<title>${netlist.name}: soft-error review</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
<header>
<p class="kind">Soft-error review</p>
<h1>${netlist.name}</h1>
<p>${describeDesign(netlist).slice(`${netlist.name}: `.length)}. Redoubt ${VERSION}, seed ${review.seed}.</p>
<nav aria-label="Contents"><ol>${SECTIONS.map(([id, title]) => markup`<li><a href="#${id}">${title}</a></li>`)}</ol></nav>
</header>
<main>
${sections}</main>
</body>
</html>
`.html;
}
