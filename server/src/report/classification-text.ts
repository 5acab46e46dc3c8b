import { firstFew } from '../formats/suggest.ts';
import type { Netlist } from '../netlist/netlist.ts';
import { type BitResult, byRegister, type Classification } from '../prove/classify/classify.ts';
import { type Effect, EFFECTS } from '../prove/classify/concerns.ts';
import type { Detection } from '../prove/classify/detector.ts';
import type { Doubles } from '../prove/classify/pairs.ts';
import type { Status } from '../prove/classify/table.ts';
import type { Witness } from '../prove/classify/witness.ts';
import {
  assumptionsOf,
  type CheckedDesign,
  faultModelOf,
  having,
  placeOf,
  slicedPairs,
  totalsOf,
} from './classification.ts';
import { describeLocation } from './design.ts';
import { runVcd } from './runs.ts';
import { type Column, tableLines } from './table.ts';
import { count, grouped, percent } from './wording.ts';

const REASONS: Readonly<Partial<Record<string, string>>> = {
  cone: 'it cannot reach what is checked',
  induction: 'proved by induction',
  reachability: 'proved by an invariant',
};

export function classificationText(design: CheckedDesign, result: Classification, rows: number): string[] {
  const { netlist } = design;
  const { unread } = design.checks;
  const { bits, assertions, unnoticed, doubles, limit } = result;
  const { vulnerable, safe, undecided } = totalsOf(bits);
  const { covers, excludes } = faultModelOf(result);
  const bugs = assertions.flatMap(({ check, bug }) =>
    bug
      ? [
          `Design bug: '${check.name}' (${describeLocation(placeOf(design, check.span))}) fails in cycle ${bug.cycle} with no fault, so it judges no upset.`,
        ]
      : [],
  );
  const paragraphs = [
    bugs,
    [
      `${netlist.name} has ${count(bits.length, 'flip-flop')}: ${grouped(vulnerable)} vulnerable, ${grouped(safe)} safe, ${grouped(undecided)} undecided.`,
      `Judged by ${judges(result)}.`,
      ...(unread.length > 0 ? [`Not read: ${firstFew(unread.map(({ name }) => name))}.`] : []),
      ...effectLines(bits),
      ...(limit === undefined ? [] : [`The search stopped early: ${limit}.`]),
    ],
    registerLines(netlist, result, rows),
    undecided > 0 ? [`Undecided: ${firstFew(having(bits, 'undecided').map(({ node }) => netlist.names[node]))}.`] : [],
    unnoticed.length > 0
      ? [`These reach an output, but no assertion notices their upsets: ${firstFew(unnoticed)}.`]
      : [],
    propertyLines(result, rows),
    detectorLines(netlist, bits),
    doubles ? pairLines(netlist, doubles, rows) : [],
    sliceLines(result),
    [
      'Assumed:',
      ...assumptionsOf(design, result).map((text) => `  ${text}`),
      `Fault model: ${covers}.`,
      `Not covered: ${excludes.join(', ')}.`,
    ],
  ];
  return paragraphs.filter((lines) => lines.length > 0).flatMap((lines, at) => (at > 0 ? ['', ...lines] : lines));
}

/** For each design bug, vulnerable flip-flop, escape and failing pair. */
export function failureVcds({ netlist }: CheckedDesign, result: Classification): { name: string; text: string }[] {
  const { names } = netlist;
  const vcd = (name: string, witness: Witness | undefined): { name: string; text: string }[] => {
    if (!witness) return [];
    const { run, concern, cycle } = witness;
    const flipped = run.flips.flatMap(({ nodes }) => nodes.map((node) => names[node])).join(' and ');
    const story = flipped
      ? `An upset of ${flipped} ${describeWitness(witness)}.`
      : `'${concern.name}' fails in cycle ${cycle}.`;
    return [{ name, text: runVcd(netlist, run, { story }) }];
  };
  return [
    ...result.assertions.flatMap(({ check, bug }) => vcd(`bug-${check.name}`, bug)),
    ...result.bits.flatMap(({ node, witness, detection }) => [
      ...vcd(names[node], witness?.()),
      ...vcd(`escape-${names[node]}`, detection?.escape?.()),
    ]),
    ...(result.doubles?.failing ?? []).flatMap(({ kind, first, second, witness }) =>
      vcd(`${kind}-${names[first]}-${names[second]}`, witness()),
    ),
  ];
}

function describeWitness({ run, concern, cycle }: Witness): string {
  const { name, type } = concern;
  const harm = {
    differs: `changes ${type === 'differs' && concern.isTiming ? 'the timing of ' : ''}'${name}' in cycle ${cycle}`,
    rises: `breaks '${name}' in cycle ${cycle}`,
    risesAlone: `${concern.check ? 'breaks' : 'raises'} '${name}' in cycle ${cycle}`,
    lasts: `keeps '${name}' waiting for ever, in a loop that closes in cycle ${cycle}`,
    stalls: `stalls '${name}' up to cycle ${cycle}`,
  }[type];
  return `in cycle ${run.flips.map((flip) => flip.cycle).join(' and ')} ${harm}`;
}

function judges({ concerns }: Classification): string {
  const assertions = new Set(concerns.flatMap(({ check }) => check ?? [])).size;
  const nets = concerns.filter(({ check, type }) => !check && type !== 'differs').map(({ name }) => `'${name}'`);
  const outputs = concerns.some(({ type }) => type === 'differs') ? ['the outputs of the fault-free run'] : [];
  return [...(assertions > 0 ? [count(assertions, 'assertion')] : []), ...outputs, ...nets].join(', and ') || 'nothing';
}

function effectLines(bits: readonly BitResult[]): string[] {
  const tally = (effect: Effect): string => {
    const [sure, open] = (['vulnerable', 'undecided'] as const).map(
      (status) => bits.filter(({ effects }) => effects[effect] === status).length,
    );
    return `${effect} ${grouped(sure)}${open > 0 ? ` (${grouped(open)} more undecided)` : ''}`;
  };
  const checked = EFFECTS.filter((effect) => effect in bits[0].effects);
  return checked.length > 1 ? [`Effects: ${checked.map(tally).join(', ')}.`] : [];
}

/** Those that break the most first. */
function registerLines(netlist: Netlist, { bits }: Classification, rows: number): string[] {
  const breaks = ({ properties, effects }: BitResult): number =>
    [...(properties?.values() ?? Object.values(effects))].filter((status) => status === 'vulnerable').length;
  const registers = Array.from(byRegister(netlist, bits), ([name, own]) => ({
    name,
    own,
    ...totalsOf(own),
    score: own.reduce((sum, bit) => sum + breaks(bit), 0),
  })).sort((a, b) => b.score - a.score || b.undecided - a.undecided);
  type Row = (typeof registers)[number];
  const remark = ({ own }: Row): string => {
    const bit =
      own.find(({ witness }) => witness) ??
      having(own, 'undecided').at(0) ??
      own.find(({ reason }) => reason !== 'cone') ??
      own[0];
    return bit.witness
      ? `${netlist.names[bit.node]} ${describeWitness(bit.witness())}`
      : (REASONS[bit.reason ?? ''] ?? bit.reason ?? '');
  };
  const effectsOf = ({ own }: Row): string =>
    EFFECTS.filter((effect) => own.some(({ effects }) => effects[effect] === 'vulnerable')).join(', ');
  const columns: Column<Row>[] = [
    { heading: 'Register', cell: ({ name }) => name },
    { heading: 'Vulnerable', cell: ({ vulnerable }) => grouped(vulnerable), isNumeric: true },
    { heading: 'Safe', cell: ({ safe }) => grouped(safe), isNumeric: true },
    { heading: 'Undecided', cell: ({ undecided }) => grouped(undecided), isNumeric: true },
    ...(Object.keys(bits[0].effects).length > 1 ? [{ heading: 'Effects', cell: effectsOf }] : []),
    { heading: 'An upset, or why there is none', cell: remark },
  ];
  return firstRows(columns, registers, rows);
}

function firstRows<Row>(columns: readonly Column<Row>[], all: readonly Row[], rows: number): string[] {
  const more = all.length > rows ? [`and ${grouped(all.length - rows)} more; --rows all lists them`] : [];
  return [...tableLines(columns, all.slice(0, rows)), ...more];
}

function propertyLines({ bits }: Classification, rows: number): string[] {
  const names = [...(bits[0].properties?.keys() ?? [])];
  const tally =
    (status: Status) =>
    (name: string): string =>
      grouped(bits.filter(({ properties }) => properties?.get(name) === status).length);
  const columns: Column<string>[] = [
    { heading: 'Property', cell: (name) => name },
    { heading: 'Bits that break it', cell: tally('vulnerable'), isNumeric: true },
    { heading: 'Undecided', cell: tally('undecided'), isNumeric: true },
  ];
  return names.length > 0 ? firstRows(columns, names, rows) : [];
}

function detectorLines({ names }: Netlist, bits: readonly BitResult[]): string[] {
  if (!bits[0].detection) return [];
  const harmful = having(bits, 'vulnerable');
  const where = (among: readonly BitResult[], key: keyof Detection, answer: string): BitResult[] =>
    among.filter(({ detection }) => detection?.[key] === answer);
  const [escaping, open] = [where(bits, 'escapes', 'yes'), where(bits, 'escapes', 'undecided')];
  const example = escaping.at(0);
  return [
    `The alarm can show an upset of ${grouped(where(bits, 'detectable', 'yes').length)} of the ${count(bits.length, 'flip-flop')}, and can come with the harm of ${grouped(where(harmful, 'detectedCrucial', 'yes').length)} of the ${grouped(harmful.length)} vulnerable.`,
    `Always caught in time, by proof: ${grouped(where(harmful, 'escapes', 'no').length)}. Can escape: ${grouped(escaping.length)}. Undecided: ${grouped(open.length)}.`,
    ...(example?.detection?.escape
      ? [
          `Escapes: ${firstFew(escaping.map(({ node }) => names[node]))}.`,
          `With no alarm, an upset of ${names[example.node]} ${describeWitness(example.detection.escape())}.`,
        ]
      : []),
  ];
}

function pairLines({ names }: Netlist, { total, undecided, failing, cover }: Doubles, rows: number): string[] {
  const columns: Column<Doubles['failing'][number]>[] = [
    { heading: 'First', cell: ({ first }) => names[first] },
    { heading: 'Second', cell: ({ second }) => names[second] },
    { heading: 'Kind', cell: ({ kind }) => kind },
    { heading: 'An upset', cell: ({ witness }) => describeWitness(witness()) },
  ];
  return [
    `Of ${count(total, 'double upset')} of flip-flops that are safe alone: ${grouped(failing.length)} vulnerable, ${grouped(undecided)} undecided.`,
    ...(failing.length > 0
      ? [
          ...firstRows(columns, failing, rows),
          `Each of those pairs has one of: ${firstFew(cover.map((node) => names[node]))}.`,
        ]
      : []),
  ];
}

function sliceLines(result: Classification): string[] {
  const { pairs, kept } = slicedPairs(result);
  const idle = result.bits.filter(({ exposedCycles }) => exposedCycles === 0).length;
  return pairs > 0
    ? [
        `Under the workload, ${grouped(kept)} of the ${grouped(pairs)} pairs of a flip-flop and a cycle can matter (${percent(kept / pairs)}); ${count(idle, 'flip-flop')} can in no cycle.`,
      ]
    : [];
}
