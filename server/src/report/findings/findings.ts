import type { Analysis } from '../../analysis/analyze.ts';
import { rareNets } from '../../analysis/bounds/rare-nets.ts';
import type { Machine } from '../../analysis/machines/machine.ts';
import type { MergedCopies } from '../../analysis/merging/merged-copies.ts';
import { dominantSites, shareOf } from '../../analysis/susceptibility.ts';
import type { StuckLine } from '../../analysis/testability/testability.ts';
import { type Netlist, spanOf } from '../../netlist/netlist.ts';
import { locate, type Source } from '../../netlist/source.ts';
import { describeRareNet } from '../bounds.ts';
import { describeStuckLine } from '../design.ts';
import { percent } from '../wording.ts';
import type { Finding } from './codes.ts';
import { ignoredIn } from './ignore.ts';
import { machineFindings } from './machines.ts';
import { describeMerged, MERGED_COPIES } from './merged-copies.ts';

/** What is known of a design so far. */
export interface Examined {
  readonly netlist: Netlist;
  readonly analysis: Analysis;
  readonly isRtl: boolean;
  /** False while the figures are a first estimate. */
  readonly isRefined: boolean;
  readonly machines?: readonly Machine[];
  readonly mergedCopies?: readonly MergedCopies[];
}

export function adviceOn(examined: Examined): Finding[] {
  const { netlist, analysis, isRtl, isRefined, machines = [], mergedCopies = [] } = examined;
  // The gates of RTL are ours: any flip-flop would pass for dominant beside them, and their redundancy is not the user's.
  return [
    ...(isRefined && !isRtl ? dominant(netlist, analysis) : []),
    ...machines.flatMap(machineFindings),
    ...mergedCopies.map(merged),
    ...resistant(netlist, analysis),
    ...(isRtl ? [] : untestable(netlist, analysis)),
  ];
}

/** Those that no `redoubt ignore` comment covers. */
export function withoutIgnored<Code extends string>(
  findings: readonly Finding<Code>[],
  sources: readonly Source[],
): Finding<Code>[] {
  const ignored = new Map<number, ReturnType<typeof ignoredIn>>();
  return findings.filter(({ code, span: { file, start } }) => {
    if (!ignored.has(file)) ignored.set(file, ignoredIn(sources[file]));
    return !ignored.get(file)?.(code, locate(sources[file], start).line);
  });
}

function dominant(netlist: Netlist, { susceptibility }: Analysis): Finding[] {
  return dominantSites(susceptibility).map((node) => {
    const subject = netlist.names[node];
    const share = shareOf(susceptibility, node);
    const times = (share * susceptibility.ranked.length).toFixed(1);
    const message = `'${subject}' causes ${percent(share)} of this design's failures, ${times} times the average site`;
    return { code: 'dominant-gate', message, span: spanOf(netlist, node), subject };
  });
}

function merged(copies: MergedCopies): Finding {
  return {
    code: MERGED_COPIES,
    message: describeMerged(copies),
    span: copies.span,
    subject: copies.names.toSorted().join(' '),
  };
}

/** One finding for each place in the text, which may stand for many bits and instances. */
function resistant(netlist: Netlist, { bounds }: Analysis): Finding[] {
  const byPlace = new Map<string, Finding>();
  for (const net of bounds ? rareNets(netlist, bounds) : []) {
    const span = spanOf(netlist, net.node);
    const message = `${describeRareNet(netlist, net)}; add a test point, or directed vectors`;
    if (!byPlace.has(`${span.file} ${span.start}`))
      byPlace.set(`${span.file} ${span.start}`, {
        code: 'random-resistant',
        message,
        span,
        subject: netlist.names[net.node],
      });
  }
  return [...byPlace.values()];
}

/** One finding for each gate. */
function untestable(netlist: Netlist, { testability }: Analysis): Finding[] {
  const firstLine = new Map<number, StuckLine>();
  for (const line of testability?.redundant ?? []) if (!firstLine.has(line.node)) firstLine.set(line.node, line);
  const findings = Array.from(firstLine, ([node, line]): Finding => {
    const message = testability?.unobservable.has(node)
      ? `'${netlist.names[node]}' never affects an output or flip-flop (proved)`
      : `no test can detect ${describeStuckLine(netlist, line)} (proved): this logic is redundant, and synthesis will remove it unless it is kept`;
    return { code: 'untestable-logic', message, span: spanOf(netlist, node), subject: netlist.names[node] };
  });
  return findings.sort((a, b) => a.span.start - b.span.start);
}
