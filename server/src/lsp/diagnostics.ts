import path from 'node:path';
import { type Diagnostic, DiagnosticSeverity } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import { dominantSites, shareOf } from '../analysis/susceptibility.ts';
import type { StuckLine } from '../analysis/testability/testability.ts';
import { assetPath } from '../engines/assets.ts';
import { spanOf } from '../netlist/netlist.ts';
import type { ProblemCode } from '../netlist/problem.ts';
import type { Span } from '../netlist/source.ts';
import { describeStuckLine } from '../report/design.ts';
import { count, percent } from '../report/wording.ts';
import { ignoredIn } from './ignore.ts';
import { rangeOf } from './positions.ts';
import type { ReadText, Session, Snapshot } from './session.ts';
import type { Settings, Severity } from './settings.ts';

const MOST_UNTESTABLE = 50;

export const SOURCE = 'redoubt';

export type DiagnosticCode = ProblemCode | 'untestable-logic' | 'dominant-gate';

export const DEFAULT_SEVERITY: Record<DiagnosticCode, Severity> = {
  syntax: 'error',
  'unknown-gate': 'error',
  // The module may well be in another file of the user's project.
  'unknown-module': 'warning',
  'bad-connection': 'error',
  'undriven-net': 'error',
  'multiple-drivers': 'error',
  'combinational-loop': 'error',
  unsupported: 'error',
  limit: 'error',
  'mux-order': 'information',
  assumption: 'information',
  'untestable-logic': 'information',
  'dominant-gate': 'information',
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

/** Verilog that is more than gates is no mistake of its author's, and gets no squiggles. */
export function isBeyondGates({ language }: Session, { reading }: ReadText): boolean {
  return language === 'verilog' && (reading?.problems.some(({ code }) => code === 'unsupported') ?? false);
}

export function diagnosticsOf(session: Session, read: ReadText, settings: Settings): Diagnostic[] {
  const { document, reading } = read;
  if (!reading || isBeyondGates(session, read)) return [];
  const isIgnored = ignoredIn(document);
  const isShown = ({ code, span }: Finding): boolean => !isIgnored(code, document.positionAt(span.start).line);
  const snapshot = session.snapshot?.document === document ? session.snapshot : undefined;
  const findings = [
    ...reading.problems.filter(isShown),
    ...(snapshot ? [...dominant(snapshot).filter(isShown), ...capped(untestable(snapshot).filter(isShown))] : []),
  ];
  const manual = URI.file(path.join(assetPath('kernel.wasm'), '../../docs/diagnostics.md'));
  return findings.flatMap(({ code, message, span }) => {
    const severity = settings.diagnostics.severity[code] ?? DEFAULT_SEVERITY[code];
    if (severity === 'off') return [];
    const codeDescription = { href: manual.with({ fragment: code }).toString() };
    return [
      { source: SOURCE, code, codeDescription, message, range: rangeOf(document, span), severity: LEVELS[severity] },
    ];
  });
}

function dominant({ netlist, analysis: { susceptibility }, isRefined }: Snapshot): Finding[] {
  return (isRefined ? dominantSites(susceptibility) : []).map((node) => {
    const share = shareOf(susceptibility, node);
    const times = (share * susceptibility.ranked.length).toFixed(1);
    const message = `'${netlist.names[node]}' causes ${percent(share)} of this design's failures, ${times} times the average site`;
    return { code: 'dominant-gate', message, span: spanOf(netlist, node) };
  });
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
