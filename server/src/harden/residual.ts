import { type AlarmOutputs, weightedFailureRates } from '../analysis/failure-rate.ts';
import { type Interval, ratioInterval, sum } from '../analysis/intervals.ts';
import { DEFAULT_PROFILE, type Profile, siteWeights } from '../analysis/profile.ts';
import { chooseStimulus, type Conditions, type Sampling, samplingOf } from '../analysis/sampling.ts';
import { BLOCK_VECTORS } from '../engines/simulator/layout.ts';
import type { Stimulus } from '../engines/simulator/stimulus.ts';
import type { Work } from '../engines/work.ts';
import type { Graph } from '../netlist/netlist.ts';
import { Refusal } from '../netlist/problem.ts';

// The figures add up every site, so they settle sooner than one site's. A large design has more sites to average over.
const VECTORS = 32 * BLOCK_VECTORS;
const LARGE_DESIGN_VECTORS = 8 * BLOCK_VECTORS;
const LARGE_DESIGN_NODES = 5000;

/** The failure rate of the unprotected design, and the vectors on which every candidate is compared with it. */
export interface Baseline {
  readonly stimulus: Stimulus;
  readonly sampling: Sampling;
  /** For each of `weightLists`. */
  readonly rates: readonly (readonly number[])[];
}

/** Silent failure rate after hardening, over that before. */
export interface Ratio {
  readonly value: number;
  /** Absent where the value is exact. */
  readonly interval?: Interval;
}

export interface Residuals {
  /** Voters are taken as hardened cells. */
  readonly residual: Ratio;
  readonly residualWithVoters: Ratio;
  /** The same under the `logical` profile, where these are under another. */
  readonly logical?: Residuals;
}

export interface Scope {
  readonly alarm?: AlarmOutputs;
  /** Those that hold the original's state, if they are not all. */
  readonly flipFlops?: readonly number[];
  /** A user is waiting for it, so a small design too gets the few vectors of a large one. */
  readonly isQuick?: boolean;
  /** Sites whose failures are also to be counted by themselves. */
  readonly part?: (node: number) => boolean;
}

/** Under the profile and then, if that is another, under `logical`: all sites, and then the `part` if there is one. */
function weightLists(
  graph: Graph,
  profile: Profile,
  { part, alarm, flipFlops }: Scope,
  voters?: ReadonlySet<number>,
): Float64Array[] {
  return [...new Set([profile, DEFAULT_PROFILE])].flatMap((name) => {
    const weights = siteWeights(graph, name, { alarms: alarm?.nodes, flipFlops, voters });
    return [weights, ...(part ? [weights.map((weight, node) => (part(node) ? weight : 0))] : [])];
  });
}

export async function measureBaseline(
  original: Graph,
  seed: number,
  work: Work,
  scope: Scope & Conditions = {},
): Promise<Baseline> {
  const { profile = DEFAULT_PROFILE, workload } = scope;
  const stimulus = chooseStimulus(
    original,
    { seed, workload },
    scope.isQuick || original.size > LARGE_DESIGN_NODES ? LARGE_DESIGN_VECTORS : VECTORS,
  );
  const rates = await weightedFailureRates(
    original,
    weightLists(original, profile, scope),
    stimulus,
    work,
    scope.alarm,
  );
  if (rates.some((blocks) => sum(blocks) === 0))
    throw new Refusal('no flip of any gate or flip-flop was seen to cause a failure, so there is nothing to harden');
  const sampling = { ...samplingOf(original, stimulus), ...(profile !== DEFAULT_PROFILE && { profile }) };
  return { stimulus, sampling, rates };
}

export async function measureResiduals(
  baseline: Baseline,
  hardened: Graph,
  voters: ReadonlySet<number>,
  work: Work,
  scope: Scope = {},
): Promise<Residuals & { readonly part?: Residuals }> {
  const { profile, exact } = baseline.sampling;
  const lists = weightLists(hardened, profile ?? DEFAULT_PROFILE, scope, voters).flatMap((weights) => [
    weights.map((weight, node) => (voters.has(node) ? 0 : weight)),
    weights,
  ]);
  const rates = await weightedFailureRates(hardened, lists, baseline.stimulus, work, scope.alarm);
  const ratios = rates.map((after, list): Ratio => {
    const before = baseline.rates[list >> 1];
    const value = sum(after) / sum(before);
    if (exact) return { value };
    // With no failure seen, the rule of three bounds the vectors that could fail, each at every site at worst.
    return {
      value,
      interval: value > 0 ? ratioInterval(after, before) : [0, (3 * sum([...lists[list | 1]])) / sum(before)],
    };
  });
  const residualsAt = (first: number): Residuals => ({
    residual: ratios[first],
    residualWithVoters: ratios[first + 1],
    ...(profile && first < ratios.length / 2 && { logical: residualsAt(first + ratios.length / 2) }),
  });
  return { ...residualsAt(0), ...(scope.part && { part: residualsAt(2) }) };
}
