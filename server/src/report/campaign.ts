import { NO_RUN, type Tally } from '../analysis/campaign/campaign.ts';
import { registerOf } from '../analysis/campaign/faults.ts';
import { OUTCOMES } from '../analysis/campaign/follow.ts';
import { type Interval, proportionInterval, sum } from '../analysis/intervals.ts';
import { listed } from '../engines/lists.ts';
import type { CampaignSummary, SiteSummary } from './campaign-summary.ts';
import { describeLocation, JSON_SCHEMA } from './design.ts';
import { type Column, tableLines } from './table.ts';
import { count, estimate, FAULT_MODEL, grouped, printable, sentence } from './wording.ts';

export interface CampaignResult {
  readonly summary: CampaignSummary;
  readonly tally: Tally;
}

/** The names of `OUTCOMES` as shares. */
const SHARES = ['vulnerability', 'masked', 'latent', 'detected'] as const;
const HEADINGS = ['Vulnerability', 'Masked', 'Latent', 'Detected'];

/** One site, or several together. */
interface Row {
  readonly site: SiteSummary;
  readonly name: string;
  readonly sites: number;
  /** For each of `OUTCOMES`. */
  readonly counts: readonly number[];
  /** Counted from 0. */
  readonly firstFailure: number;
}

function siteRows({ summary: { sites }, tally: { counts, firstFailure } }: CampaignResult): Row[] {
  const each = firstFailure.length / sites.length;
  return sites.map((site, at) => {
    const faults = Array.from({ length: each }, (_, fault) => each * at + fault);
    return {
      site,
      name: site.name,
      sites: 1,
      counts: OUTCOMES.map((_, outcome) => sum(faults.map((fault) => counts[OUTCOMES.length * fault + outcome]))),
      firstFailure: Math.min(...faults.map((fault) => firstFailure[fault])),
    };
  });
}

function together(name: string, rows: readonly Row[]): Row {
  const counts = OUTCOMES.map((_, outcome) => sum(rows.map((row) => row.counts[outcome])));
  return { ...rows[0], name, sites: rows.length, counts };
}

const shareOf = ({ counts }: Row, outcome: number): number => counts[outcome] / sum(counts);

/** The faults of one run share its inputs, so only the runs count as independent trials. */
function intervalOf(row: Row, outcome: number, { exact, runs }: CampaignSummary['sampling']): Interval | undefined {
  return exact ? undefined : proportionInterval(shareOf(row, outcome) * runs, runs);
}

function faultModelOf({ faults, burst }: CampaignSummary['options']): { covers: string; excludes: string[] } {
  const covers = {
    seu: burst > 1 ? `${burst} neighbouring bits of one register inverted at once` : 'one flip-flop inverted once',
    set: 'one gate output inverted for one cycle',
    both: 'one flip-flop inverted once, or one gate output for one cycle',
    stuck: 'one gate output or flip-flop stuck at 0 or at 1 from some cycle on',
  }[faults];
  const others = FAULT_MODEL.excludes.map((what) =>
    burst > 1 ? what.replace('several upsets', 'upsets of several registers') : what,
  );
  return { covers, excludes: [...(faults === 'seu' ? ['transients in gates'] : []), ...others] };
}

export function campaignNotes({ summary: { notes }, tally: { firstFalseAlarm } }: CampaignResult): string[] {
  const falseAlarm = `the alarm also rises with no fault, as in run ${firstFalseAlarm + 1}; in such a cycle it detects nothing`;
  return [...notes, ...(firstFalseAlarm === NO_RUN ? [] : [falseAlarm])];
}

export function campaignJson(result: CampaignResult): object {
  const { design, options, sampling } = result.summary;
  const figures = (row: Row): object => ({
    ...Object.fromEntries(SHARES.map((name, outcome) => [name, shareOf(row, outcome)])),
    intervals: sampling.exact
      ? undefined
      : Object.fromEntries(SHARES.map((name, outcome) => [name, intervalOf(row, outcome, sampling)])),
  });
  const rows = siteRows(result);
  const entries = (isStored: boolean): object[] =>
    rows
      .filter(({ site }) => site.isStored === isStored)
      .map((row) => ({
        name: row.name,
        kind: row.site.kind,
        location: row.site.location,
        ...figures(row),
        failingRun: row.firstFailure === NO_RUN ? undefined : row.firstFailure + 1,
      }));
  const all = together('', rows);
  return {
    schema: JSON_SCHEMA,
    design,
    options,
    sampling,
    faultModel: faultModelOf(options),
    notes: campaignNotes(result),
    total: { injections: sum(all.counts), ...figures(all) },
    registers: entries(true),
    gates: entries(false),
  };
}

/** The `most` most vulnerable registers, flip-flops and gates. */
export function campaignText(result: CampaignResult, most: number): string[] {
  const { title, options, sampling } = result.summary;
  const rows = siteRows(result);
  const shares = [...SHARES.keys()].slice(0, options.alarm === undefined ? -1 : undefined);
  const figure = (row: Row, outcome: number): string =>
    estimate(shareOf(row, outcome), intervalOf(row, outcome, sampling));
  const table = (heading: string, all: readonly Row[], extra: Column<Row>): string[] => {
    const shown = all.toSorted((a, b) => shareOf(b, 0) - shareOf(a, 0) || shareOf(b, 2) - shareOf(a, 2)).slice(0, most);
    const columns: Column<Row>[] = [
      { heading, cell: ({ name }) => printable(name) },
      ...shares.map((outcome) => ({
        heading: HEADINGS[outcome],
        cell: (row: Row) => figure(row, outcome),
        isNumeric: true,
      })),
      extra,
      { heading: 'Location', cell: ({ site }) => describeLocation(site.location) },
    ];
    const rest = all.length > most ? [`and ${grouped(all.length - most)} more; --rows shows them`] : [];
    return all.length > 0 ? ['', ...tableLines(columns, shown), ...rest] : [];
  };
  const [flipFlops, gates] = [true, false].map((isStored) => rows.filter(({ site }) => site.isStored === isStored));
  const bits = new Map<string, Row[]>();
  for (const row of flipFlops) listed(bits, registerOf(row.name).register).push(row);
  const registers = bits.size < flipFlops.length ? Array.from(bits, ([name, own]) => together(name, own)) : [];
  const failingRun: Column<Row> = {
    heading: 'Fails in run',
    cell: ({ firstFailure }) => (firstFailure === NO_RUN ? '-' : String(firstFailure + 1)),
    isNumeric: true,
  };
  const all = together('', rows);
  const { covers, excludes } = faultModelOf(options);
  const meanings = [
    `make an output wrong${options.alarm === undefined ? '' : ' with no alarm in time'}`,
    'die out',
    'are still in the state',
    'raise the alarm',
  ];
  return [
    title,
    describeRuns(result.summary),
    ...campaignNotes(result).map(sentence),
    '',
    `Of ${count(sum(all.counts), 'injection')}, within ${count(options.cycles, 'cycle')}:`,
    ...shares.map((outcome) => `  ${figure(all, outcome)} ${meanings[outcome]}`),
    ...table('Register', registers, { heading: 'Bits', cell: ({ sites }) => grouped(sites), isNumeric: true }),
    ...table('Flip-flop', flipFlops, failingRun),
    ...table('Gate', gates, failingRun),
    '',
    all.counts[0] > 0
      ? '--replay NAME -o FILE.vcd writes the waves of a failing run.'
      : 'No run failed, which is not a proof.',
    `Fault model: ${covers}.`,
    `Not covered: ${excludes.join(', ')}.`,
  ];
}

export function describeRuns({ sampling: { exact, runs, seed, within, workload } }: CampaignSummary): string {
  const file = printable(workload?.file ?? '');
  if (exact) return `Figures are exact: each fault strikes in each of the ${count(runs, 'cycle')} of ${file}.`;
  const where =
    within === undefined
      ? `in cycles of ${file}`
      : `within ${within} cycles of reset, with random inputs${workload ? ` by the probabilities of ${file}` : ''}`;
  return `Figures are sampled on ${count(runs, 'run')} for each fault, ${where}, seed ${seed}; ± is the 95 % interval.`;
}
