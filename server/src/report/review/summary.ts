import type { Outcome } from '../../analysis/campaign/follow.ts';
import { qualifiedName } from '../../analysis/machines/machine.ts';
import { recommend } from '../../harden/explore/recommend.ts';
import { BUDGET, numberOf } from '../../harden/scheme.ts';
import { added, count, faultModelOf, grouped, sentence } from '../wording.ts';
import { describeGap, figure, outcomeBar, outcomeFields, type Page } from './context.ts';
import {
  byStored,
  type Counts,
  countsOf,
  type Element,
  gathered,
  type Gathering,
  injectionsOf,
  outcomeOf,
  registersOf,
} from './elements.ts';
import { bullets, code, lines, markup, note, type Piece, table, terms, withCommas } from './markup.ts';
import { describeVerdict, isUnprotected } from './verdicts.ts';

const NAMED = 3;
const WIDE_BAR = 120;
const NOT_HERE = 'Left out; see below.';

export function summarySection(page: Page): Piece {
  const link = (id: string, title: string): Piece => markup`<a href="#${id}">${title}</a>`;
  const { covers, excludes } = faultModelOf(page.susceptibility.weighing.profile);
  const { simplifications } = page.design;
  return [
    terms('findings', [
      [link('verdicts', 'Protection'), protection(page)],
      [link('ranking', 'Weak spots'), weakSpots(page)],
      [link('machines', 'State machines'), machines(page)],
      [link('trade-offs', 'Hardening'), hardening(page)],
      [
        link('fault-model', 'Fault model'),
        [
          `${sentence(covers)} Not covered: ${excludes.join(', ')}. `,
          simplifications.length > 0 && `The design was simplified in ${count(simplifications.length, 'way')}. `,
          'This report counts faults. It gives no absolute failure rate, and claims no ASIL.',
        ],
      ],
    ]),
    outcomeTable(page),
    page.gaps.length > 0 && [markup`<h3>Left out or cut short</h3>\n`, bullets(page.gaps.map(describeGap))],
  ];
}

function protection(page: Page): Piece {
  if (page.verification) return describeVerdict(page, page.verification);
  return isUnprotected(page) ? markup`<b>None was found</b>, so there was nothing to prove.` : NOT_HERE;
}

function weakSpots({ elements }: Page): Piece {
  const largest = (namesOf: (element: Element) => string[], least = 1): Piece | false => {
    const groups = gathered(elements, namesOf).filter(({ share }) => share.value > 0);
    return (
      groups.length >= least &&
      withCommas(groups.slice(0, NAMED).map(({ name, share }) => [code(name), ' ', figure(share)]))
    );
  };
  const registers = registersOf(elements);
  const total = countsOf(elements.filter(({ isStored }) => isStored));
  const most = (sorted: readonly Gathering[], outcome: Outcome): Piece =>
    Boolean(total?.[outcome]) &&
    withCommas(
      sorted
        .slice(0, NAMED)
        .flatMap(({ name, counts }) => (counts?.[outcome] ? [[code(name), ` (${grouped(counts[outcome])})`]] : [])),
    );
  const found: [string, Piece][] = [
    [`Registers with the most of ${count(total?.failed ?? 0, 'undetected upset')}`, most(registers, 'failed')],
    [
      `Registers with the most of ${count(total?.latent ?? 0, 'upset')} still stored`,
      most(byStored(registers), 'latent'),
    ],
    ['Registers, by share of the failure rate', !total && largest(({ isStored, group }) => (isStored ? [group] : []))],
    ['Logic, by share of the failure rate', largest(({ isStored, group }) => (isStored ? [] : [group]))],
    [
      'Modules, by the share of their own logic',
      largest(({ instances }) => instances.slice(0, 1).flatMap(({ module }) => module?.name ?? []), 2),
    ],
  ];
  if (found.every(([, names]) => names === false)) return 'The simulation showed none.';
  return lines(found.map(([title, names]) => names !== false && [`${title}: `, names, '.']));
}

function machines({ machines: all }: Page): Piece {
  if (!all) return NOT_HERE;
  if (all.length === 0) return 'None was found.';
  const locking = all.filter(({ locksUp }) => locksUp === true).map((machine) => code(qualifiedName(machine)));
  const open = all.filter(({ dontCare }) => dontCare).length;
  const hardened = all.filter(({ protection: marks, vendorProtection }) => marks.length > 0 || vendorProtection).length;
  return [
    `${grouped(all.length)} found, ${hardened > 0 ? grouped(hardened) : 'none'} hardened. `,
    locking.length > 0 && [
      markup`<b>${grouped(locking.length)} can lock up</b> in an unused code: `,
      withCommas([...locking.slice(0, NAMED), ...(locking.length > NAMED ? ['and more'] : [])]),
      '. ',
    ],
    open > 0 && `In ${grouped(open)}, synthesis decides where unused codes lead. `,
    all.every(({ locksUp }) => locksUp === false) && 'No unused code locks one up.',
  ];
}

function hardening({ exploration }: Page): Piece {
  if (!exploration) return NOT_HERE;
  const budget = `${numberOf(exploration.values, BUDGET)} % more area`;
  const best = recommend(exploration).flatMap((advice) => advice.best ?? []);
  if (best.length === 0) return `Of the schemes that were tried, none helps within ${budget}.`;
  return lines([
    `The best that was tried within ${budget}:`,
    ...best.map(
      ({ trial: { scheme, series }, point: { overhead, logicOverhead, residual, residualWithVoters, depth } }) => [
        code(scheme.name),
        ` ${scheme.effect} errors, and leaves `,
        figure(residual),
        ' of the silent failures',
        scheme.effect === 'masks' &&
          overhead !== logicOverhead && [' (', figure(residualWithVoters), ' with ordinary voters)'],
        `, for ${added(overhead)} area and a logic depth of ${depth}, from ${series?.none.depth}.`,
      ],
    ),
  ]);
}

interface Struck {
  readonly name: string;
  readonly sites: number;
  readonly counts: Counts;
}

function outcomeTable(page: Page): Piece {
  const { campaign, alarm } = page;
  if (!campaign) return false;
  const rows = [true, false].flatMap((isStored): Struck[] => {
    const struck = page.elements.filter((element) => element.isStored === isStored && element.counts);
    const counts = countsOf(struck);
    return counts
      ? [{ name: isStored ? 'Upsets of flip-flops' : 'Transients in gates', sites: struck.length, counts }]
      : [];
  });
  const { options, sampling } = campaign.summary;
  return [
    table<Struck>(
      markup`<b>What a fault comes to</b>, within ${count(options.cycles, 'cycle')}`,
      [
        { heading: 'Fault', cell: ({ name }) => markup`<span class="figure">${name}</span>` },
        { heading: 'Sites', cell: ({ sites }) => grouped(sites), isNumeric: true },
        { heading: 'Injections', cell: ({ counts }) => grouped(injectionsOf(counts)), isNumeric: true },
        ...outcomeFields<Struck>(page),
        { heading: 'Outcomes', cell: ({ counts }) => outcomeBar(counts, WIDE_BAR) },
      ],
      rows,
    ),
    note(
      'Undetected: an output is wrong',
      alarm
        ? [', and ', code(alarm.alarm), ' does not flag it in time. ']
        : '. No alarm is watched, so nothing is detected. ',
      sampling.exact ? 'The figures are exact. ' : '±, ≤ and ≥ give the 95 % interval. ',
      sampling.workload
        ? `The inputs are those of ${sampling.workload.file}.`
        : [
            'The inputs are random, which may never exercise parts of the design; ',
            code('--workload'),
            ' takes your own.',
          ],
      rows.some(({ counts }) => outcomeOf(page, counts, 'failed').value === 0) && ' That no run failed is not a proof.',
    ),
  ];
}
