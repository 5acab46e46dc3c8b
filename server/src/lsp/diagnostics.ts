import path from 'node:path';
import { type Diagnostic, DiagnosticSeverity, type Range } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import { rareNets } from '../analysis/bounds/rare-nets.ts';
import { dominantSites, shareOf } from '../analysis/susceptibility.ts';
import type { StuckLine } from '../analysis/testability/testability.ts';
import { assetPath } from '../engines/assets.ts';
import { spanOf } from '../netlist/netlist.ts';
import type { ProblemCode } from '../netlist/problem.ts';
import { locate, type Source, type Span } from '../netlist/source.ts';
import { describeRareNet } from '../report/bounds.ts';
import { describeStuckLine } from '../report/design.ts';
import { count, percent } from '../report/wording.ts';
import { ignoredIn } from './ignore.ts';
import { type MachineFinding, machineFindings } from './machine-findings.ts';
import { describeMerged, MERGED_COPIES } from './merged-copies.ts';
import { positionOf, rangeOf } from './positions.ts';
import { refutationsOf, REFUTED } from './proof-views.ts';
import type { Session, Snapshot } from './session.ts';
import type { Settings, Severity } from './settings.ts';
import { fileOf, type UriOf } from './view.ts';

const MOST_UNTESTABLE = 50;
const MOST_RESISTANT = 3;

export const SOURCE = 'redoubt';

export type DiagnosticCode =
  | ProblemCode
  | 'project'
  | 'untestable-logic'
  | 'dominant-gate'
  | 'random-resistant'
  | MachineFinding['code']
  | typeof MERGED_COPIES
  | typeof REFUTED;

export const DEFAULT_SEVERITY: Record<DiagnosticCode, Severity> = {
  syntax: 'error',
  'unknown-gate': 'error',
  // These may well be elsewhere in the user's project.
  'unknown-module': 'warning',
  'unknown-macro': 'warning',
  'missing-file': 'warning',
  elaboration: 'error',
  project: 'error',
  'bad-connection': 'error',
  'undriven-net': 'error',
  'multiple-drivers': 'error',
  'combinational-loop': 'error',
  unsupported: 'error',
  limit: 'error',
  'mux-order': 'information',
  assumption: 'information',
  simplified: 'hint',
  'untestable-logic': 'information',
  'dominant-gate': 'information',
  'random-resistant': 'information',
  'merged-copies': 'warning',
  'protection-refuted': 'error',
  'fsm-lockup': 'warning',
  'fsm-x-default': 'warning',
  'fsm-distance': 'information',
  'fsm-stale-guard': 'warning',
};

const LEVELS: Record<Exclude<Severity, 'off'>, DiagnosticSeverity> = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  information: DiagnosticSeverity.Information,
  hint: DiagnosticSeverity.Hint,
};

interface Finding {
  readonly code: DiagnosticCode;
  readonly message: string;
  readonly span: Span;
}

/** By URI. */
export function diagnosticsOf(session: Session, settings: Settings, uriOf: UriOf): Map<string, Diagnostic[]> {
  const { latest, snapshot, isStale } = session;
  const found = new Map<string, Diagnostic[]>();
  const manual = URI.file(path.join(assetPath('kernel.wasm'), '../../docs/diagnostics.md'));
  const add = (file: string, code: DiagnosticCode, message: string, range: Range): void => {
    const severity = settings.diagnostics.severity[code] ?? DEFAULT_SEVERITY[code];
    if (severity === 'off') return;
    const uri = uriOf(file);
    const codeDescription = { href: manual.with({ fragment: code }).toString() };
    found.set(uri, [
      ...(found.get(uri) ?? []),
      { source: SOURCE, code, codeDescription, message, range, severity: LEVELS[severity] },
    ]);
  };
  const { reading, failure } = latest ?? {};
  if (failure?.location) {
    const start = positionOf(failure.location);
    add(failure.location.file, 'project', failure.message, { start, end: start });
  }
  if (!reading) return found;
  const { sources } = reading;
  const ignored = new Map<number, ReturnType<typeof ignoredIn>>();
  const isShown = ({ code, span: { file, start } }: Finding): boolean => {
    if (!ignored.has(file)) ignored.set(file, ignoredIn(sources[file]));
    return !ignored.get(file)?.(code, locate(sources[file], start).line);
  };
  const advice =
    snapshot && !isStale
      ? [
          ...[...dominant(snapshot), ...(snapshot.machines ?? []).flatMap(machineFindings)].filter(isShown),
          ...merged(snapshot).filter(isShown),
          ...resistant(snapshot).filter(isShown).slice(0, MOST_RESISTANT),
          ...capped(untestable(snapshot).filter(isShown)),
        ]
      : [];
  for (const { code, message, span } of [
    ...[...reading.problems, ...refuted(session, sources)].filter(isShown),
    ...advice,
  ])
    add(sources[span.file].path, code, message, rangeOf(sources, span));
  return found;
}

function dominant({ netlist, analysis: { susceptibility }, isRefined, isRtl }: Snapshot): Finding[] {
  // In RTL, any flip-flop would pass for dominant beside our small gates.
  return (isRefined && !isRtl ? dominantSites(susceptibility) : []).map((node) => {
    const share = shareOf(susceptibility, node);
    const times = (share * susceptibility.ranked.length).toFixed(1);
    const message = `'${netlist.names[node]}' causes ${percent(share)} of this design's failures, ${times} times the average site`;
    return { code: 'dominant-gate', message, span: spanOf(netlist, node) };
  });
}

/** A module that was read by itself has its own numbers for the files. */
function refuted(session: Session, sources: readonly Source[]): Finding[] {
  return refutationsOf(session).flatMap(({ message, file: name, span }) => {
    const file = fileOf(sources, path.resolve(name));
    return file < 0 ? [] : [{ code: REFUTED, message, span: { ...span, file } }];
  });
}

function merged({ mergedCopies = [] }: Snapshot): Finding[] {
  return mergedCopies.map((copies) => ({ code: MERGED_COPIES, message: describeMerged(copies), span: copies.span }));
}

/** One finding for each place in the text, which may stand for many bits and instances. */
function resistant({ netlist, analysis: { bounds } }: Snapshot): Finding[] {
  const byPlace = new Map<string, Finding>();
  for (const net of bounds ? rareNets(netlist, bounds) : []) {
    const span = spanOf(netlist, net.node);
    const message = `${describeRareNet(netlist, net)}; add a test point, or directed vectors`;
    if (!byPlace.has(`${span.file} ${span.start}`))
      byPlace.set(`${span.file} ${span.start}`, { code: 'random-resistant', message, span });
  }
  return [...byPlace.values()];
}

/** One finding for each gate. */
function untestable({ netlist, analysis: { testability } }: Snapshot): Finding[] {
  const firstLine = new Map<number, StuckLine>();
  for (const line of testability?.redundant ?? []) if (!firstLine.has(line.node)) firstLine.set(line.node, line);
  const findings = Array.from(firstLine, ([node, line]): Finding => {
    const message = testability?.unobservable.has(node)
      ? `'${netlist.names[node]}' never affects an output or flip-flop (proved)`
      : `no test can detect ${describeStuckLine(netlist, line)} (proved): this logic is redundant, and synthesis will remove it unless it is kept`;
    return { code: 'untestable-logic', message, span: spanOf(netlist, node) };
  });
  return findings.sort((a, b) => a.span.start - b.span.start);
}

function capped(findings: readonly Finding[]): readonly Finding[] {
  if (findings.length <= MOST_UNTESTABLE) return findings;
  const message = `untestable logic at ${count(findings.length - MOST_UNTESTABLE, 'more site')}, from here on; 'redoubt analyze --prove' lists it all`;
  return [...findings.slice(0, MOST_UNTESTABLE), { ...findings[MOST_UNTESTABLE], message }];
}
