import { analyze } from '../../analysis/analyze.ts';
import { auditedMachines } from '../../harden/fsm/audit.ts';
import { Refusal } from '../../netlist/problem.ts';
import { reviewPage } from '../../report/review/page.ts';
import { type Gap, type Part, PARTS, type Review } from '../../report/review/review.ts';
import { reviewSheet } from '../../report/review/sheet.ts';
import { campaignPart } from './campaign.ts';
import { alarmFor, asksForProof, possibleAlarmsOf, proofPart } from './proof.ts';
import { inputsOf, settingsOf } from './record.ts';
import type { Found, ReviewMeans, ReviewOptions, ReviewSubject } from './request.ts';
import { schemesAsked, tradeOffsPart } from './trade-offs.ts';

export const REVIEW_FORMATS = ['html', 'csv'] as const;
export type ReviewFormat = (typeof REVIEW_FORMATS)[number];

const SKIPPED: Readonly<Record<Part, string>> = {
  campaign: 'the campaign was',
  proof: 'the proof was',
  machines: 'state machines were',
  'trade-offs': 'trade-offs were',
  source: 'the source was',
};

export function reviewFormatOf(file: string): ReviewFormat | undefined {
  return /\.html?$/i.test(file) ? 'html' : /\.csv$/i.test(file) ? 'csv' : undefined;
}

export function reviewText(review: Review, format: ReviewFormat, rows?: number | 'all'): string {
  return format === 'html' ? reviewPage(review, rows) : reviewSheet(review);
}

/** Runs what the `formats` show: the ranking, the proof, the campaign and the schemes. */
export async function gatherReview(
  subject: ReviewSubject,
  options: ReviewOptions,
  formats: readonly ReviewFormat[],
  means: ReviewMeans,
): Promise<Review> {
  const { design, reading, conditions } = subject;
  const { vectors, state, seed, skip = [] } = options;
  const { work } = means;
  refuseConflicts(subject, options);
  const part = async <Result>(name: Part, find: () => Promise<Found<Result>>): Promise<Found<Result>> =>
    skip.includes(name) ? { gaps: [] } : find();

  const inputs = await inputsOf(subject);
  const { susceptibility } = await analyze(
    design.netlist,
    { ...conditions, testWorkload: undefined, vectors, state, seed },
    work,
  );
  const alarm = alarmFor(subject, options, susceptibility);
  // Their marks tell of a protection, even where they are not shown.
  const machines = await auditedMachines(reading, work);
  const proof = await part('proof', () => proofPart(subject, options, { alarm, machines }, work));
  const campaign = await part('campaign', () => campaignPart(subject, options, alarm, work));
  const isProtected =
    alarm !== undefined || (proof.result?.techniques.some((name) => name !== 'a safe machine') ?? false);
  const tradeOffs = formats.includes('html')
    ? await part('trade-offs', () => tradeOffsPart(subject, options, isProtected, means))
    : { gaps: [] };
  work.step('Writing the report');

  const skipped = skip.map((name): Gap => ({
    part: name,
    what: `${SKIPPED[name]} left out on request; to get that part, drop --skip ${name}`,
  }));
  const found = {
    design,
    susceptibility,
    alarm,
    possibleAlarms: alarm || options.alarm !== undefined ? [] : possibleAlarmsOf(design.netlist, susceptibility),
    campaign: campaign.result,
    verification: proof.result,
    machines: skip.includes('machines') ? undefined : machines,
    exploration: tradeOffs.result,
    hasSource: !skip.includes('source'),
    gaps: PARTS.flatMap((name) =>
      [...skipped, ...campaign.gaps, ...proof.gaps, ...tradeOffs.gaps].filter((gap) => gap.part === name),
    ),
    seed,
  };
  return { ...found, inputs, settings: settingsOf(subject, options, found) };
}

function refuseConflicts(subject: ReviewSubject, options: ReviewOptions): void {
  const { skip = [], runs, cycles, budget } = options;
  // The alarm serves the campaign too.
  const ofProof = { ...options, alarm: undefined, twoRail: undefined, latency: undefined };
  const asked: [Part, boolean][] = [
    ['proof', asksForProof(ofProof, subject)],
    ['campaign', (runs ?? cycles) !== undefined],
    ['trade-offs', (schemesAsked(options) ?? budget) !== undefined],
  ];
  for (const [name, isAsked] of asked)
    if (isAsked && skip.includes(name)) throw new Refusal(`--skip ${name} leaves out what other options ask for`);
}
