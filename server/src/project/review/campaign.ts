import { campaignOf, DEFAULT_CYCLES, DEFAULT_RUNS, runCampaign } from '../../analysis/campaign/campaign.ts';
import { BATCH } from '../../analysis/campaign/follow.ts';
import type { Work } from '../../engines/work.ts';
import { type Netlist, sitesOf } from '../../netlist/netlist.ts';
import { summariseCampaign } from '../../report/campaign-summary.ts';
import type { Alarm, Gap, Review } from '../../report/review/review.ts';
import { count, grouped } from '../../report/wording.ts';
import type { Found, ReviewOptions, ReviewSubject } from './request.ts';

/** Nodes simulated for one cycle and one batch of faults, if no fault ever dies out: about a minute. */
const MOST_WORK = 8e9;

export interface CampaignSize {
  readonly faults: 'both' | 'seu';
  readonly runs: number;
  readonly cycles: number;
}

/** The first that fits is taken. */
const SIZES: readonly CampaignSize[] = [
  { faults: 'both', runs: DEFAULT_RUNS, cycles: DEFAULT_CYCLES },
  { faults: 'both', runs: DEFAULT_RUNS, cycles: 100 },
  { faults: 'both', runs: 100, cycles: 100 },
  { faults: 'seu', runs: 100, cycles: 100 },
  { faults: 'seu', runs: 30, cycles: 30 },
];

export function campaignSizeFor(sites: number, flipFlops: number): CampaignSize | undefined {
  return SIZES.find(({ faults, runs, cycles }) => {
    const struck = faults === 'both' ? sites : flipFlops;
    return struck > 0 && runs * (flipFlops > 0 ? cycles : 1) * Math.ceil(struck / BATCH) * sites <= MOST_WORK;
  });
}

/** Strikes every site. With `--runs` or `--cycles` it does so whatever that takes. */
export async function campaignPart(
  { design, conditions: { workload } }: ReviewSubject,
  options: ReviewOptions,
  alarm: Alarm | undefined,
  work: Work,
): Promise<Found<Review['campaign']>> {
  const { netlist } = design;
  const sites = sitesOf(netlist).length;
  if (sites === 0) return { gaps: [] };
  const isChosen = options.runs !== undefined || options.cycles !== undefined;
  const size = isChosen ? SIZES[0] : campaignSizeFor(sites, netlist.flipFlops.length);
  const gaps = size === SIZES[0] ? [] : [gapOf(netlist, size)];
  if (!size) return { gaps };
  const { runs = size.runs, cycles = size.cycles, seed } = options;
  const asked = { ...alarm, faults: size.faults, runs, cycles, seed, workload };
  work.step('Injecting faults');
  const campaign = campaignOf(netlist, asked);
  const [summary, nodes] = [summariseCampaign(design, campaign, asked), campaign.faults.map(({ site }) => site)];
  return { result: { summary, nodes, tally: await runCampaign(campaign, work) }, gaps };
}

function gapOf(netlist: Netlist, size?: CampaignSize): Gap {
  const why = `for a design of ${grouped(sitesOf(netlist).length)} sites`;
  const what = size
    ? `${why}, the campaign was cut to ${count(size.runs, 'run')} of ${count(size.cycles, 'cycle')}${size.faults === 'seu' ? ', and struck no gates' : ''}; a longer one may find more failures`
    : `${why}, the campaign was left out, so there are no vulnerabilities`;
  return { part: 'campaign', what, options: `--runs ${DEFAULT_RUNS} --cycles ${DEFAULT_CYCLES}` };
}
