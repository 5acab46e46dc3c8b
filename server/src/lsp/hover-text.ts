import { type Interval, sum } from '../analysis/intervals.ts';
import { endpointsReached } from '../analysis/per-output.ts';
import { figuresOf, intervalsOf, rankOf, shareOf } from '../analysis/susceptibility.ts';
import { Kind, kindLabel } from '../netlist/kind.ts';
import { endpointNames, kindOf } from '../netlist/netlist.ts';
import type { PerOutput } from '../project/editor-jobs.ts';
import { count, describeSampling, grouped, percent, percentRange, sentence } from '../report/wording.ts';
import type { Markup } from './markup.ts';
import type { Snapshot } from './session.ts';

const ENDPOINTS_SHOWN = 4;
const BARS = '▁▂▃▄▅▆▇█';
const MOST_BARS = 48;

export interface Subject {
  /** As the text spells it. */
  readonly name: string;
  readonly node: number;
  /** Where the hover is on a whole bus: its name, and its nodes from the left. `node` is then its worst bit. */
  readonly bus?: { readonly name: string; readonly nodes: readonly number[] };
  /** Where the module has several instances: the worst. */
  readonly instance?: { readonly path: string; readonly of: number };
  readonly perOutput?: PerOutput;
}

/** Paragraphs, plain words first. */
export function hoverParagraphs(snapshot: Snapshot, subject: Subject, markup: Markup): string[] {
  const { bus, instance } = subject;
  return [
    ...(instance
      ? [`In ${markup.name(instance.path)}, the most susceptible of ${count(instance.of, 'instance')}:`]
      : []),
    ...(bus ? [busLines(snapshot, bus, markup).join(markup.lineBreak)] : []),
    [headline(snapshot, subject, markup), ...effectLines(snapshot, subject, markup)].join(markup.lineBreak),
    [detailLine(snapshot, subject), ...protectionLines(snapshot, subject)].join(markup.lineBreak),
  ];
}

export function methodLine({ analysis, isRefined }: Snapshot): string {
  const { sampling } = analysis.susceptibility;
  return sentence(
    `${isRefined ? '' : 'first estimate, '}${describeSampling(sampling)}${sampling.exact ? '' : '; 95 % intervals in brackets'}`,
  );
}

function withInterval(value: number, interval: Interval | undefined): [value: string, interval: string] {
  return interval ? [percent(value), ` (${percentRange(interval)})`] : [percent(value, 4), ''];
}

function headline(
  { netlist, analysis: { susceptibility } }: Snapshot,
  { name, node }: Subject,
  markup: Markup,
): string {
  const kind = kindOf(netlist, node);
  if (kind === Kind.Input) return `${markup.name(name)} is an input, and has no share of this design's failure rate.`;
  const [share, interval] = withInterval(
    shareOf(susceptibility, node),
    intervalsOf(netlist, susceptibility, node)?.susceptibility,
  );
  const rank = `rank ${grouped(rankOf(susceptibility, node))} of ${grouped(susceptibility.ranked.length)}`;
  return `${markup.name(name)} ${kindLabel(kind)}: ${markup.strong(`${share} of the failure rate`)}${interval}, ${rank}`;
}

function effectLines(snapshot: Snapshot, { node, perOutput }: Subject, markup: Markup): string[] {
  const { netlist, analysis } = snapshot;
  if (kindOf(netlist, node) === Kind.Input && !netlist.inputs.includes(node))
    return ['It is a clock. Transients on clocks lie outside the fault model.'];
  const { observability } = figuresOf(analysis.susceptibility, node);
  const [seen, interval] = withInterval(
    observability,
    intervalsOf(netlist, analysis.susceptibility, node)?.observability,
  );
  const where = netlist.flipFlops.length > 0 ? 'an output or flip-flop' : 'an output';
  const lines = [`Observability ${markup.strong(seen)}${interval}: how often a flip here reaches ${where}`];

  const reached = endpointsReached(netlist, node);
  const names = endpointNames(netlist);
  const named = (endpoint: number): string =>
    `${markup.name(names[endpoint])}${endpoint < netlist.outputs.length ? '' : ' (D)'}`;
  const measured = perOutput?.hits
    .slice(0, ENDPOINTS_SHOWN)
    .map(
      ({ endpoint, flips }) =>
        `${named(endpoint)} ${perOutput.exact ? '' : '≈'}${percent(flips / perOutput.vectors, perOutput.exact ? 4 : 2)}`,
    );
  const listed = measured?.length ? measured : reached.slice(0, ENDPOINTS_SHOWN).map(named);
  const more = reached.length > listed.length ? `; has paths to ${grouped(reached.length - listed.length)} more` : '';
  return listed.length > 0
    ? [...lines, `${measured?.length ? 'Reaches' : 'Has paths to'} ${listed.join(', ')}${more}`]
    : lines;
}

function detailLine({ analysis: { susceptibility, scoap, parities } }: Snapshot, { node }: Subject): string {
  const effort = (efforts: Float64Array): string => (efforts[node] === Infinity ? '∞' : String(efforts[node]));
  const probability = percent(figuresOf(susceptibility, node).probability, susceptibility.sampling.exact ? 4 : 3);
  return `P(1) ${probability} · SCOAP CC0 ${effort(scoap.cc0)}, CC1 ${effort(scoap.cc1)}, CO ${effort(scoap.co)} · ${parities[node]} parity`;
}

function protectionLines(
  { netlist, analysis: { susceptibility, testability } }: Snapshot,
  { node }: Subject,
): string[] {
  if (kindOf(netlist, node) === Kind.Input) return [];
  const { observability } = figuresOf(susceptibility, node);
  if (testability?.unobservable.has(node)) return ['Protection: full. It is proved that no flip here gets through.'];
  if (observability === 0)
    return [
      `Protection: ${susceptibility.sampling.exact ? 'full. No vector lets a flip through.' : 'no flip got through in the sample, which is not a proof.'}`,
    ];
  return [
    `Protection: ${observability === 1 ? 'none' : `the logic after it masks ${percent(1 - observability)} of flips`}.`,
  ];
}

function busLines(
  { analysis: { susceptibility } }: Snapshot,
  { name, nodes }: NonNullable<Subject['bus']>,
  markup: Markup,
): string[] {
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
  return [
    `${markup.name(name)}: ${markup.strong(`${percent(total)} of the failure rate`)}, over ${count(nodes.length, 'bit')}`,
    `${markup.name(chart)} ${total > 0 ? 'share' : 'observability'} by bit, from the left${perBar > 1 ? `, ${perBar} to a bar` : ''}. The highest:`,
  ];
}
