import { PLOT_STYLE } from '../plot-frame.ts';

const TEXT = `
  :root { color-scheme: light; --ink: #1b1f24; --soft: #525a65; --rule: #d3d8de; --tint: #f4f6f8; --link: #0b5299; --bad: #9d1626; }
  * { box-sizing: border-box; }
  html { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: #fff; print-color-adjust: exact; }
  body { max-width: 64rem; margin: 0 auto; padding: 2rem 1.25rem 4rem; overflow-wrap: break-word; }
  header p { margin: 0; color: var(--soft); }
  header .kind { font-size: 0.85rem; font-weight: 600; letter-spacing: 0.08em; text-transform: uppercase; }
  h1 { margin: 0; font-size: 2.1rem; line-height: 1.25; }
  h2 { margin: 2.4rem 0 0.8rem; padding-bottom: 0.2rem; border-bottom: 2px solid; font-size: 1.35rem; }
  h2 span { margin-right: 0.3em; color: var(--soft); font-weight: normal; }
  h3 { margin: 1.5rem 0 0.4rem; font-size: 1.05rem; }
  p, ul { margin: 0.5rem 0; }
  ul { padding-left: 1.3rem; }
  a { color: var(--link); }
  nav ol { display: flex; flex-wrap: wrap; gap: 0.2rem 1.3rem; margin: 0.9rem 0 0; padding: 0; list-style-position: inside; font-size: 0.9rem; }
  code { font: 0.9em ui-monospace, 'Cascadia Mono', Menlo, Consolas, 'DejaVu Sans Mono', monospace; overflow-wrap: anywhere; unicode-bidi: isolate; }
  h3 code { font-weight: bold; }
  :is(p, li) code { display: inline-block; }
  summary { color: var(--link); font-size: 0.87rem; cursor: pointer; }
  .note, figcaption { color: var(--soft); font-size: 0.87rem; }
  .gap { padding: 0.35rem 0.8rem; border-left: 3px solid var(--soft); background: var(--tint); }
  .figure { white-space: nowrap; }
  .place { font-size: 0.9em; }
  .badge { padding: 0 0.45em; border: 1.5px solid; border-radius: 0.3em; font-size: 0.87rem; font-weight: 600; white-space: nowrap; }
  .badge.proved { color: #14622f; background: #e9f6ec; }
  .badge.refuted { color: #fff; border-color: var(--bad); background: var(--bad); }
  .badge.undecided { color: #6b4a00; border-style: dashed; background: #fff6dc; }
  dl { margin: 0.5rem 0; }
  dl > div { display: grid; grid-template-columns: 9.5rem minmax(0, 1fr); gap: 0 1rem; padding: 0.15rem 0; }
  dt { font-weight: 600; }
  dd { margin: 0; }
  .findings > div { padding: 0.55rem 0; border-bottom: 1px solid var(--rule); }
  .findings dd > div + div { margin-top: 0.2rem; }
  #record tbody th { min-width: 14rem; }
  .findings dd code { font-weight: 600; }`;

// The four outcomes differ in lightness, so they stay apart in grey.
const TABLES = `
  .table { margin: 1.3rem 0 0.4rem; overflow-x: auto; }
  table { width: 100%; border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums; }
  caption { padding-bottom: 0.25rem; text-align: left; font-size: 1rem; }
  th, td { padding: 0.2rem 0.5rem; border-bottom: 1px solid var(--rule); text-align: left; vertical-align: baseline; }
  :is(th, td):first-child { padding-left: 0; }
  :is(th, td):last-child { padding-right: 0; }
  thead th { border-bottom: 1px solid var(--ink); vertical-align: bottom; }
  tbody th { min-width: 8rem; font-weight: normal; }
  .number { text-align: right; }
  td.number { white-space: nowrap; }
  .number + :not(.number) { padding-left: 1.2rem; }
  td.number .bar { margin-left: 0.5rem; }
  .hash { font-size: 0.8em; }
  .bar { overflow: visible; }
  .bar rect { stroke: #39414b; stroke-width: 0.5; }
  .bar .share { fill: #5d6875; stroke: none; }
  .bar .failed { fill: #8f1322; }
  .bar .detected { fill: #4f8fd1; }
  .bar .latent { fill: #f5cd6b; }
  .bar .masked { fill: #fff; }`;

const FIGURES = `
  figure { margin: 0.8rem 0; text-align: center; }
  .curves svg { width: 100%; max-width: 38rem; --plot-font: system-ui, sans-serif; }
  .diagram svg { max-width: 100%; height: auto; }
  .diagram text { fill: var(--ink); font: 12px ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace; text-anchor: middle; dominant-baseline: central; }
  .diagram text.code { fill: var(--soft); font-size: 11px; }
  .diagram :is(.escape, .stray) { color: var(--soft); }
  .diagram .upset { color: #b05a00; }
  .diagram .trap { color: var(--bad); }
  .diagram rect { fill: var(--tint); stroke: currentColor; stroke-width: 1.2; }
  .diagram .start rect { stroke-width: 3; }
  .diagram .stray rect { fill: #fff; stroke-dasharray: 5 3; }
  .diagram .trap text.code { fill: currentColor; font-weight: bold; }
  .diagram g > path { fill: none; stroke: currentColor; stroke-width: 1.3; }
  .diagram .upset > path { stroke-dasharray: 5 4; stroke-width: 1; }
  .diagram g > path.grip { stroke: none; }
  .diagram marker path { fill: currentColor; }
  .diagram .transition text { font-size: 10.5px; paint-order: stroke; stroke: #fff; stroke-width: 5; }${PLOT_STYLE}`;

// A mark is a border, which every printer prints, and its width says all that its colour does.
const SOURCE = `
  .listing { border-block: 1px solid var(--rule); font-size: 0.85rem; line-height: 1.4; }
  .listing div[id] { display: grid; grid-template-columns: 9em 26px 3.2em minmax(0, 1fr); column-gap: 0.5em; }
  .listing div > span { color: var(--soft); text-align: right; font-size: 0.9em; font-variant-numeric: tabular-nums; }
  .listing code { white-space: pre-wrap; padding-left: 0.4em; }
  .listing :is(summary, .cut) { padding-left: calc(14.1em + 26px); color: var(--soft); background: var(--tint); font-size: 1em; }
  .listing :target { outline: 2px solid var(--link); scroll-margin-top: 30vh; }
  .heat1 i { border-left: 3px solid #6f94bd; }
  .heat2 i { border-left: 8px solid #b8960c; }
  .heat3 i { border-left: 14px solid #d97b00; }
  .heat4 i { border-left: 20px solid #d9480f; }
  .heat5 i { border-left: 26px solid #9d1626; }
  .listing :is(.heat2, .heat3) { background: #fff8e6; }
  .listing :is(.heat4, .heat5) { background: #fdeae4; }
  .listing :is(.heat3, .heat4, .heat5) > span:first-child { color: var(--ink); font-weight: 600; }
  .scale { display: flex; flex-wrap: wrap; gap: 0.2rem 1.4rem; font-size: 0.87rem; }
  .scale i { margin-right: 0.4em; }`;

const MEDIA = `
  @media screen and (max-width: 40rem) {
    dl > div { grid-template-columns: minmax(0, 1fr); }
    .listing { overflow-x: auto; }
    .listing > * { min-width: 44rem; }
  }
  @page {
    margin: 16mm 14mm 18mm;
    @bottom-left { content: 'Soft-error review'; font: 8pt system-ui, sans-serif; color: #525a65; }
    @bottom-right { content: 'Page ' counter(page) ' of ' counter(pages); font: 8pt system-ui, sans-serif; color: #525a65; }
  }
  @media print {
    html { font-size: 9.5pt; }
    body { max-width: none; padding: 0; }
    a { color: inherit; text-decoration: none; }
    h2 { margin-top: 1.8rem; }
    h2, h3, caption, h2 + p, .scale { break-after: avoid; }
    p, tr, li, figure, dl > div, .gap, .machine, .listing div[id] { break-inside: avoid; }
    .table ~ .note { break-before: avoid; }
    tbody tr:is(:first-child, :nth-last-child(2)) { break-after: avoid; }
    .table { overflow: visible; }
    .table:not(:has(tr:nth-child(9))) { break-inside: avoid; }
    #ranking { break-before: page; }
    section > details:not([open]), section > details > summary { display: none; }
    .diagram svg { max-height: 150mm; }
    .listing { font-size: 0.88rem; line-height: 1.3; }
  }`;

export const STYLE = `${[TEXT, TABLES, FIGURES, SOURCE, MEDIA].join('')}\n`;
