import { likelyAlarmOf } from '../analysis/campaign/alarm.ts';
import { firstFew } from '../formats/suggest.ts';
import { quoted } from '../formats/words.ts';
import { isMadeUp } from '../netlist/names.ts';
import type { Site } from '../prove/upsets/question.ts';
import type { Failure } from '../prove/verify/failures.ts';
import type { Recovery } from '../prove/verify/recovery.ts';
import type { Answer, Status, Verification } from '../prove/verify/verify.ts';
import { describeDesign, describeLocation, type Design, JSON_SCHEMA, locationOf, summarise } from './design.ts';
import { runJson, runVcd } from './runs.ts';
import { count, FAULT_MODEL, grouped, sentence } from './wording.ts';

const MOST_NAMES = 8;
const MOST_STORIES = 5;
const MOST_HOPS = 3;

const LEFT_OUT = {
  voter: 'gates of voters that nothing outvotes, which must be hardened cells',
  option: 'sites that --sites or --exclude leaves out',
};

function siteName({ subject }: Verification, { nodes }: Site): string {
  return nodes.map((node) => subject.design.names[node]).join('+');
}

function some(names: readonly string[], most = MOST_NAMES): string {
  return firstFew(names.map(quoted), most);
}

/** The named nets on the error's way, without its ends. */
function netsOnPath({ subject }: Verification, { path, site, output }: Failure): number[] {
  const { names } = subject.design;
  return [...new Set(path.map(({ node }) => node))].filter(
    (node) => node !== site && node < names.length && names[node] !== output && !isMadeUp(names[node]),
  );
}

/** A trace in one sentence. */
export function describeFailure(verification: Verification, failure: Failure): string {
  const { subject, latency } = verification;
  const { kind, run, output, value, failCycle } = failure;
  const { names } = subject.design;
  if (kind === 'false-alarm') return `With no fault, ${quoted(output)} is raised in cycle ${failCycle}.`;
  if (kind === 'equivalence')
    return `With no fault, ${quoted(output)} is ${value} in cycle ${failCycle}, and ${1 - value} in the original.`;
  const [{ cycle, nodes }] = run.flips;
  const through = netsOnPath(verification, failure).map((node) => names[node]);
  const unflagged = subject.alarm
    ? `, and ${quoted(subject.alarm.name)} is not raised${latency > 0 ? ` within ${count(latency, 'cycle')}` : ''}`
    : '';
  return [
    `In cycle ${cycle}, ${kind === 'upset' ? 'an upset' : 'a transient'} inverts ${some(nodes.map((node) => names[node]))}.`,
    ...(through.length > 0 ? [`The error passes ${some(through, MOST_HOPS)}.`] : []),
    `In ${failCycle === cycle ? 'the same cycle' : `cycle ${failCycle}`}, ${quoted(output)} is ${value} instead of ${1 - value}${unflagged}.`,
  ].join(' ');
}

export function failureVcd(verification: Verification, failure: Failure): string {
  const { design, original } = verification.subject;
  return runVcd(design, failure.run, {
    story: describeFailure(verification, failure),
    nets: netsOnPath(verification, failure),
    original: original && failure.originalRun && { netlist: original, run: failure.originalRun },
  });
}

/** One fault, as the subject of a sentence. */
export function describeFault({ faults, model }: Pick<Verification, 'faults' | 'model'>): string {
  const upset =
    model === 'register'
      ? 'upset of any bits of one register'
      : model > 1
        ? `upset of up to ${model} flip-flops at once`
        : 'single upset';
  return faults === 'set' ? 'single transient' : faults === 'both' ? `${upset} or transient` : upset;
}

export function describeRecovery(verification: Verification, recovery: Recovery): string {
  if (recovery.status === 'undecided') return recovery.reason;
  if (recovery.status === 'refuted')
    return `an error of ${quoted(siteName(verification, recovery.site))} can stay for ever, and meet a second`;
  return `the state is right again after ${recovery.isLeast ? '' : 'at most '}${count(recovery.cycles, 'cycle')}`;
}

/** One thing that was asked, and its answer in words. */
export interface Claim {
  readonly title: string;
  readonly status: Status;
  readonly text: string;
  /** The sites that are not settled, if there are any. */
  readonly open?: string;
}

export function claimsOf(verification: Verification): Claim[] {
  const { subject, equivalence, noFalseAlarm, singleUpset, recovery, sites, vulnerable, undecided, latency } =
    verification;
  const { original, alarm } = subject;
  const line = (title: string, answer: Answer | undefined, proved: string, refuted = 'see below'): Claim[] =>
    answer
      ? [
          {
            title,
            status: answer.status,
            text: answer.status === 'undecided' ? answer.reason : answer.status === 'proved' ? proved : refuted,
          },
        ]
      : [];
  const caught = alarm
    ? `, or raises ${quoted(alarm.name)} ${latency > 0 ? `within ${count(latency, 'cycle')} of a wrong one` : 'in time'}`
    : '';
  const safe = verification.coded.flatMap(({ name, isSafe }) => (isSafe ? [name] : []));
  const recovers = recovery ? describeRecovery(verification, recovery) : '';
  const names = (of: readonly Site[]): string => some(of.map((site) => siteName(verification, site)));
  const open =
    undecided.length > 0
      ? `${grouped(undecided.length)} of ${count(sites.length, 'site')} not settled: ${names(undecided)}`
      : undefined;
  return [
    ...line('Equivalence', equivalence, `the outputs equal those of ${quoted(original?.name ?? '')} in every cycle`),
    ...line('No false alarm', noFalseAlarm, `without a fault, ${quoted(alarm?.name ?? '')} is never raised`),
    ...line(
      'Single fault',
      singleUpset,
      sites.length > 0
        ? `every ${describeFault(verification)} leaves the outputs right${caught} (${count(sites.length, 'site')})`
        : 'there is no site for these faults',
      `${grouped(vulnerable.length)} of ${count(sites.length, 'site')} can make an output wrong: ${names(vulnerable)}`,
    ).map((claim) => ({ ...claim, open })),
    ...line('Recovery', recovery, recovers, recovers),
    ...line(
      'Unused codes',
      safe.length > 0 ? { status: 'proved' } : undefined,
      `those of ${some(safe)} lead to a used one in one cycle`,
    ),
  ];
}

function claimLines({ title, status, text, open }: Claim): string[] {
  return [`${title.padEnd(16)}${status}: ${text}`, ...(open === undefined ? [] : [''.padEnd(16) + open])];
}

export function leftOutLines({ leftOut, subject }: Verification): string[] {
  return leftOut.map(
    ({ reason, nodes }) =>
      `Left out: ${grouped(nodes.length)} ${LEFT_OUT[reason]}: ${some(nodes.map((node) => subject.design.names[node]))}.`,
  );
}

export function faultModelOf(verification: Verification): { covers: string; excludes: string[] } {
  const { faults, model } = verification;
  const [configuration, clocks] = FAULT_MODEL.excludes;
  return {
    covers:
      faults === 'none'
        ? 'no fault'
        : `one ${describeFault(verification).replace('single ', '')}, in any cycle of any run`,
    excludes: [
      configuration,
      faults === 'seu' ? 'transients' : clocks,
      ...(faults === 'set' ? ['upsets'] : []),
      model === 1 ? 'a second fault' : 'a later fault',
    ],
  };
}

/** `traces` are the files that hold the waves of the failures, if any were written. */
export function verificationLines(
  design: Design,
  verification: Verification,
  traces: readonly string[] = [],
): string[] {
  const { subject, techniques, failures, assumptions, verdict } = verification;
  const { covers, excludes } = faultModelOf(verification);
  const likely = subject.alarm ? undefined : likelyAlarmOf(design.netlist);
  const { sites, vulnerable, undecided } = verification;
  const isPartial = vulnerable.length > 0 && vulnerable.length + undecided.length < sites.length;
  const stories = failures
    .slice(0, MOST_STORIES)
    .flatMap((failure, at) => [
      `${describeLocation(locationOf(design, failure.suspect))}: ${describeFailure(verification, failure)}`,
      ...(at < traces.length ? [`  Waves: ${traces[at]}`] : []),
    ]);
  return [
    describeDesign(design.netlist),
    `Protection found: ${techniques.join(', ') || 'none'}.`,
    ...(likely ? [`${quoted(likely.name)} is taken as data. If it flags errors, give --alarm ${likely.name}.`] : []),
    '',
    ...claimsOf(verification).flatMap(claimLines),
    ...(stories.length > 0
      ? [
          '',
          ...stories,
          ...(traces.length === 0 ? ['--traces FOLDER writes the waves.'] : []),
          ...(isPartial
            ? ['If only a part is meant to be protected, name it with --sites, or the rest with --exclude.']
            : []),
        ]
      : []),
    '',
    ...leftOutLines(verification),
    ...assumptions.map((assumption) => `Assumed: ${assumption}.`),
    ...design.simplifications.map((text) => `Simplified: ${text}.`),
    `Fault model: ${covers}.`,
    `Not covered: ${excludes.join(', ')}.`,
    '',
    sentence(`verdict: ${verdict}`),
  ];
}

export function verificationJson(design: Design, verification: Verification, traces: readonly string[] = []): object {
  const { subject, equivalence, noFalseAlarm, singleUpset, recovery, sites, vulnerable, undecided } = verification;
  const { names } = subject.design;
  const answers = Object.entries({ equivalence, noFalseAlarm, singleUpset, recovery });
  return {
    schema: JSON_SCHEMA,
    design: summarise(design.netlist),
    verdict: verification.verdict,
    ...Object.fromEntries(answers.map(([claim, answer]) => [claim, answer?.status ?? null])),
    recoveryCycles: recovery?.status === 'proved' ? recovery.cycles : null,
    recoveryIsLeast: recovery?.status === 'proved' ? recovery.isLeast : null,
    lastingSite: recovery?.status === 'refuted' ? siteName(verification, recovery.site) : null,
    limits: Object.fromEntries(
      answers.flatMap(([claim, answer]) => (answer?.status === 'undecided' ? [[claim, answer.reason]] : [])),
    ),
    techniques: verification.techniques,
    codedRegisters: verification.coded,
    copies: verification.copies.map((nodes) => nodes.map((node) => names[node])),
    alarm: subject.alarm?.name ?? null,
    latency: verification.latency,
    sites: {
      total: sites.length,
      safe: sites.length - vulnerable.length - undecided.length,
      vulnerable: vulnerable.map((site) => siteName(verification, site)),
      undecided: undecided.map((site) => siteName(verification, site)),
      leftOut: verification.leftOut.flatMap(({ reason, nodes }) =>
        nodes.map((node) => ({ name: names[node], reason })),
      ),
    },
    failures: verification.failures.map((failure, at) => ({
      site: names[failure.site],
      kind: failure.kind,
      flipped: failure.run.flips.flatMap(({ nodes }) => nodes.map((node) => names[node])),
      suspect: names[failure.suspect],
      location: locationOf(design, failure.suspect),
      description: describeFailure(verification, failure),
      trace: {
        ...runJson(subject.design, failure.run, subject.held),
        originalStart: subject.original && failure.originalRun && runJson(subject.original, failure.originalRun).start,
        failCycle: failure.failCycle,
        output: failure.output,
        file: traces.at(at),
      },
    })),
    assumptions: verification.assumptions,
    simplifications: design.simplifications,
    faultModel: faultModelOf(verification),
  };
}
