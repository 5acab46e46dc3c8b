import path from 'node:path';
import { type Diagnostic, DiagnosticSeverity, type Range } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import { assetPath } from '../engines/assets.ts';
import type { Source } from '../netlist/source.ts';
import {
  DEFAULT_SEVERITY,
  type DiagnosticCode,
  type Finding,
  REFUTED,
  type Severity,
} from '../report/findings/codes.ts';
import { adviceOn, withoutIgnored } from '../report/findings/findings.ts';
import { count } from '../report/wording.ts';
import { positionOf, rangeOf } from './positions.ts';
import { refutationsOf } from './proof-views.ts';
import type { Session } from './session.ts';
import type { Settings } from './settings.ts';
import { fileOf, type UriOf } from './view.ts';

const MOST_UNTESTABLE = 50;
const MOST_RESISTANT = 3;

export const SOURCE = 'redoubt';

const LEVELS: Record<Severity, DiagnosticSeverity> = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  information: DiagnosticSeverity.Information,
  hint: DiagnosticSeverity.Hint,
};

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
  const advice = snapshot && !isStale ? adviceOn(snapshot) : [];
  const shown = withoutIgnored([...reading.problems, ...refuted(session, sources), ...advice], sources);
  for (const { code, message, span } of fewOf(shown))
    add(sources[span.file].path, code, message, rangeOf(sources, span));
  return found;
}

/** A module that was read by itself has its own numbers for the files. */
function refuted(session: Session, sources: readonly Source[]): Finding[] {
  return refutationsOf(session).flatMap(({ message, file: name, span }) => {
    const file = fileOf(sources, path.resolve(name));
    return file < 0 ? [] : [{ code: REFUTED, message, span: { ...span, file } }];
  });
}

/** Two kinds of advice can run to thousands, which would bury the rest. */
function fewOf(findings: readonly Finding[]): Finding[] {
  const resistant = findings.filter(({ code }) => code === 'random-resistant');
  const untestable = findings.filter(({ code }) => code === 'untestable-logic');
  const others = findings.filter(({ code }) => code !== 'random-resistant' && code !== 'untestable-logic');
  return [...others, ...resistant.slice(0, MOST_RESISTANT), ...capped(untestable)];
}

function capped(findings: readonly Finding[]): readonly Finding[] {
  if (findings.length <= MOST_UNTESTABLE) return findings;
  const message = `untestable logic at ${count(findings.length - MOST_UNTESTABLE, 'more site')}, from here on; 'redoubt analyze --prove' lists it all`;
  return [...findings.slice(0, MOST_UNTESTABLE), { ...findings[MOST_UNTESTABLE], message }];
}
