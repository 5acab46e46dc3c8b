import { moduleGroups } from '../../analysis/groups.ts';
import { describeRuns } from '../campaign.ts';
import { describeSampling, grouped, percent } from '../wording.ts';
import { figure, gapsIn, outcomeBar, outcomeFields, type Page, place, shareField } from './context.ts';
import { byStored, type Element, gathered, type Gathering, outcomeOf, registersOf } from './elements.ts';
import { code, type Field, longTable, markup, note, type Piece } from './markup.ts';

export function rankingSection(page: Page): Piece {
  const { elements, susceptibility, campaign, verification } = page;
  if (elements.length === 0) return markup`<p>The design has no gates or flip-flops.</p>\n`;
  const isOneCycle = !susceptibility.harms && page.design.netlist.flipFlops.length > 0;
  return [
    markup`<p>A <b>share</b> is a part of the design's failure rate; those of all sites add up to 100 %. ${
      isOneCycle &&
      `It looks one cycle ahead, so it counts an error that reaches a flip-flop even if that is later overwritten${verification ? ', outvoted or flagged' : ''}. `
    }${campaign && markup`The campaign follows each fault further: the part that ends <b>undetected</b> is the site's <b>vulnerability</b>.`}</p>\n`,
    note(
      `Shares are ${describeSampling(susceptibility.sampling)}. `,
      campaign && describeRuns(campaign.summary).replace('Figures', 'Outcomes'),
    ),
    gapsIn(page, 'campaign'),
    moduleTable(page),
    registerTables(page),
    logicTable(page),
    siteTable(page),
  ];
}

function nameField(heading: string): Field<{ readonly name: string }> {
  return { heading, cell: ({ name }) => code(name) };
}

function sizeField(heading: string): Field<Gathering> {
  return { heading, cell: ({ elements }) => grouped(elements.length), isNumeric: true };
}

function undetectedField<Row extends Pick<Element, 'counts'>>(page: Page): Field<Row> | false {
  const cell = ({ counts }: Row): Piece => (counts ? figure(outcomeOf(page, counts, 'failed')) : 'not struck');
  return page.campaign !== undefined && { heading: 'Undetected', cell, isNumeric: true };
}

function sourceField(page: Page): Field<Gathering> {
  return { heading: 'Source', cell: ({ elements: [{ span }] }) => place(page, span) };
}

function moduleTable(page: Page): Piece {
  const known = new Map(moduleGroups({ ...page.design, ...page }).map((group) => [group.name, group]));
  const namesOf = ({ instances }: Element): string[] => instances.flatMap(({ module }) => module?.name ?? []);
  const whole = new Map(gathered(page.elements, (element) => new Set(namesOf(element))).map((one) => [one.name, one]));
  const own = new Map(gathered(page.elements, (element) => namesOf(element).slice(0, 1)).map((one) => [one.name, one]));
  const rows = [...known.values()].map((group) => ({ ...(whole.get(group.name) as Gathering), group }));
  if (rows.length < 2) return false;
  type Row = (typeof rows)[number];
  return longTable<Row>(
    markup`<b>Modules</b>, each with all its instances and all that is inside them`,
    [
      nameField('Module'),
      { heading: 'Instances', cell: ({ group }) => grouped(group.instances), isNumeric: true },
      sizeField('Sites'),
      shareField(rows),
      { heading: 'Own logic', cell: ({ name }) => figure(own.get(name)?.share ?? { value: 0 }), isNumeric: true },
      undetectedField(page),
      { heading: 'Source', cell: ({ group }) => place(page, group.span) },
    ],
    rows,
    page.rows,
  );
}

function registerTables(page: Page): Piece {
  const rows = registersOf(page.elements);
  const { campaign } = page;
  const fields: (Field<Gathering> | false)[] = [
    nameField('Register'),
    sizeField('Bits'),
    ...outcomeFields<Gathering>(page),
    campaign !== undefined && { heading: 'Outcomes', cell: ({ counts }) => counts && outcomeBar(counts) },
    campaign ? { heading: 'Share', cell: ({ share }) => figure(share), isNumeric: true } : shareField(rows),
    sourceField(page),
  ];
  const order = campaign ? 'their undetected upsets: bits × vulnerability' : 'share';
  // A memory that these inputs never read would otherwise look harmless.
  const keepers = byStored(rows.slice(page.rows));
  return [
    longTable(markup`<b>Registers</b>, by ${order}`, fields, rows, page.rows),
    longTable(
      markup`<b>Other registers that keep an upset</b>, which may yet do harm`,
      fields,
      keepers,
      Math.ceil(page.rows / 3),
    ),
  ];
}

/** In a gate-level design each gate has its own net, so this would repeat the table of sites. */
function logicTable(page: Page): Piece {
  const rows = gathered(page.elements, ({ isStored, group }) => (isStored ? [] : [group]));
  return (
    page.design.symbols.regions.length > 0 &&
    rows.some(({ elements }) => elements.length > 1) &&
    longTable<Gathering>(
      markup`<b>Logic</b>, by the net or register that it drives`,
      [nameField('Logic of'), sizeField('Gates'), shareField(rows), undetectedField(page), sourceField(page)],
      rows,
      page.rows,
    )
  );
}

function siteTable(page: Page): Piece {
  const { elements, rows } = page;
  const carried = elements.slice(0, rows).reduce((total, { share }) => total + share.value, 0);
  return longTable<Element>(
    markup`<b>Sites</b>, by share${rows < elements.length && `; these ${grouped(rows)} carry about ${percent(carried, 2)}`}`,
    [
      nameField('Site'),
      { heading: 'Kind', cell: ({ kind }) => kind },
      shareField(elements),
      { heading: 'Observability', cell: ({ observability }) => figure(observability), isNumeric: true },
      undetectedField(page),
      { heading: 'Source', cell: ({ span }) => place(page, span) },
    ],
    elements,
    rows,
  );
}
