import { groupName } from '../analysis/groups.ts';
import type { BitGroup, Condition, Explanation } from '../prove/explain/explain.ts';
import type { Share } from '../prove/explain/shares.ts';
import { type Design, JSON_SCHEMA, locationOf, summarise } from './design.ts';
import { count, estimate, FAULT_MODEL, sentence } from './wording.ts';

const NETS_LISTED = 8;
const LONGEST_FRACTION = 16;
const UPSETS = { bit: 'one bit inverted', word: 'all bits inverted', mask: 'any bits inverted' };
const EXCLUDES = ['transients in gates', ...FAULT_MODEL.excludes.filter((what) => !/masking|several/.test(what))];

/** Plain text, whose names are the user's own: whoever shows it must escape it. */
export function explanationLines(design: Design, explanation: Explanation): string[] {
  const { request, register, rows, flipFlops, horizon, groups, undecided } = explanation;
  const size = `${count(flipFlops, 'flip-flop')}${rows ? ` in ${count(rows.length, 'row')}` : ''}`;
  const observed = request.observe?.join(', ') ?? 'the outputs';
  const why = undecided?.limit === 'nodes' ? 'the diagrams grew too large; try a shorter --horizon' : 'the time was up';
  return [
    `${register}: ${size}; ${UPSETS[request.upset ?? 'bit']} in cycle 0, followed for ${count(horizon, 'cycle')} at ${observed}`,
    ...(request.given ? [`Given: ${request.given.join(', ')}.`] : []),
    ...groups.flatMap((group) => ['', bitsOf(explanation, group.indices), ...groupLines(design, explanation, group)]),
    ...(undecided ? ['', bitsOf(explanation, undecided.indices), `  Undecided: ${why}.`] : []),
    '',
    ...notesOf(design, explanation).map(sentence),
    `Not covered: ${EXCLUDES.join(', ')}.`,
  ];
}

export function explanationJson(design: Design, explanation: Explanation): object {
  const { request, groups, ...rest } = explanation;
  const netsOf = (nodes: readonly number[]): object[] =>
    Array.from(netsAmong(design, nodes), ([name, node]) => ({ name, location: locationOf(design, node) }));
  return {
    schema: JSON_SCHEMA,
    design: summarise(design.netlist),
    ...rest,
    upset: request.upset ?? 'bit',
    groups: groups.map((group) => ({ ...group, path: group.path.map(netsOf) })),
    notes: notesOf(design, explanation),
    excludes: EXCLUDES,
  };
}

function notesOf({ simplifications }: Design, { groups }: Explanation): string[] {
  const isSampled = groups.some(({ masked, harmless, erased }) =>
    [masked, harmless, erased].some(({ share }) => share.interval),
  );
  return [
    'expressions are over the fault-free run, with resets inactive and words unsigned',
    'every state and input counts alike, so a failing case may be one that the design never reaches',
    ...(isSampled ? ['a share with ± is sampled, and that is its 95 % interval'] : []),
    ...simplifications,
  ];
}

function bitsOf({ register, rows, letters }: Explanation, indices: readonly number[]): string {
  const word = rows ? `${register}[${letters.row}]` : register;
  const ranges = [
    ...(rows ? [`${letters.row} in ${runsOf(rows)}`] : []),
    ...(indices.length > 1 ? [`${letters.bit} in ${runsOf(indices)}`] : []),
  ];
  const bit = indices.length === 0 ? '' : `[${indices.length > 1 ? letters.bit : indices[0]}]`;
  return `${word}${bit}${ranges.length > 0 ? `, for ${ranges.join(' and ')}` : ''}`;
}

function runsOf(numbers: readonly number[]): string {
  const all = new Set(numbers.toSorted((a, b) => a - b));
  const ends = [...all].filter((number) => !all.has(number + 1));
  const starts = [...all].filter((number) => !all.has(number - 1));
  return starts.map((start, at) => (start === ends[at] ? start : `${start}..${ends[at]}`)).join(', ');
}

function groupLines(design: Design, { request, horizon }: Explanation, group: BitGroup): string[] {
  const { harmless, masked, erased, fails, unknown, witness, path } = group;
  const isLike = (a: Condition, b: Condition): boolean => a.expression === b.expression && a.cycle === b.cycle;
  const cycles = count(horizon, 'cycle');
  const rows: [boolean, string, Condition][] = [
    [true, `Harmless${request.alarm ? ' or flagged' : ''}, and gone after ${cycles}`, harmless],
    [!isLike(masked, harmless), `Not visible for ${cycles}${request.alarm ? ', or flagged' : ''}`, masked],
    [!isLike(erased, harmless), `Gone from the state after ${cycles}`, erased],
    [true, 'Fails', fails],
    [unknown.expression !== "1'b0" || !unknown.exact, 'Unknown, because of an X', unknown],
  ];
  const values = witness?.map(({ net, cycle, value }) => `${net}${cycle > 0 ? `@${cycle}` : ''} = 'b${value}`) ?? [];
  return [
    ...rows.flatMap(([isShown, label, condition]) => (isShown ? [`${label}: ${conditionText(condition)}`] : [])),
    ...(values.length > 0 && values.length <= NETS_LISTED
      ? [`A failing case${group.indices.length > 1 ? ` of bit ${group.indices[0]}` : ''}: ${values.join(', ')}`]
      : []),
    ...path.flatMap((nodes, cycle) => {
      const names = [...netsAmong(design, nodes).keys()];
      const more = names.length > NETS_LISTED ? ` and ${names.length - NETS_LISTED} more` : '';
      return names.length > 0 ? [`Can reach in cycle ${cycle}: ${names.slice(0, NETS_LISTED).join(', ')}${more}`] : [];
    }),
  ].map((line) => `  ${line}`);
}

function conditionText({ expression, cycle, exact, share, wholeShare }: Condition): string {
  if (expression === "1'b1") return 'always';
  if (expression === "1'b0")
    return exact ? 'never' : wholeShare ? `in ${shareText(wholeShare)}, with no short condition` : 'no case was found';
  const shares = `${shareText(share)}${wholeShare ? `; in all ${shareText(wholeShare)}` : ''}`;
  return `${exact ? 'exactly' : 'at least'} when ${expression}${cycle > 0 ? `, in cycle ${cycle}` : ''} (${shares})`;
}

function shareText({ value, fraction = '', interval }: Share): string {
  return `${estimate(value, interval)}${fraction && fraction.length <= LONGEST_FRACTION ? ` = ${fraction}` : ''}`;
}

function netsAmong({ netlist }: Design, nodes: readonly number[]): Map<string, number> {
  return new Map(nodes.map((node) => [groupName(netlist, node), node]));
}
