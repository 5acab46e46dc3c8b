import path from 'node:path';
import { EFFORT } from '../../harden/anneal/schedule.ts';
import { EFFECTS, type Exploration, planExploration, schemesNamed } from '../../harden/explore/plan.ts';
import { BUDGET, type Scheme } from '../../harden/scheme.ts';
import { sitesOf } from '../../netlist/netlist.ts';
import { describeProgress } from '../../report/explore.ts';
import type { Gap } from '../../report/review/review.ts';
import { grouped } from '../../report/wording.ts';
import { explore } from '../explore.ts';
import {
  ALL_SCHEMES,
  DEFAULT_BUDGET,
  type Found,
  type ReviewMeans,
  type ReviewOptions,
  type ReviewSubject,
} from './request.ts';

const QUICK_EFFORT = 0.05;
/** Up to so many sites, schemes are tried unasked: those with one result, and for each effect the first that can search briefly. */
const MOST_SITES = { points: 30_000, curves: 500 };

const isSearch = ({ options }: Scheme): boolean => options.some(({ key }) => key === EFFORT.key);

/** Nothing if the choice is left to the size of the design. */
export function schemesAsked({ schemes }: ReviewOptions): Scheme[] | undefined {
  return schemes === undefined ? undefined : schemesNamed(schemes === ALL_SCHEMES ? undefined : schemes.split(','));
}

export async function tradeOffsPart(
  { design: { netlist }, reading, request, conditions }: ReviewSubject,
  options: ReviewOptions,
  isProtected: boolean,
  { work, threads }: ReviewMeans,
): Promise<Found<Exploration>> {
  const [asked, sites] = [schemesAsked(options), sitesOf(netlist).length];
  const gap = (what: string): Gap[] => [{ part: 'trade-offs', what, options: `--schemes ${ALL_SCHEMES}` }];
  if (!asked && isProtected) return { gaps: gap('trade-offs were left out, since the design is protected already') };
  if (!asked && sites > MOST_SITES.points)
    return { gaps: gap(`trade-offs were left out, for a design of ${grouped(sites)} sites`) };
  const searches = EFFECTS.map((effect) =>
    schemesNamed().find((scheme) => scheme.effect === effect && isSearch(scheme)),
  );
  const isQuick = (scheme: Scheme): boolean =>
    !scheme.hasCurve || (searches.includes(scheme) && sites <= MOST_SITES.curves);
  const schemes = asked ?? schemesNamed().filter(isQuick);
  const whole = planExploration(schemes, { [BUDGET.key]: options.budget ?? DEFAULT_BUDGET }, netlist);
  const trials = whole.trials.map((trial) =>
    !asked && isSearch(trial.scheme) ? { ...trial, values: { ...trial.values, [EFFORT.key]: QUICK_EFFORT } } : trial,
  );
  const texts = new Map(reading.sources.map((source) => [path.resolve(source.path), source.text]));
  work.step('Trying schemes');
  const stop = new AbortController();
  const result = await explore(
    { ...whole, trials },
    {
      design: { request, conditions, texts },
      language: 'verilog',
      seed: options.seed,
      threads,
      signal: stop.signal,
      onChange(_, trial) {
        // It throws once the work is cancelled, and here nobody would catch that.
        try {
          work.step(`Trying ${describeProgress(trial)}`);
        } catch {
          stop.abort();
        }
      },
    },
  );
  const untried = schemesNamed().filter(
    (scheme) => !schemes.includes(scheme) && scheme.obstacle(netlist) === undefined,
  );
  const lacks = [
    ...(untried.length > 0
      ? [`${untried.map(({ name }) => name).join(', ')} ${untried.length > 1 ? 'were' : 'was'} not tried`]
      : []),
    ...(!asked && schemes.some(isSearch) ? ['the searches were brief, so longer ones may find better points'] : []),
  ];
  return { result, gaps: lacks.length > 0 ? gap(`among the trade-offs, ${lacks.join(', and ')}`) : [] };
}
