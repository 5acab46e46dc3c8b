import { measureHarms } from '../analysis/campaign/harm.ts';
import { type AlarmOutputs, weightedFailureRates } from '../analysis/failure-rate.ts';
import { type Interval, ratioInterval, sum } from '../analysis/intervals.ts';
import { siteWeights } from '../analysis/profile.ts';
import { chooseStimulus, type Conditions, type Sampling, samplingOf } from '../analysis/sampling.ts';
import { levelsOf, overLevels } from '../analysis/severity.ts';
import { errorTrial, LOGICAL, type Weighing, weighingOf } from '../analysis/weighing.ts';
import { BLOCK_VECTORS } from '../engines/simulator/layout.ts';
import type { Stimulus } from '../engines/simulator/stimulus.ts';
import type { Work } from '../engines/work.ts';
import type { Graph } from '../netlist/netlist.ts';
import { Refusal } from '../netlist/problem.ts';

// The figures add up every site, so they settle sooner than one site's. A large design has more sites to average over.
const VECTORS = 32 * BLOCK_VECTORS;
const LARGE_DESIGN_VECTORS = 8 * BLOCK_VECTORS;
const LARGE_DESIGN_NODES = 5000;
const PRECISION_RUNS = 512;

/** The failure rate of the unprotected design, and the vectors on which every candidate is compared with it. */
export interface Baseline {
  readonly stimulus: Stimulus;
  readonly sampling: Sampling;
  readonly weighing: Weighing;
  /** Under `precision`, the runs that stand in for the vectors. */
  readonly runs?: number;
  /** Under another profile, the same under `logical`. */
  readonly logical?: Baseline;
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
  /** For each of the original's, the one that stands for it, where that is not what `flipFlops` says. */
  readonly stored?: readonly number[];
  /** Sites whose errors are known to be no failures, although they stay in the state. */
  readonly harmless?: ReadonlySet<number>;
  /** A user is waiting for it, so a small design too gets the few vectors of a large one. */
  readonly isQuick?: boolean;
  /** Sites whose failures are also to be counted by themselves. */
  readonly part?: (node: number) => boolean;
}

/** For each list of weights, its rate in each batch of the sample. `stored` has what stands for the original's flip-flops. */
async function ratesOf(
  graph: Graph,
  lists: readonly Float64Array[],
  { weighing, stimulus, runs }: Pick<Baseline, 'weighing' | 'stimulus' | 'runs'>,
  { alarm, flipFlops, stored = flipFlops ?? graph.flipFlops.map(({ node }) => node) }: Scope,
  work: Work,
): Promise<number[][]> {
  if (weighing.numbers) {
    const { groups } = await measureHarms(errorTrial(graph, weighing, { alarm, runs }), work);
    return lists.map((weights) =>
      groups.map((harms) => weights.reduce((total, weight, node) => total + weight * harms[node], 0)),
    );
  }
  if (!weighing.severities) return weightedFailureRates(graph, lists, stimulus, work, alarm);
  const outputs = weighing.severities.length - stored.length;
  const all = await overLevels(levelsOf(weighing.severities), async (endpoints) => {
    const counted = new Set(endpoints.map((endpoint) => stored[endpoint - outputs]));
    const kept = graph.flipFlops.filter(({ node }) => counted.has(node));
    return (await weightedFailureRates(graph, lists, stimulus, work, alarm, kept)).flat();
  });
  const blocks = all.length / lists.length;
  return lists.map((_, list) => all.slice(list * blocks, (list + 1) * blocks));
}

/** All sites, and then the `part` if there is one. */
function weightLists(
  graph: Graph,
  weighing: Weighing,
  { part, alarm, flipFlops, harmless = new Set() }: Scope,
  voters?: ReadonlySet<number>,
): Float64Array[] {
  const weights = siteWeights(graph, weighing, { alarms: alarm?.nodes, flipFlops, voters });
  for (const node of harmless) weights[node] = 0;
  return [weights, ...(part ? [weights.map((weight, node) => (part(node) ? weight : 0))] : [])];
}

export async function measureBaseline(
  original: Graph,
  seed: number,
  work: Work,
  scope: Scope & Conditions = {},
): Promise<Baseline> {
  const stimulus = chooseStimulus(
    original,
    { seed, workload: scope.workload },
    scope.isQuick || original.size > LARGE_DESIGN_NODES ? LARGE_DESIGN_VECTORS : VECTORS,
  );
  const under = async (weighing: Weighing): Promise<Baseline> => {
    const runs = weighing.numbers && errorTrial(original, weighing, { mostRuns: PRECISION_RUNS }).timing.runs;
    const rates = await ratesOf(
      original,
      weightLists(original, weighing, scope),
      { weighing, stimulus, runs },
      scope,
      work,
    );
    if (rates.some((blocks) => sum(blocks) === 0))
      throw new Refusal('no flip of any gate or flip-flop was seen to cause a failure, so there is nothing to harden');
    const followed = runs ?? (original.flipFlops.length > 0 ? weighing.upsets?.runs : undefined);
    const sampling = { ...samplingOf(original, stimulus), ...(followed && { exact: false, seed, runs: followed }) };
    return { stimulus, weighing, runs, rates, sampling };
  };
  const weighing = await weighingOf(original, { ...scope, seed }, stimulus, work);
  const baseline = await under(weighing);
  const { profile } = weighing;
  return profile === LOGICAL.profile
    ? baseline
    : { ...baseline, sampling: { ...baseline.sampling, profile }, logical: await under(LOGICAL) };
}

export async function measureResiduals(
  baseline: Baseline,
  hardened: Graph,
  voters: ReadonlySet<number>,
  work: Work,
  scope: Scope = {},
): Promise<Residuals & { readonly part?: Residuals }> {
  const lists = weightLists(hardened, baseline.weighing, scope, voters).flatMap((weights) => [
    weights.map((weight, node) => (voters.has(node) ? 0 : weight)),
    weights,
  ]);
  const ratios = (await ratesOf(hardened, lists, baseline, scope, work)).map((after, list): Ratio => {
    const before = baseline.rates[list >> 1];
    const value = sum(after) / sum(before);
    if (baseline.sampling.exact) return { value };
    // With no failure seen, the rule of three bounds the vectors that could fail, each at every site at worst.
    return {
      value,
      interval: value > 0 ? ratioInterval(after, before) : [0, (3 * sum([...lists[list | 1]])) / sum(before)],
    };
  });
  const { part, ...logical } =
    (baseline.logical && (await measureResiduals(baseline.logical, hardened, voters, work, scope))) ?? {};
  const residualsAt = (first: number, beside?: Residuals): Residuals => ({
    residual: ratios[first],
    residualWithVoters: ratios[first + 1],
    ...(baseline.logical && { logical: beside }),
  });
  return { ...residualsAt(0, logical as Residuals), ...(scope.part && { part: residualsAt(2, part) }) };
}
