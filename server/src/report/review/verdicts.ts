import { spanOf } from '../../netlist/netlist.ts';
import type { Status, Verification } from '../../prove/verify/verify.ts';
import { claimsOf, describeFailure, describeFault, faultModelOf, leftOutLines } from '../verification.ts';
import { count, grouped, sentence } from '../wording.ts';
import { badge, gapsIn, type Page, place } from './context.ts';
import { type Element, gathered, type Gathering } from './elements.ts';
import { bullets, code, type Field, longTable, markup, note, type Piece, table, withCommas } from './markup.ts';

const MOST_RUNS = 5;
const STATUSES: readonly Status[] = ['refuted', 'undecided', 'proved'];

const withProof = (elements: readonly Element[], status: Status): number =>
  elements.filter(({ proof }) => proof === status).length;

export function verdictsSection(page: Page): Piece {
  const { verification } = page;
  if (!verification)
    return [
      isUnprotected(page) &&
        markup`<p>Redoubt found no voter, error-correcting code, hardened state machine or alarm. With no protection there is nothing to prove, so no proof was tried, and none has failed.</p>\n${note('If it has a protection that was not recognised, give ', code('--verify'), ', ', code('--alarm NET'), ' or ', code('--against ORIGINAL'), '.')}`,
      gapsIn(page, 'proof'),
      alarmNote(page),
    ];
  const { covers, excludes } = faultModelOf(verification);
  const claims = claimsOf(verification);
  return [
    markup`<p>${describeVerdict(page, verification)}</p>\n`,
    alarmNote(page),
    table(
      markup`<b>Claims</b>${verification.recovery && '; recovery informs, and does not set the verdict'}`,
      [
        { heading: 'Claim', cell: ({ title }) => markup`<span class="figure">${title}</span>` },
        { heading: 'Verdict', cell: ({ status }) => badge(status) },
        { heading: 'Finding', cell: ({ text, open }) => [sentence(text), open !== undefined && ` ${sentence(open)}`] },
      ],
      claims,
    ),
    note(
      'Proved holds for every run, of any length. Refuted has a run that shows it. Undecided is neither, and names the limit that was hit.',
    ),
    gapsIn(page, 'proof'),
    verification.singleUpset?.status !== 'proved' && siteTable(page),
    failingRuns(page, verification),
    markup`<h3>Assumptions</h3>\n`,
    bullets([
      `The fault is ${covers}. Not covered: ${excludes.join(', ')}.`,
      'The proof is of the text that was read, not of what synthesis makes of it.',
      ...verification.assumptions.map(sentence),
      ...leftOutLines(verification),
      ...page.design.simplifications.map((text) => `Simplified: ${text}.`),
    ]),
  ];
}

/** It was looked for, and none was found. */
export function isUnprotected({ verification, gaps }: Page): boolean {
  return !verification && gaps.every(({ part }) => part !== 'proof');
}

/** The verdict, and what it is about. */
export function describeVerdict({ elements }: Page, verification: Verification): Piece {
  const { verdict, techniques, subject, equivalence, noFalseAlarm, singleUpset, faults, leftOut } = verification;
  const spared = leftOut.flatMap(({ nodes }) => nodes).length;
  const [refuted, undecided, proved] = STATUSES.map((status) => withProof(elements, status));
  const asked = count(refuted + undecided + proved, 'site');
  const caught = subject.alarm && [' or raises ', code(subject.alarm.name)];
  const fault = describeFault(verification);
  const sites = [
    refuted > 0 &&
      `At ${grouped(refuted)} of ${asked}, one ${fault.replace('single ', '')} can make an output wrong${subject.alarm ? ' with no alarm in time' : ''}. `,
    undecided > 0 && `${grouped(undecided)} of ${asked} ${undecided === 1 ? 'is' : 'are'} not settled. `,
    proved > 0 && `${grouped(proved)} ${proved === 1 ? 'is' : 'are'} proved safe. `,
  ];
  return [
    badge(verdict),
    ' ',
    equivalence?.status === 'refuted' && 'With no fault, the outputs differ from those of the original. ',
    noFalseAlarm?.status === 'refuted' && 'The alarm can rise with no fault. ',
    singleUpset?.status === 'proved' ? [`Every ${fault} leaves the outputs right`, caught, ` (${asked}). `] : sites,
    equivalence?.status === 'proved' && 'With no fault, the outputs equal those of the original. ',
    equivalence?.status === 'undecided' && 'Equivalence with the original is not settled. ',
    noFalseAlarm?.status === 'undecided' && 'Whether the alarm can rise with no fault is not settled. ',
    faults === 'none' && 'No fault was asked about. ',
    faults === 'set' && subject.design.flipFlops.length > 0 && 'Upsets of flip-flops are outside this proof. ',
    faults === 'seu' && 'Transients in gates are outside this proof. ',
    spared > 0 && `${count(spared, 'site')} ${spared === 1 ? 'was' : 'were'} left out, as the assumptions say. `,
    techniques.length > 0
      ? `Protection found: ${techniques.join(', ')}.`
      : 'No known kind of protection was recognised.',
  ];
}

function alarmNote({ alarm, possibleAlarms }: Page): Piece {
  if (alarm?.isGuessed)
    return note(
      code(alarm.alarm),
      ` was taken as the alarm, with a latency of ${count(alarm.latency, 'cycle')}. `,
      code('--alarm none'),
      ' takes it as data.',
    );
  return (
    possibleAlarms.length > 0 &&
    note(
      'Taken as data, though named like an alarm: ',
      withCommas(possibleAlarms.map(code)),
      '. If one flags errors, name it with ',
      code('--alarm'),
      '.',
    )
  );
}

/** A protection of part of a design is refuted by the rest, so this says which part holds. */
function siteTable(page: Page): Piece {
  const rows = gathered(page.elements, ({ proof, isStored, group }) =>
    proof ? [isStored ? group : `logic of ${group}`] : [],
  ).sort((a, b) => withProof(b.elements, 'refuted') - withProof(a.elements, 'refuted'));
  return longTable<Gathering>(
    markup`<b>Sites by verdict</b>; a design that is protected in part is refuted by the rest`,
    [
      { heading: 'Sites of', cell: ({ name }) => code(name) },
      ...STATUSES.map((status): Field<Gathering> => ({
        heading: sentence(status).slice(0, -1),
        cell: ({ elements }) => grouped(withProof(elements, status)),
        isNumeric: true,
      })),
      { heading: 'Source', cell: ({ elements: [{ span }] }) => place(page, span) },
    ],
    rows,
    page.rows,
  );
}

function failingRuns(page: Page, verification: Verification): Piece {
  const { netlist } = page.design;
  const { failures } = verification;
  const stories = failures.slice(0, MOST_RUNS).map((failure) => {
    // The voter of three ports that stand for one is not in the text.
    const blamed = [failure.suspect, failure.site].find((node) => node < netlist.size);
    return [describeFailure(verification, failure), ' ', blamed !== undefined && place(page, spanOf(netlist, blamed))];
  });
  return (
    failures.length > 0 && [
      markup`<h3>Runs that refute it</h3>\n`,
      bullets(stories),
      note(
        failures.length > MOST_RUNS && `These are the first ${MOST_RUNS}. `,
        code('redoubt verify --traces FOLDER'),
        ' writes their waves.',
      ),
    ]
  );
}
