import type { ArtifactLocation, Log, Message, Notification, ReportingDescriptor, Result } from 'sarif';
import { VERSION } from '../../netlist/version.ts';
import { printable } from '../wording.ts';
import type { Severity } from './codes.ts';
import { type Placed, type RuleCode, RULES } from './placed.ts';

// SARIF 2.1.0, with every property that GitHub's code scanning requires.

const SCHEMA = 'https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json';
const ROOT = '%SRCROOT%';
/** GitHub rejects a run with more. */
export const MOST_RESULTS = 25_000;

const LEVELS = { error: 'error', warning: 'warning', information: 'note', hint: 'note' } as const satisfies Record<
  Severity,
  Result.level
>;
const RULE_CODES = Object.keys(RULES) as RuleCode[];

export interface SarifRun {
  readonly findings: readonly Placed[];
  /** A reference that is relative to the repository, or else a `file:` URI. */
  readonly uriOf: (file: string) => string;
  /** Why the design was not examined. */
  readonly failure?: string;
  /** What was left open. */
  readonly warnings?: readonly string[];
  readonly properties?: object;
}

export function sarifLog({ findings, uriOf, failure, warnings = [], properties }: SarifRun): Log {
  const kept = gravest(findings);
  const cut = kept.length < findings.length ? [`only ${kept.length} of ${findings.length} findings are listed`] : [];
  const notify = (level: Notification.level, texts: readonly string[]): Notification[] =>
    texts.map((text) => ({ level, message: messageOf(text) }));
  const toolExecutionNotifications = [
    ...notify('error', failure === undefined ? [] : [failure]),
    ...notify('warning', [...warnings, ...cut]),
  ];
  return {
    $schema: SCHEMA,
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'Redoubt', semanticVersion: VERSION, rules: RULE_CODES.map(ruleOf) } },
        invocations: [{ executionSuccessful: failure === undefined, toolExecutionNotifications }],
        // With no URI for the root, the bytes are the same in every checkout.
        originalUriBaseIds: { [ROOT]: { description: { text: 'The root of the repository.' } } },
        columnKind: 'utf16CodeUnits',
        newlineSequences: ['\r\n', '\n', '\r'],
        results: kept.map((finding) => resultOf(finding, uriOf(finding.start.file))),
        properties,
      },
    ],
  };
}

function gravest(findings: readonly Placed[]): readonly Placed[] {
  if (findings.length <= MOST_RESULTS) return findings;
  const ofLevel = (level: Result.level): Placed[] =>
    findings.filter(({ code }) => LEVELS[RULES[code].severity] === level);
  return [...ofLevel('error'), ...ofLevel('warning'), ...ofLevel('note')].slice(0, MOST_RESULTS);
}

function ruleOf(id: RuleCode): ReportingDescriptor {
  const { severity, title, help } = RULES[id];
  return {
    id,
    name: id.replace(/(?:^|-)(\w)/g, (_, letter: string) => letter.toUpperCase()),
    shortDescription: { text: `${title}.` },
    fullDescription: { text: `${title}. ${help}` },
    help: { text: `${help} A comment "redoubt ignore ${id}" on its line hides the finding.` },
    defaultConfiguration: { level: LEVELS[severity] },
  };
}

function resultOf({ code, message, start, end, fingerprint, baseline }: Placed, uri: string): Result {
  const artifactLocation: ArtifactLocation = uri.startsWith('file:') ? { uri } : { uri, uriBaseId: ROOT };
  const region = { startLine: start.line, startColumn: start.column, endLine: end.line, endColumn: end.column };
  return {
    ruleId: code,
    ruleIndex: RULE_CODES.indexOf(code),
    level: LEVELS[RULES[code].severity],
    message: messageOf(message),
    locations: [{ physicalLocation: { artifactLocation, region } }],
    // GitHub reads only the second.
    partialFingerprints: { 'redoubt/v1': fingerprint, primaryLocationLineHash: fingerprint },
    ...(baseline && {
      baselineState: baseline.isNew ? 'new' : 'unchanged',
      suppressions: baseline.isNew ? [] : [{ kind: 'external', status: 'accepted', justification: baseline.reason }],
    }),
  };
}

/** Even in plain text, SARIF takes `{0}` for a placeholder and `[a](b)` for a link. */
function messageOf(text: string): Message {
  const plain = text.split('\n').map(printable).join('\n').replace(/[{}]/g, '$&$&');
  return { text: plain.includes('](') ? plain.replace(/[[\]\\]/g, '\\$&') : plain };
}
