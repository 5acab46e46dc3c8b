import { registerOf } from '../analysis/campaign/faults.ts';
import { proportionInterval } from '../analysis/intervals.ts';
import { listed } from '../engines/lists.ts';
import { firstFew } from '../formats/suggest.ts';
import { Kind } from '../netlist/kind.ts';
import { kindOf, type Netlist } from '../netlist/netlist.ts';
import { copiedNet } from '../netlist/traverse.ts';
import type { Counts, Coverage } from '../prove/coverage/coverage.ts';
import { choose, CLASSES, type ClassName, ESCAPES } from '../prove/coverage/tally.ts';
import type { Witness } from '../prove/coverage/witness.ts';
import { exactShare, type Share } from '../prove/explain/shares.ts';
import { describeDesign, describeLocation, type Design, JSON_SCHEMA, locationOf, summarise } from './design.ts';
import { tableLines } from './table.ts';
import { count, estimate, FAULT_MODEL, grouped, sentence } from './wording.ts';

const DIGITS = 4;
const MOST_DIGITS = 15;
const EXCLUDES = FAULT_MODEL.excludes.filter((what) => !what.startsWith('several'));

const MEANINGS: Record<ClassName, readonly [label: string, meaning: string]> = {
  caught: ['caught', 'wrong data, and the alarm in time'],
  corrected: ['corrected', 'right data, and a correction reported'],
  harmlessAlarm: ['harmless alarm', 'right data, and the alarm'],
  silent: ['silent', 'wrong data, and no alarm in time'],
  miscorrected: ['miscorrected', 'wrong data, and a correction reported'],
  latent: ['latent', 'nothing seen yet, but the state is wrong'],
  masked: ['masked', 'nothing seen, and nothing left'],
};

const METHODS = {
  syndrome: 'exact, counted by syndrome',
  bdd: 'exact, counted in decision diagrams',
  enumerate: 'exact, with every case simulated',
};

const STATES = {
  reachable: 'the states are those reachable from reset',
  related:
    'the states are all that keep the XOR relations between flip-flops, such as equal copies, which are proved to hold from reset; some may be unreachable',
  simulated:
    'the states are all that keep the XOR relations seen in simulation; these are not proved, so reachable states may be missing',
  free: 'every state counts, reachable or not',
};

/** JSON has every digit. */
function large(number: bigint): string {
  const digits = String(number);
  return digits.length > MOST_DIGITS ? `${digits[0]}.${digits.slice(1, 6)}e${digits.length - 1}` : grouped(number);
}

const sum = (counts: Counts, names: readonly ClassName[] = CLASSES): bigint =>
  names.reduce((total, name) => total + counts[name], 0n);

function shareOf({ method }: Coverage, part: bigint, whole: bigint): Share | undefined {
  if (whole === 0n) return undefined;
  if (method !== 'sample') return exactShare(part, whole);
  return { value: Number(part) / Number(whole), interval: proportionInterval(Number(part), Number(whole)) };
}

/** `coverage` is of the cases that show at all, and `strict` of those with wrong data. Each is absent if there are none. */
export function coverageFigures(result: Coverage): { coverage?: Share; strict?: Share } {
  const { counts, impossible } = result;
  const beside = (good: bigint): Share | undefined =>
    impossible.length === ESCAPES.length && good > 0n
      ? exactShare(1n, 1n)
      : shareOf(result, good, good + sum(counts, ESCAPES));
  return { coverage: beside(sum(counts, ['caught', 'corrected', 'harmlessAlarm'])), strict: beside(counts.caught) };
}

export function coverageLines(design: Design, result: Coverage, rows: number | 'all'): string[] {
  const { netlist } = design;
  const { setup, counts, method, flips, sites, witnesses, impossible, seed } = result;
  const total = sum(counts);
  const text = (share?: Share): string => (share ? estimate(share.value, share.interval, DIGITS) : 'not applicable');
  const choices = choose(sites.length, flips);
  const how =
    method === 'none'
      ? 'Undecided: the count ran into its limit. Try another --method, a higher --node-limit, or fewer sites.'
      : method === 'sample'
        ? `An estimate from ${count(Number(total), 'random case')}, seed ${seed}; ± is the 95 % interval.`
        : `${large(total)} cases, ${METHODS[method]}: ${large(choices)} choice${choices === 1n ? '' : 's'} of flips, each on ${large(total / choices)} legal values.`;
  const isShown = (name: ClassName): boolean =>
    counts[name] > 0n ||
    name === 'silent' ||
    name === 'masked' ||
    (name === 'caught' && !!setup.alarm) ||
    (name.endsWith('corrected') && !!setup.corrected);
  const table = tableLines<ClassName>(
    [
      { heading: 'Class', cell: (name) => MEANINGS[name][0] },
      { heading: method === 'sample' ? 'Samples' : 'Cases', cell: (name) => large(counts[name]), isNumeric: true },
      {
        heading: 'Share',
        cell: (name) => (impossible.includes(name) ? 'never' : text(shareOf(result, counts[name], total))),
        isNumeric: true,
      },
      { heading: 'Meaning', cell: (name) => MEANINGS[name][1] },
    ],
    CLASSES.filter(isShown),
  );
  const { coverage, strict } = coverageFigures(result);
  const figures =
    setup.alarm || setup.corrected
      ? [`Coverage: ${text(coverage)} of the cases that show. Of those with wrong data, caught: ${text(strict)}.`]
      : [];
  const escaping = sites.filter((site) => sum(site.counts, ESCAPES) > 0n);
  escaping.sort((a, b) => Math.sign(Number(sum(b.counts, ESCAPES) - sum(a.counts, ESCAPES))));
  const siteTable = tableLines<(typeof sites)[number]>(
    [
      { heading: 'Site', cell: ({ node }) => netlist.names[node] },
      { heading: 'Escapes', cell: (site) => large(sum(site.counts, ESCAPES)), isNumeric: true },
      {
        heading: 'Of its cases',
        cell: (site) => text(shareOf(result, sum(site.counts, ESCAPES), sum(site.counts))),
        isNumeric: true,
      },
      { heading: 'Where', cell: ({ node }) => describeLocation(locationOf(design, node)) },
    ],
    rows === 'all' ? escaping : escaping.slice(0, rows),
  );
  return [
    describeDesign(netlist),
    `${count(flips, 'flip')} among ${sitesText(netlist, result)}. ${flagsText(result)}`,
    how,
    ...(method === 'none' ? [] : ['', ...table]),
    ...(method === 'none' || figures.length === 0 ? [] : ['', ...figures]),
    ...ESCAPES.flatMap((name) =>
      witnesses[name] ? ['', `A ${name} case:`, ...witnessLines(netlist, witnesses[name])] : [],
    ),
    ...(escaping.length > 0 ? ['', `${count(escaping.length, 'site')} in escapes:`, ...siteTable] : []),
    '',
    ...notesOf(design, result).map(sentence),
    `Not covered: ${EXCLUDES.join(', ')}.`,
  ];
}

/** Counts are strings of digits, since they outgrow a double. */
export function coverageJson(design: Design, result: Coverage): object {
  const { netlist } = design;
  const { names, inputs, flipFlops } = netlist;
  const { setup, counts, sites, witnesses, method, ...rest } = result;
  const digits = (own: Counts): object => Object.fromEntries(CLASSES.map((name) => [name, String(own[name])]));
  const { coverage = null, strict = null } = coverageFigures(result);
  const runOf = ({ start, inputs: vectors, flips, wrong }: Witness): object => ({
    start: Object.fromEntries(flipFlops.map(({ node }, at) => [names[node], start[at]])),
    inputs: vectors.map((vector) => Object.fromEntries(inputs.map((node, at) => [names[node], vector[at]]))),
    flips: flips.map(({ site, cycle }) => ({ site: names[site], cycle })),
    output: wrong?.name,
    failCycle: wrong?.cycle,
  });
  return {
    schema: JSON_SCHEMA,
    design: summarise(netlist),
    alarm: setup.alarm?.name ?? null,
    corrected: setup.corrected?.name ?? null,
    data: setup.data.map(({ name }) => name),
    ...rest,
    method,
    exact: method in METHODS,
    total: String(sum(counts)),
    counts: digits(counts),
    coverage,
    strict,
    witnesses: Object.fromEntries(Object.entries(witnesses).map(([name, witness]) => [name, runOf(witness)])),
    sites: sites.map(({ node, counts: own }) => ({
      name: names[node],
      location: locationOf(design, node),
      counts: digits(own),
    })),
    notes: notesOf(design, result),
    excludes: EXCLUDES,
  };
}

function sitesText(netlist: Netlist, { sites }: Coverage): string {
  const nounOf = (node: number): string =>
    kindOf(netlist, node) === Kind.Input ? 'input' : kindOf(netlist, node) === Kind.FlipFlop ? 'flip-flop' : 'gate';
  const kinds = new Map<string, number[]>();
  for (const { node } of sites) listed(kinds, nounOf(node)).push(node);
  return Array.from(kinds, ([noun, { length }]) => count(length, noun)).join(' and ');
}

function flagsText({ setup: { alarm, corrected, data }, latency }: Coverage): string {
  const late = latency > 0 ? `, up to ${count(latency, 'cycle')} late` : '';
  const flags = `${alarm ? `Alarm: ${alarm.name}${late}` : 'No alarm'}.${corrected ? ` Corrected: ${corrected.name}.` : ''}`;
  return `${flags} Data: ${firstFew([...new Set(data.map(({ name }) => registerOf(name).register))])}.`;
}

function witnessLines(
  { names, inputs, flipFlops }: Netlist,
  { start, inputs: vectors, flips, wrong }: Witness,
): string[] {
  const valuesOf = (nodes: readonly number[], values: readonly number[]): string => {
    const words = new Map<string, number[]>();
    nodes.forEach((node, at) => listed(words, registerOf(names[node]).register).push(values[at]));
    const set = [...words].filter(([, bits]) => bits.includes(1));
    const texts = set.map(
      ([name, bits]) =>
        `${name} = ${bits.length > 1 ? `${bits.length}'h${BigInt(`0b${bits.join('')}`).toString(16)}` : 1}`,
    );
    return set.length === 0 ? 'all 0' : `${firstFew(texts)}${set.length < words.size ? ', others 0' : ''}`;
  };
  const isTimed = flipFlops.length > 0;
  const when = (cycle: number): string => (isTimed ? ` in cycle ${cycle}` : '');
  return [
    ...(isTimed
      ? [
          `state: ${valuesOf(
            flipFlops.map(({ node }) => node),
            start,
          )}`,
        ]
      : []),
    ...vectors.map((vector, cycle) => `inputs${when(cycle)}: ${valuesOf(inputs, vector)}`),
    `flip: ${flips.map(({ site, cycle }) => `${names[site]}${when(cycle)}`).join(', ')}`,
    ...(wrong ? [`wrong: ${wrong.name}${when(wrong.cycle)}`] : []),
  ].map((line) => `  ${line}`);
}

function notesOf({ netlist, simplifications }: Design, result: Coverage): string[] {
  const { setup, states, cycles, inputBits, alarmsUnprovoked, sites, latency, counts } = result;
  const isChecker = sites.every(({ node }) => kindOf(netlist, node) === Kind.Input);
  const isRegistered = !!setup.alarm?.bits.some(
    ({ node }) => kindOf(netlist, copiedNet(netlist, node)) === Kind.FlipFlop,
  );
  const { flipFlops } = netlist;
  const isUnset = flipFlops.some(({ init, resets }) => init === undefined && resets.length === 0);
  const notes: [boolean, string][] = [
    [alarmsUnprovoked && isChecker, 'only code words count: the inputs that raise no flag until they are flipped'],
    [
      isRegistered && latency === 0 && counts.silent > 0n,
      'the alarm comes from a flip-flop; if it may be late, give --latency',
    ],
    [
      alarmsUnprovoked && !isChecker,
      'warning: a flag can rise with no fault; those cases are taken as illegal, and are not counted',
    ],
    [
      !states && flipFlops.length > 0,
      `the design is a pipeline of ${count(cycles - 1, 'stage')}: each site is hit while the same datum is in it`,
    ],
    [!!states, `all flips are in cycle 0, and are followed for ${count(cycles, 'cycle')}`],
    [!!states, STATES[states ?? 'free']],
    [
      !!states && states !== 'free' && isUnset,
      'any flip-flop that no reset or initial value sets starts at 0, and counts as data before it is written',
    ],
    [setup.assumed.length > 0, `assumed: ${setup.assumed.map(({ name }) => name).join(', ')}`],
    [
      true,
      `all legal values of ${states ? 'the state and of ' : ''}the ${count(inputBits, 'input bit')} that can matter count alike${setup.held.size > 0 ? ', with resets inactive' : ''}`,
    ],
  ];
  return [...notes.flatMap(([applies, note]) => (applies ? [note] : [])), ...simplifications];
}
