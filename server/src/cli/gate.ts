import { type Command, InvalidArgumentError } from 'commander';
import { quoted } from '../formats/words.ts';
import type { Limits } from '../netlist/limits.ts';
import { Refusal } from '../netlist/problem.ts';
import { againstBaseline, type Baseline, checkBaselineTop, readBaseline, writeBaseline } from '../project/baseline.ts';
import { checkWritable, diskAccess } from '../project/files.ts';
import { Repository } from '../project/repository.ts';
import type { Design } from '../report/design.ts';
import { CODES, SEVERITIES, type Severity } from '../report/findings/codes.ts';
import { OVER_LIMIT, type Placed, RULES } from '../report/findings/placed.ts';
import { count, grouped } from '../report/wording.ts';
import { collect, percentage } from './common.ts';
import { printMessage } from './terminal.ts';

// Which findings make `analyze` fail.

const MOST_PRINTED = 50;

export interface GateOptions {
  /** A fraction. */
  readonly failAbove?: number;
  readonly failOn?: readonly string[];
  readonly baseline?: string;
  readonly updateBaseline?: boolean;
}

export interface Judgement {
  readonly findings: readonly Placed[];
  readonly failing: ReadonlySet<Placed>;
  /** For standard error. */
  readonly notes: readonly string[];
}

export function withGateOptions(command: Command): Command {
  return command
    .optionsGroup('Failing a CI run:')
    .option('--fail-above <pct>', "exit with 1 if a site's share of the failure rate is over this", percentage)
    .option(
      '--fail-on <severity|code>',
      `exit with 1 on a finding with this code, or at least this grave: ${SEVERITIES.join(', ')}; it may be repeated`,
      severityOrCode,
    )
    .option('--baseline <file>', 'accepted findings, which do not fail; by itself it brings --fail-on warning')
    .option('--update-baseline', 'write the present findings to that file');
}

function severityOrCode(text: string, earlier?: readonly string[]): string[] {
  const known = [...SEVERITIES, ...Object.keys(CODES)];
  if (!known.includes(text)) throw new InvalidArgumentError(`Give one of ${known.join(', ')}.`);
  return collect(text, earlier);
}

/** Before the long work, so that a mistake here costs no time. */
export function openBaseline(options: GateOptions & Limits): Baseline | undefined {
  const { baseline: file, updateBaseline } = options;
  if (file === undefined && updateBaseline) throw new Refusal('--update-baseline needs --baseline FILE');
  if (file === undefined) return undefined;
  if (updateBaseline) checkWritable(file);
  const baseline = readBaseline(file, diskAccess(options));
  if (!baseline && !updateBaseline)
    throw new Refusal(`there is no baseline ${file}; add --update-baseline to write it`);
  return baseline;
}

/** It also writes the baseline, if that is asked for. */
export function judge(
  { netlist, sources }: Design,
  found: readonly Placed[],
  baseline: Baseline | undefined,
  options: GateOptions,
): Judgement {
  const { baseline: file, failAbove, updateBaseline } = options;
  if (baseline) checkBaselineTop(baseline, netlist.name);
  const findings = file === undefined ? found : againstBaseline(found, baseline ?? { entries: new Map() });
  const fresh = findings.filter((finding) => finding.baseline?.isNew ?? true);
  const accepted = findings.length - fresh.length;
  const gone = (baseline?.entries.size ?? 0) - accepted;
  if (file !== undefined && updateBaseline) {
    writeBaseline(file, netlist.name, findings, new Repository(sources[0].path));
    const note = `wrote ${count(findings.length, 'finding')} to ${file}: ${grouped(fresh.length)} added, ${grouped(gone)} dropped`;
    return { findings, failing: new Set(), notes: [note] };
  }
  const { failOn = file !== undefined && failAbove === undefined ? ['warning'] : [] } = options;
  const failing = fresh.filter((finding) => fails(finding, failOn));
  const kind = file === undefined ? 'finding' : 'new finding';
  const notes = [
    ...(gone > 0 ? [`${file} has ${count(gone, 'finding')} that this run has not; --update-baseline drops them`] : []),
    ...(failing.length > 0 ? [`${quoted(netlist.name)} fails on ${count(failing.length, kind)}`] : []),
  ];
  return { findings, failing: new Set(failing), notes };
}

function fails({ code }: Placed, failOn: readonly string[]): boolean {
  const gravity = SEVERITIES.indexOf(RULES[code].severity);
  return (
    code === OVER_LIMIT || failOn.some((given) => given === code || gravity <= SEVERITIES.indexOf(given as Severity))
  );
}

export function printJudgement({ failing, notes }: Judgement): void {
  for (const { code, message, start } of [...failing].slice(0, MOST_PRINTED))
    printMessage(`${RULES[code].severity}: ${message} [${code}]`, start);
  if (failing.size > MOST_PRINTED)
    printMessage(`and ${grouped(failing.size - MOST_PRINTED)} more, which --format json or sarif lists`);
  for (const note of notes) printMessage(note);
}

export function judgementJson({ findings, failing }: Judgement): object[] {
  return findings.map((finding) => ({
    code: finding.code,
    severity: RULES[finding.code].severity,
    message: finding.message,
    location: finding.start,
    fingerprint: finding.fingerprint,
    isNew: finding.baseline?.isNew,
    fails: failing.has(finding),
  }));
}
