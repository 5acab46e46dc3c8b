import { type Fit, singleRates } from '../analysis/fit/fit.ts';
import { type HardeningOrder, reductionAt } from '../analysis/fit/hardening-order.ts';
import { proportionInterval, sum } from '../analysis/intervals.ts';
import type { Technology } from '../analysis/technology.ts';
import { endpointNames, siteLabel } from '../netlist/netlist.ts';
import { describeDesign, describeLocation, type Design, JSON_SCHEMA, locationOf, summarise } from './design.ts';
import { type Column, tableLines } from './table.ts';
import {
  count,
  describeSampling,
  estimate,
  FAULT_MODEL,
  grouped,
  percent,
  printable,
  sentence,
  simulationNotes,
} from './wording.ts';

const SHARES = [0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 1];
const SETS_LISTED = 1000;

export type Elements = 'gates' | 'flops';

export interface FitReport {
  readonly fit: Fit;
  readonly technology: Technology;
  /** The user's data are behind every rate. */
  readonly isCalibrated: boolean;
  readonly orders: Readonly<Record<Elements, HardeningOrder>>;
  /** `elements` is absent where the target cannot be met. */
  readonly target?: { readonly fit: number; readonly by: Elements; readonly elements?: readonly number[] };
}

const rate = (value: number): string =>
  value === 0 ? '0' : value >= 0.01 && value < 1e6 ? String(Number(value.toPrecision(3))) : value.toExponential(2);

function partsOf({
  sets,
  direct,
  chances,
  captured,
}: Fit): Record<'direct' | 'single' | 'multiple' | 'captured' | 'upsets', number> {
  const failing = (isSingle: boolean): number =>
    sum(sets.map(({ endpoints, rate: own, chance }) => ((endpoints.length === 1) === isSingle ? own * chance : 0)));
  return {
    direct: sum(Array.from(direct, (own, endpoint) => own * chances[endpoint])),
    single: failing(true),
    multiple: failing(false),
    captured: sum(Array.from(captured)),
    upsets: sum(Array.from(direct)),
  };
}

/** The FIT of single upsets that were still in the state when their runs ended. A longer run could make them failures. */
function latentOf({ netlist }: Design, fit: Fit): number {
  const alone = singleRates(fit).subarray(netlist.outputs.length);
  return sum(netlist.flipFlops.map(({ node }, at) => alone[at] * (fit.campaign?.latent[node] ?? 0)));
}

function faultModelOf({ sampling }: Fit): { covers: string; excludes: string[] } {
  const excludes = FAULT_MODEL.excludes
    .filter((what) => !what.includes('masking'))
    .map((what) => what.replace('several upsets', 'several strikes'));
  return sampling
    ? {
        covers:
          'one strike on a flip-flop, or on a gate, whose glitch follows each sensitised path; an output captures as a flip-flop does',
        excludes,
      }
    : { covers: 'one strike on a flip-flop', excludes: ['transients in gates', ...excludes] };
}

function notesOf({ netlist, simplifications }: Design, { fit }: FitReport): string[] {
  const state = netlist.flipFlops.length > 0 ? 'reachable' : undefined;
  return [
    ...simulationNotes(netlist, fit.sampling ?? { exact: false, vectors: 0, state }),
    ...simplifications,
    ...(fit.areSetsSampled
      ? ['the upset sets are too many to keep, so what hardening endpoints removes rests on a sample of the rare ones']
      : []),
  ];
}

function namesOf({ netlist }: Design, by: Elements): readonly string[] {
  return by === 'gates' ? netlist.names : endpointNames(netlist);
}

export function fitJson(design: Design, report: FitReport): object {
  const { netlist } = design;
  const { fit, technology, isCalibrated, orders, target } = report;
  const { campaign, chances, sets, total } = fit;
  const [names, alone] = [endpointNames(netlist), singleRates(fit)];
  const endpoints = Array.from(alone, (own, endpoint) => {
    const flipFlop = netlist.flipFlops[endpoint - netlist.outputs.length] as
      (typeof netlist.flipFlops)[number] | undefined;
    return {
      name: names[endpoint],
      location: flipFlop && locationOf(design, flipFlop.node),
      fit: own * chances[endpoint],
      upsets: own,
      vulnerability: chances[endpoint],
      interval: flipFlop && campaign && proportionInterval(chances[endpoint] * campaign.runs, campaign.runs),
    };
  });
  const byFit = <Entry extends { fit: number }>(entries: Entry[]): Entry[] => entries.sort((a, b) => b.fit - a.fit);
  const curveOf = (by: Elements): object => ({
    order: orders[by].elements.map((element) => namesOf(design, by)[element]),
    left: orders[by].left,
  });
  return {
    schema: JSON_SCHEMA,
    design: summarise(netlist),
    fit: total,
    interval: fit.interval,
    relative: !isCalibrated,
    technology: { name: technology.name, period: fit.period },
    parts: partsOf(fit),
    latent: latentOf(design, fit),
    sampling: fit.sampling,
    campaign: campaign && { runs: campaign.runs, cycles: campaign.cycles },
    faultModel: faultModelOf(fit),
    notes: notesOf(design, report),
    target: target && {
      ...target,
      elements: target.elements?.map((element) => namesOf(design, target.by)[element]),
      isMet: target.elements !== undefined,
    },
    gates: byFit(
      [...fit.captured.keys()]
        .filter((node) => fit.captured[node] > 0)
        .map((node) => ({
          name: netlist.names[node],
          kind: siteLabel(netlist, node),
          location: locationOf(design, node),
          fit: fit.failing[node],
          captured: fit.captured[node],
        })),
    ),
    registers: byFit(endpoints.slice(netlist.outputs.length)),
    outputs: byFit(endpoints.slice(0, netlist.outputs.length)),
    sets: sets.slice(0, SETS_LISTED).map(({ endpoints: members, rate: own, chance }) => ({
      upsets: members.map((at) => names[at]),
      captured: own,
      fit: own * chance,
    })),
    setCount: sets.length,
    setsAreSampled: fit.areSetsSampled,
    curves: { gates: curveOf('gates'), flops: curveOf('flops') },
  };
}

export function fitText(design: Design, report: FitReport, rows: number): string[] {
  const { fit, technology, isCalibrated, orders } = report;
  const { total, interval, sampling, campaign } = fit;
  const [parts, latent] = [partsOf(fit), latentOf(design, fit)];
  const { covers, excludes } = faultModelOf(fit);
  const part = (value: number, what: string): string[] =>
    value > 0 ? [`  ${rate(value)} (${percent(value / total)}) ${what}`] : [];
  const kinds = (['gates', 'flops'] as const).filter((by) => orders[by].elements.length > 0);
  const most = Math.max(...kinds.map((by) => orders[by].elements.length));
  const shares = SHARES.filter((share) => share * most >= 1);
  const curve: Column<number>[] = [
    { heading: 'Hardened', cell: (share) => percent(share), isNumeric: true },
    ...kinds.map((by) => ({
      heading: `Of ${count(orders[by].elements.length, by === 'gates' ? 'gate' : 'endpoint')}`,
      cell: (share: number) => `removes ${percent(Number(reductionAt(orders[by], share).toFixed(3)))}`,
    })),
  ];
  return [
    describeDesign(design.netlist),
    ...(sampling
      ? [
          `Transients are ${describeSampling(sampling).replace(/; ±.*/, '')}, with a clock period of ${grouped(fit.period)} ps.`,
        ]
      : []),
    campaign
      ? `Upsets are followed for ${count(campaign.cycles, 'cycle')}, in ${count(campaign.runs, 'run')} for each flip-flop.`
      : 'Every upset counts as a failure.',
    ...notesOf(design, report).map(sentence),
    '',
    `${isCalibrated ? 'Failure rate' : 'Relative failure rate'}: ${rate(total)} FIT${interval ? ` (95 % interval ${rate(interval[0])} to ${rate(interval[1])})` : ''}`,
    ...part(parts.direct, 'from strikes on flip-flops'),
    ...part(parts.single, 'from transients that upset one bit'),
    ...part(parts.multiple, 'from transients that upset several'),
    ...(latent > 0
      ? [
          `Not counted: ${rate(latent)} FIT of upsets that were still in the state at the end. --cycles follows them further.`,
        ]
      : []),
    ...(isCalibrated
      ? []
      : [
          `The technology '${printable(technology.name)}' is not calibrated, so only ratios mean anything. Give your data as --upsets-per-bit-day alone, or in a --technology file with "calibrated": true.`,
        ]),
    ...tables(design, report, rows),
    ...(shares.length > 0 ? ['', ...tableLines(curve, shares)] : []),
    ...targetLines(design, report, rows),
    '',
    `Fault model: ${covers}.`,
    `Not covered: ${excludes.join(', ')}.`,
  ];
}

function tables(design: Design, { fit, orders }: FitReport, most: number): string[] {
  const { netlist } = design;
  const { chances, campaign, total } = fit;
  const [alone, first] = [singleRates(fit), netlist.outputs.length];
  const table = (
    heading: string,
    nodeOf: (row: number) => number,
    fitOf: (row: number) => number,
    extra: Column<number>,
    rows: readonly number[],
  ): string[] => {
    const columns: Column<number>[] = [
      { heading, cell: (row) => printable(netlist.names[nodeOf(row)]) },
      { heading: 'FIT', cell: (row) => rate(fitOf(row)), isNumeric: true },
      { heading: 'Share', cell: (row) => percent(fitOf(row) / total), isNumeric: true },
      extra,
      { heading: 'Location', cell: (row) => describeLocation(locationOf(design, nodeOf(row))) },
    ];
    return rows.length > 0 ? ['', ...tableLines(columns, rows.slice(0, most))] : [];
  };
  const fitAt = (endpoint: number): number => alone[endpoint] * chances[endpoint];
  const stored = [...alone.keys()].slice(first).filter((endpoint) => fitAt(endpoint) > 0);
  const vulnerability = (endpoint: number): string =>
    estimate(chances[endpoint], campaign && proportionInterval(chances[endpoint] * campaign.runs, campaign.runs));
  return [
    ...table(
      'Flip-flop',
      (endpoint) => netlist.flipFlops[endpoint - first].node,
      fitAt,
      { heading: 'Vulnerability', cell: vulnerability, isNumeric: true },
      stored.sort((a, b) => fitAt(b) - fitAt(a)),
    ),
    ...table(
      'Gate',
      (node) => node,
      (node) => fit.failing[node],
      { heading: 'Captured', cell: (node) => rate(fit.captured[node]), isNumeric: true },
      orders.gates.elements,
    ),
  ];
}

function targetLines(design: Design, { target, orders }: FitReport, most: number): string[] {
  if (!target) return [];
  const { elements, by } = target;
  const [noun, { left }] = [by === 'gates' ? 'gate' : 'endpoint', orders[by]];
  if (!elements)
    return [
      '',
      `With every ${noun} hardened, ${rate(left[left.length - 1])} FIT are left, which misses the target of ${rate(target.fit)}.`,
    ];
  const names = namesOf(design, by);
  return [
    '',
    `For at most ${rate(target.fit)} FIT, harden ${count(elements.length, noun)}, which leaves ${rate(left[elements.length])}${elements.length > 0 ? ':' : '.'}`,
    ...elements.slice(0, most).map((element) => `  ${printable(names[element])}`),
    ...(elements.length > most ? [`  and ${grouped(elements.length - most)} more; --rows shows them`] : []),
  ];
}
