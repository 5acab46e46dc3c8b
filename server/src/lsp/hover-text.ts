import { boundsOf } from '../analysis/bounds/table.ts';
import { type Group, groupName, netGroups } from '../analysis/groups.ts';
import { proportionInterval, sum } from '../analysis/intervals.ts';
import type { Machine } from '../analysis/machines/machine.ts';
import { endpointsReached } from '../analysis/per-output.ts';
import { siteWeights } from '../analysis/profile.ts';
import {
  type Figures,
  figuresOf,
  intervalsOf,
  rankOf,
  shareOf,
  type Susceptibility,
} from '../analysis/susceptibility.ts';
import { LOGICAL } from '../analysis/weighing.ts';
import { isGate, Kind } from '../netlist/kind.ts';
import { endpointNames, kindOf, siteLabel } from '../netlist/netlist.ts';
import { boundsAreOfSample, describeBounds } from '../report/bounds.ts';
import { describeMachine, describeProtection } from '../report/machines.ts';
import { count, estimate, grouped, percent } from '../report/wording.ts';
import { groupLines, parityLines, relationLines } from './hover-checks.ts';
import type { Markup } from './markup.ts';
import type { Probed } from './probes.ts';
import { analysedIn } from './ranking.ts';
import type { Snapshot } from './session.ts';
import type { NetSubject, SitesSubject } from './subjects.ts';
import { upsetLines } from './upsets.ts';

const ENDPOINTS_SHOWN = 3;
const USELESS_BOUNDS = 0.99;
const BARS = '▁▂▃▄▅▆▇█';
const MOST_BARS = 48;

type Subject = NetSubject & Probed & { readonly machine?: Machine };

/** Paragraphs of lines, plain words first. An editor gives a hover about ten lines before it scrolls. */
export function netParagraphs(snapshot: Snapshot, subject: Subject, markup: Markup): string[][] {
  const { bus, machine, relations = [] } = subject;
  const upsets = upsetLines(snapshot, subject, markup);
  const [detail, logic] = [detailLine(snapshot, subject), logicLines(snapshot, subject)];
  return [
    [
      ...(bus ? [busLine(snapshot, bus, markup)] : []),
      headline(snapshot, subject, markup),
      ...effectLines(snapshot, subject, markup),
      ...upsets,
    ],
    [
      // Vulnerability says more of a register than masking within a cycle does, and takes its line.
      ...(upsets.length > 0
        ? [[detail, ...logic].join(' · ')]
        : [detail, [...(machine ? [] : protectionLines(snapshot, subject)), ...logic].join(' ')]),
      ...parityLines(snapshot, subject.node),
      ...(machine ? [] : relationLines(snapshot, relations, markup)),
      machine ? machineLine(machine, markup) : '',
    ].filter(Boolean),
  ];
}

function machineLine(machine: Machine, markup: Markup): string {
  // It quotes an attribute of the design.
  const vendorProtection = machine.vendorProtection && markup.name(machine.vendorProtection);
  return `${markup.strong('State machine:')} ${describeMachine(machine)}; ${describeProtection({ ...machine, vendorProtection })}.`;
}

export function sitesParagraphs(snapshot: Snapshot, subject: SitesSubject & Probed, markup: Markup): string[][] {
  const { what, name, sites, commonErrors } = subject;
  const { netlist, analysis } = snapshot;
  const title = `${what === 'instance' || what === 'module' ? `The ${what} ` : ''}${markup.name(name)}`;
  if (sites.length === 0)
    return [[`${title} has no gates: it is ${what === 'net' ? '' : 'wiring, or it is '}constant or unused.`], []];
  const stored = sites.filter((site) => kindOf(netlist, site) === Kind.FlipFlop).length;
  const sizes = [
    ...(stored < sites.length ? [count(sites.length - stored, 'gate')] : []),
    ...(stored > 0 ? [count(stored, 'flip-flop')] : []),
  ];
  // A sum of all the shares may fall short of 1 by rounding.
  const share = percent(Number(sum(sites.map((site) => shareOf(analysis.susceptibility, site))).toFixed(10)));
  const [node] = sites;
  const worst = { type: 'net', name: netlist.names[node], node } as const;
  return [
    [`${title}: ${markup.strong(`${share} of the failure rate`)}, in ${sizes.join(' and ')}`],
    [
      `The highest is ${headline(snapshot, worst, markup)}`,
      ...(commonErrors ? groupLines(snapshot, commonErrors, markup) : effectLines(snapshot, worst, markup)),
    ],
  ];
}

const logicByName = new WeakMap<Susceptibility, Map<string, Group>>();

/** In RTL, a name stands for the last of many gates. */
function logicLines(snapshot: Snapshot, { node }: Subject): string[] {
  const { susceptibility } = snapshot.analysis;
  if (!snapshot.isRtl) return [];
  if (!logicByName.has(susceptibility))
    logicByName.set(susceptibility, new Map(netGroups(analysedIn(snapshot)).map((group) => [group.name, group])));
  const logic = logicByName.get(susceptibility)?.get(groupName(snapshot.netlist, node));
  return logic && logic.sites > 1 ? [`All its logic, ${count(logic.sites, 'gate')}, has ${percent(logic.share)}.`] : [];
}

/** The status item has the long form. */
export function methodLine({ analysis, isRefined }: Snapshot): string {
  const {
    sampling,
    weighing: { profile },
  } = analysis.susceptibility;
  const { exact, vectors, state, workload } = sampling;
  const over = `${count(vectors, state === 'workload' ? 'cycle' : 'vector')}${workload ? ' of the workload' : ''}${state && state !== 'workload' ? `, ${state} states` : ''}${profile === 'logical' ? '' : `, ${profile} profile`}`;
  return exact && isRefined
    ? `Exact, over ${workload ? '' : 'all '}${over}.`
    : `${isRefined ? 'Sampled on' : 'First estimate, on'} ${over}; ± is the 95 % interval.`;
}

function figure({ analysis: { susceptibility } }: Snapshot, node: number, name: keyof Figures<number>): string {
  return estimate(figuresOf(susceptibility, node)[name], intervalsOf(susceptibility, node)?.[name], 4);
}

function headline(snapshot: Snapshot, { name, node }: Subject, markup: Markup): string {
  const { susceptibility } = snapshot.analysis;
  const kind = kindOf(snapshot.netlist, node);
  if (kind === Kind.Input) return `${markup.name(name)} is an input, and has no share of this design's failure rate.`;
  const share = markup.strong(`${figure(snapshot, node, 'susceptibility')} of the failure rate`);
  const rank = `rank ${grouped(rankOf(susceptibility, node))} of ${grouped(susceptibility.ranked.length)}`;
  const logical =
    susceptibility.weighing.profile === 'logical' ? '' : ` (${percent(logicalShare(snapshot, node))} logical)`;
  const label = siteLabel(snapshot.netlist, node);
  // A library names its own cells.
  const type = snapshot.netlist.cells?.get(node) ? markup.name(label) : label;
  return `${markup.name(name)} ${type}: ${share}${logical}, ${rank}`;
}

function logicalShare({ netlist, analysis: { susceptibility } }: Snapshot, node: number): number {
  const { flips } = susceptibility;
  const rates = siteWeights(netlist, LOGICAL).map((area, site) => area * flips[site]);
  return rates[node] && rates[node] / rates.reduce((total, rate) => total + rate, 0);
}

function effectLines(snapshot: Snapshot, subject: Subject, markup: Markup): string[] {
  const { netlist } = snapshot;
  const { node } = subject;
  const { state } = snapshot.analysis.susceptibility.sampling;
  if (kindOf(netlist, node) === Kind.Input && !netlist.inputs.includes(node)) {
    return ['It is a clock. Transients on clocks lie outside the fault model.'];
  }
  if (netlist.flipFlops.some(({ resets }) => resets.some(({ input }) => input === node))) {
    return ['It is an asynchronous reset, held inactive. Transients on resets lie outside the fault model.'];
  }
  if (netlist.syncResets?.some(({ input }) => input === node) && state === 'reachable')
    return ['It is a reset: each run starts with it, and then holds it off.'];
  if (netlist.syncResets?.some(({ input }) => input === node) && state === 'workload')
    return ['It is a reset: the cycles in which it is active are not counted.'];
  const where = netlist.flipFlops.length > 0 ? 'an output or flip-flop' : 'an output';
  const observability = markup.strong(figure(snapshot, node, 'observability'));
  return [
    `Observability ${observability}: how often a flip here reaches ${where}`,
    ...reachLines(snapshot, subject, markup),
  ];
}

/** The paths are known at once, and how often a flip takes each a moment later. */
function reachLines({ netlist }: Snapshot, { node, perOutput }: Subject, markup: Markup): string[] {
  const reached = endpointsReached(netlist, node);
  if (reached.length === 0) return [];
  const names = endpointNames(netlist);
  const named = (endpoint: number): string =>
    `${markup.name(names[endpoint])}${endpoint < netlist.outputs.length ? '' : ' (D)'}`;
  const others = reached.length - Math.min(ENDPOINTS_SHOWN, perOutput?.hits.length || reached.length);
  if (!perOutput?.hits.length) {
    return [
      `Has paths to ${reached.slice(0, ENDPOINTS_SHOWN).map(named).join(', ')}${others > 0 ? ` and ${grouped(others)} more` : ''}`,
    ];
  }
  const { hits, vectors, exact } = perOutput;
  const often = (flips: number): string =>
    estimate(flips / vectors, exact ? undefined : proportionInterval(flips, vectors));
  const listed = hits.slice(0, ENDPOINTS_SHOWN).map(({ endpoint, flips }) => `${named(endpoint)} ${often(flips)}`);
  return [`Reaches ${listed.join(', ')}${others > 0 ? `; has paths to ${grouped(others)} more` : ''}`];
}

function detailLine(snapshot: Snapshot, { node }: Subject): string {
  const { scoap, parities } = snapshot.analysis;
  const effort = (efforts: Float64Array): string => (efforts[node] === Infinity ? '∞' : String(efforts[node]));
  const testability = `SCOAP CC0 ${effort(scoap.cc0)}, CC1 ${effort(scoap.cc1)}, CO ${effort(scoap.co)}`;
  return `P(1) ${probabilityText(snapshot, node)} · ${testability} · ${parities[node]} parity`;
}

/** Bounds take every state as equally likely, so beside other figures they are named as those of a scan test. */
function probabilityText(snapshot: Snapshot, node: number): string {
  const {
    bounds,
    susceptibility: { sampling },
  } = snapshot.analysis;
  const sampled = figure(snapshot, node, 'probability');
  if (!bounds || !isGate(kindOf(snapshot.netlist, node))) return sampled;
  const [low, high] = boundsOf(bounds, node);
  if (high - low > USELESS_BOUNDS) return sampled;
  const bound = describeBounds(bounds, node);
  if (!boundsAreOfSample(sampling)) return `${sampled} (${sampling.state ? 'scan' : 'random'}: ${bound})`;
  if (sampling.exact) return sampled;
  return bounds.isExact[node] ? `exactly ${bound}` : `${sampled} (surely ${bound})`;
}

function protectionLines(
  { netlist, analysis: { susceptibility, testability } }: Snapshot,
  { node }: Subject,
): string[] {
  if (kindOf(netlist, node) === Kind.Input) return [];
  const { observability } = figuresOf(susceptibility, node);
  if (testability?.unobservable.has(node)) return ['Protection: full. It is proved that no flip here gets through.'];
  if (observability === 0 && susceptibility.sampling.workload)
    return ['Protection: no flip got through under the workload, which is not a proof.'];
  if (observability === 0)
    return [
      `Protection: ${susceptibility.sampling.exact ? 'full. No vector lets a flip through.' : 'no flip got through in the sample, which is not a proof.'}`,
    ];
  return [
    `Protection: ${observability === 1 ? 'none' : `the logic after it masks ${percent(1 - observability)} of flips`}.`,
  ];
}

function busLine(
  { analysis: { susceptibility } }: Snapshot,
  { name, nodes }: NonNullable<Subject['bus']>,
  markup: Markup,
): string {
  const shareAt = (node: number): number => (node < 0 ? 0 : shareOf(susceptibility, node));
  const total = sum([...new Set(nodes)].map(shareAt));
  // A bus of inputs has no shares, so its bars show observability.
  const heights = nodes.map((node) => (total > 0 || node < 0 ? shareAt(node) : susceptibility.flips[node]));
  const perBar = Math.ceil(nodes.length / MOST_BARS);
  const bars = Array.from({ length: Math.ceil(nodes.length / perBar) }, (_, bar) =>
    Math.max(...heights.slice(bar * perBar, (bar + 1) * perBar)),
  );
  const tallest = Math.max(...bars) || 1;
  const chart = bars.map((height) => BARS[Math.round(((BARS.length - 1) * height) / tallest)]).join('');
  const summary = total > 0 ? markup.strong(`${percent(total)} of the failure rate`) : 'observability';
  return `${markup.name(name)}: ${summary}, by ${perBar > 1 ? `${perBar} bits` : 'bit'} ${markup.name(chart)}. The highest:`;
}
