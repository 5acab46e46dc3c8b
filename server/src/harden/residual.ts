import { type AlarmOutputs, failureRates } from '../analysis/failure-rate.ts';
import { type Interval, ratioInterval, sum } from '../analysis/intervals.ts';
import { chooseStimulus, type Sampling, samplingOf } from '../analysis/sampling.ts';
import { BLOCK_VECTORS } from '../engines/simulator/layout.ts';
import type { Stimulus } from '../engines/simulator/stimulus.ts';
import type { Work } from '../engines/work.ts';
import { areaOf } from '../netlist/measures.ts';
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
  /** Of all sites, then of the `part` if there is one. */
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
}

export interface Scope {
  readonly alarm?: AlarmOutputs;
  /** A user is waiting for it, so a small design too gets the few vectors of a large one. */
  readonly isQuick?: boolean;
  /** Sites whose failures are also to be counted by themselves. */
  readonly part?: (node: number) => boolean;
}

function siteSets({ part }: Scope): ((node: number) => boolean)[] {
  return [() => true, ...(part ? [part] : [])];
}

export async function measureBaseline(original: Graph, seed: number, work: Work, scope: Scope = {}): Promise<Baseline> {
  const stimulus = chooseStimulus(
    original,
    { seed },
    scope.isQuick || original.size > LARGE_DESIGN_NODES ? LARGE_DESIGN_VECTORS : VECTORS,
  );
  const rates = await failureRates(original, siteSets(scope), stimulus, work, scope.alarm);
  if (rates.some((blocks) => sum(blocks) === 0))
    throw new Refusal('no flip of any gate or flip-flop was seen to cause a failure, so there is nothing to harden');
  return { stimulus, sampling: samplingOf(original, stimulus), rates };
}

export async function measureResiduals(
  baseline: Baseline,
  hardened: Graph,
  voters: ReadonlySet<number>,
  work: Work,
  scope: Scope = {},
): Promise<Residuals & { readonly part?: Residuals }> {
  const sets = siteSets(scope).flatMap((counts) => [
    (node: number): boolean => counts(node) && !voters.has(node),
    counts,
  ]);
  const rates = await failureRates(hardened, sets, baseline.stimulus, work, scope.alarm);
  const [residual, residualWithVoters, ...part] = rates.map((after, set): Ratio => {
    const before = baseline.rates[set >> 1];
    const value = sum(after) / sum(before);
    if (baseline.sampling.exact) return { value };
    // With no failure seen, the rule of three bounds the vectors that could fail, each at every site at worst.
    return {
      value,
      interval: value > 0 ? ratioInterval(after, before) : [0, (3 * areaOf(hardened, sets[set | 1])) / sum(before)],
    };
  });
  return {
    residual,
    residualWithVoters,
    ...(scope.part && { part: { residual: part[0], residualWithVoters: part[1] } }),
  };
}
