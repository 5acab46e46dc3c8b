import type { Analysis } from '../analysis/analyze.ts';
import { proportionInterval, sum } from '../analysis/intervals.ts';
import { type Figures, figuresOf, intervalsOf, shareOf, underProfile } from '../analysis/susceptibility.ts';
import { LOGICAL } from '../analysis/weighing.ts';
import type { Testability } from '../analysis/testability/testability.ts';
import { endpointNames, siteLabel } from '../netlist/netlist.ts';
import { boundsLines, describeBounds } from './bounds.ts';
import { describeDesign, describeLocation, describeStuckLine, type Design, locationOf } from './design.ts';
import { commonErrorLines, oddShare } from './error-parity.ts';
import { groupTables } from './group-tables.ts';
import { machineTable } from './machines.ts';
import { selfDualLines } from './self-dual.ts';
import { type Column, tableLines } from './table.ts';
import {
  count,
  describeSampling,
  estimate,
  faultModelLines,
  grouped,
  percent,
  printable,
  sentence,
  simulationNotes,
} from './wording.ts';

const OUTPUTS_SHOWN = 3;

/** The `rows` most susceptible sites, and how the figures were obtained. */
export function analysisText(design: Design, analysis: Analysis, rows: number): string[] {
  const { netlist } = design;
  const { susceptibility, testability, bounds, commonErrors, selfDuality } = analysis;
  const { ranked, sampling } = susceptibility;
  const shown = Array.from(ranked.subarray(0, rows));
  const share = percent(sum(shown.map((node) => shareOf(susceptibility, node))));
  return [
    describeDesign(netlist),
    `Figures are ${describeSampling(sampling)}.`,
    ...[...simulationNotes(netlist, sampling), ...design.simplifications].map(sentence),
    '',
    ...machineTable(analysis.machines ?? [], design.sources),
    ...groupTables(design, { ...design, susceptibility }, rows),
    ...(shown.length > 0
      ? tableLines(columns(design, analysis, shown), shown)
      : ['The design has no gates or flip-flops.']),
    ...(shown.length < ranked.length
      ? [
          '',
          `These ${shown.length} of ${count(ranked.length, 'site')} carry ${share} of the failure rate. --rows shows more.`,
        ]
      : []),
    ...(bounds ? ['', ...boundsLines(design, bounds, sampling, rows)] : []),
    ...(commonErrors ? ['', ...commonErrorLines(netlist, commonErrors)] : []),
    ...(testability ? ['', ...testabilityLines(design, testability, rows)] : []),
    ...(selfDuality ? ['', ...selfDualLines(design, selfDuality, rows)] : []),
    '',
    ...faultModelLines(susceptibility.weighing.profile),
  ];
}

function columns(design: Design, analysis: Analysis, shown: readonly number[]): Column<number>[] {
  const { netlist } = design;
  const { susceptibility, parities, scoap, bounds, oddFlips, perOutput } = analysis;
  const place = new Map(shown.map((node, index) => [node, index + 1]));
  const figure =
    (name: keyof Figures<number>, decimals: number, result = susceptibility) =>
    (node: number): string => {
      const value = figuresOf(result, node)[name];
      const interval = intervalsOf(result, node)?.[name];
      const digits = (fraction: number): string => (100 * fraction).toFixed(decimals);
      const margin = interval && Math.max(value - interval[0], interval[1] - value, 10 ** -(decimals + 2));
      return `${digits(value)}${margin === undefined ? '' : ` ±${digits(margin)}`} %`;
    };
  const effort = (value: number): string => (value === Infinity ? '-' : String(value));
  const endpoints = perOutput ? endpointNames(netlist) : [];
  const { vectors, exact } = susceptibility.sampling;
  const seenAt = (node: number): string => {
    const hits = perOutput?.get(node) ?? [];
    const listed = hits
      .slice(0, OUTPUTS_SHOWN)
      .map(
        ({ endpoint, flips }) =>
          `${printable(endpoints[endpoint])} ${estimate(flips / vectors, exact ? undefined : proportionInterval(flips, vectors))}`,
      );
    return [...listed, ...(hits.length > OUTPUTS_SHOWN ? [`${hits.length - OUTPUTS_SHOWN} more`] : [])].join(', ');
  };
  const oddErrors = (node: number): string => {
    const share = oddShare(netlist, analysis, node);
    return share ? estimate(share.value, share.interval) : '-';
  };
  const shareDecimals = Math.max(2, Math.ceil(Math.log10(netlist.size)) - 1);
  const logical = susceptibility.weighing.profile === 'logical' ? [] : [underProfile(netlist, susceptibility, LOGICAL)];
  return [
    { heading: '#', cell: (node) => String(place.get(node)), isNumeric: true },
    { heading: 'Site', cell: (node) => printable(netlist.names[node]) },
    { heading: 'Kind', cell: (node) => siteLabel(netlist, node) },
    { heading: 'Share', cell: figure('susceptibility', shareDecimals), isNumeric: true },
    ...logical.map((result) => ({
      heading: 'Logical share',
      cell: figure('susceptibility', shareDecimals, result),
      isNumeric: true,
    })),
    { heading: 'Observability', cell: figure('observability', 2), isNumeric: true },
    ...(oddFlips ? [{ heading: 'Odd errors', cell: oddErrors, isNumeric: true }] : []),
    { heading: 'P(1)', cell: figure('probability', 1), isNumeric: true },
    ...(bounds ? [{ heading: 'Bounds', cell: (node: number) => describeBounds(bounds, node), isNumeric: true }] : []),
    { heading: 'Parity', cell: (node) => parities[node] },
    {
      heading: 'CC0/CC1/CO',
      cell: (node) => [scoap.cc0, scoap.cc1, scoap.co].map((efforts) => effort(efforts[node])).join('/'),
    },
    { heading: 'Location', cell: (node) => describeLocation(locationOf(design, node)) },
    ...(perOutput ? [{ heading: 'Seen at', cell: seenAt }] : []),
  ];
}

function testabilityLines(design: Design, { collapsed, redundant, undecided }: Testability, rows: number): string[] {
  return [
    `Stuck-at faults, with every state allowed: ${grouped(collapsed)} collapsed, ${grouped(redundant.length)} proved redundant, ${grouped(undecided)} undecided.`,
    ...redundant
      .slice(0, rows)
      .map(
        (line) => `  ${describeLocation(locationOf(design, line.node))}: ${describeStuckLine(design.netlist, line)}`,
      ),
    ...(redundant.length > rows ? [`  and ${grouped(redundant.length - rows)} more`] : []),
  ];
}
