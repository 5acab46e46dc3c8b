import { type Machine, qualifiedName, type Upset, upsetsOf } from '../../analysis/machines/machine.ts';
import { schemesForMachine } from '../explore-advice.ts';
import { describeMachine, describeProtection, nameOfCode } from '../machines.ts';
import { stateDiagram } from '../state-diagram.ts';
import { count, grouped, sentence } from '../wording.ts';
import { gapsIn, type Page, place } from './context.ts';
import { code, Markup, markup, note, type Piece, table, withCommas } from './markup.ts';

/** A diagram of more states cannot be read on a page, and takes long to lay out. */
const MOST_DRAWN = { states: 24, transitions: 96 };

const EFFECTS: readonly (readonly [effect: Upset['effect'], words: string])[] = [
  ['other-state', 'another state'],
  ['returns', 'an unused code that can lead back'],
  ['locks-up', 'an unused code that locks it up'],
  ['undefined', 'an unused code that is left to synthesis'],
];

export function machinesSection(page: Page): Piece {
  const { machines, rows } = page;
  if (!machines) return gapsIn(page, 'machines');
  if (machines.length === 0)
    return markup`<p>None was found. They are looked for in RTL, not in gate-level netlists.</p>\n`;
  const sorted = machines.toSorted((a, b) => Number(b.locksUp === true) - Number(a.locksUp === true));
  const rest = sorted.slice(rows).map((machine) => code(qualifiedName(machine)));
  return [
    markup`<p>Solid arrows are the design's transitions, and dashed ones what one flip adds. Dashed boxes are unused codes, and the reset state has a bold frame. Waiting in a state is not drawn.</p>\n`,
    sorted.slice(0, rows).map((machine, at) => machinePart(page, machine, at)),
    rest.length > 0 && note('Not shown: ', withCommas(rest), '. ', code('--rows all'), ' shows all.'),
  ];
}

function machinePart(page: Page, machine: Machine, index: number): Markup {
  const { states, transitions, span, locksUp } = machine;
  const upsets = upsetsOf(machine);
  const ends = EFFECTS.map(
    ([effect, words]) => [upsets.filter((upset) => upset.effect === effect).length, words] as const,
  )
    .filter(([number]) => number > 0)
    .map(([number, words]) => `${grouped(number)} ${number === 1 ? 'gives' : 'give'} ${words}`);
  const schemes = schemesForMachine(machine);
  const isDrawn = states.length <= MOST_DRAWN.states && transitions.length <= MOST_DRAWN.transitions;
  const name = qualifiedName(machine);
  const drawing = isDrawn
    ? markup`<figure class="diagram" role="img" aria-label="State diagram of ${name}; its transitions are listed below">${new Markup(stateDiagram(machine, { prefix: `m${index}-`, isStill: true }).svg)}</figure>\n`
    : note('It is too large to draw on a page. In the editor, “Redoubt: Show State Diagram” draws it.');
  return markup`<div class="machine"><h3>${code(name)} ${locksUp === true && markup`<span class="badge refuted">can lock up</span>`}</h3>
<p>${describeMachine(machine)}. ${sentence(describeProtection(machine))} ${place(page, span)}</p>
${ends.length > 0 && markup`<p>Of the ${count(upsets.length, 'flip')} of one bit in one state, ${ends.join(', ')}.</p>\n`}${
    machine.protection.length === 0 &&
    schemes.length > 0 &&
    note('Schemes of ', code('redoubt harden'), ' that apply: ', withCommas(schemes.map(code)), '.')
  }${states.length > 0 && drawing}</div>\n${transitionTable(page, machine)}`;
}

/** The diagram in words, with the conditions in full. */
function transitionTable(page: Page, machine: Machine): Piece {
  const moves = machine.transitions.filter(({ from, to }) => from !== to);
  const listed = table(
    ['Transitions of ', code(qualifiedName(machine))],
    [
      { heading: 'From', cell: ({ from }) => code(nameOfCode(machine, from)) },
      { heading: 'To', cell: ({ to }) => code(nameOfCode(machine, to)) },
      { heading: 'When', cell: ({ condition }) => condition !== undefined && code(condition) },
      { heading: 'Source', cell: ({ span }) => span && place(page, span) },
    ],
    moves,
  );
  return (
    moves.length > 0 &&
    markup`<details><summary>Show its ${count(moves.length, 'transition')} as a table</summary>${listed}</details>\n`
  );
}
