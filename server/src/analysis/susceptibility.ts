import { countFlips } from '../engines/simulator/flips.ts';
import { compile, heldInputs } from '../engines/simulator/program.ts';
import type { Stimulus } from '../engines/simulator/stimulus.ts';
import type { Work } from '../engines/work.ts';
import { type Graph, sitesOf, sourcesOf } from '../netlist/netlist.ts';
import type { Harms } from './campaign/harm.ts';
import { countMargin, type Interval, proportionInterval } from './intervals.ts';
import { siteWeights } from './profile.ts';
import { DEFAULT_SEED, type Sampling, samplingOf } from './sampling.ts';
import { harmsOfSites, LOGICAL, type Weighing } from './weighing.ts';

/** What flipping every node showed. Plain data; `figuresOf` reads one node's part. */
export interface Susceptibility {
  readonly sampling: Sampling;
  readonly weighing: Weighing;
  readonly weights: Float64Array;
  /** Under a profile that follows errors further, it stands in for the flips. */
  readonly harms?: Pick<Harms, 'mean' | 'runs'>;
  readonly ones: Float64Array;
  readonly flips: Uint32Array;
  /** Weight times flips seen. */
  readonly rate: Float64Array;
  readonly totalRate: number;
  /** The sum of the rates' margins, which bounds the margin of their sum however they are correlated. */
  readonly totalMargin: number;
  /** The sites, highest rate first. */
  readonly ranked: Int32Array;
}

export async function measureSusceptibility(
  graph: Graph,
  stimulus: Stimulus,
  work: Work,
  weighing = LOGICAL,
): Promise<Susceptibility> {
  const counts = await countFlips({ program: compile(graph), stimulus }, work);
  const ones = new Float64Array(counts.ones);
  if (stimulus.type === 'exhaustive') {
    // Sources that nothing reads were not enumerated.
    const held = heldInputs(graph);
    sourcesOf(graph).forEach((node, index) => {
      if (!held.has(index)) ones[node] = counts.vectors / 2;
    });
  }
  const harms = await harmsOfSites(graph, weighing, stimulus, work);
  return underProfile(graph, { sampling: samplingOf(graph, stimulus), ones, flips: counts.flips }, weighing, harms);
}

/** The same flips, weighed in another way. */
export function underProfile(
  graph: Graph,
  { sampling, ones, flips }: Pick<Susceptibility, 'sampling' | 'ones' | 'flips'>,
  weighing: Weighing,
  harms?: Susceptibility['harms'],
): Susceptibility {
  const weights = siteWeights(graph, weighing);
  const rate = weights.map((weight, node) => weight * hitsOf({ flips, harms }, node));
  return {
    sampling: harms
      ? { ...sampling, exact: false, seed: sampling.seed ?? weighing.seed ?? DEFAULT_SEED, runs: harms.runs }
      : sampling,
    weighing,
    harms,
    weights,
    ones,
    flips,
    rate,
    totalRate: rate.reduce((total, one) => total + one, 0),
    totalMargin: weights.reduce(
      (total, weight, node) =>
        total + weight * countMargin(hitsOf({ flips, harms }, node), harms?.runs ?? sampling.vectors),
      0,
    ),
    ranked: new Int32Array(sitesOf(graph).sort((a, b) => rate[b] - rate[a] || a - b)),
  };
}

function hitsOf({ flips, harms }: Pick<Susceptibility, 'flips' | 'harms'>, node: number): number {
  return harms ? Math.min(1, harms.mean[node]) * harms.runs : flips[node];
}

export function shareOf({ rate, totalRate }: Susceptibility, node: number): number {
  return totalRate > 0 ? rate[node] / totalRate : 0;
}

/** From 1. Sites with equal rates have equal ranks. */
export function rankOf({ ranked, rate }: Susceptibility, node: number): number {
  return ranked.findIndex((site) => rate[site] <= rate[node]) + 1;
}

export interface Figures<Value> {
  readonly probability: Value;
  readonly observability: Value;
  readonly susceptibility: Value;
}

export function figuresOf(result: Susceptibility, node: number): Figures<number> {
  const { vectors } = result.sampling;
  return {
    probability: result.ones[node] / vectors,
    observability: result.flips[node] / vectors,
    susceptibility: shareOf(result, node),
  };
}

/** Nothing for exact figures. A share's interval allows for the error in the other sites' rates too. */
export function intervalsOf(result: Susceptibility, node: number): Figures<Interval> | undefined {
  const { exact, vectors } = result.sampling;
  if (exact) return undefined;
  const [hits, trials] = [hitsOf(result, node), result.harms?.runs ?? vectors];
  const [least, most] = proportionInterval(hits, trials);
  const others = result.totalRate - result.rate[node];
  const othersMargin = result.totalMargin - countMargin(hits, trials) * result.weights[node];
  const shareAt = (seen: number, othersRate: number): number => {
    const rate = seen * trials * result.weights[node];
    return rate > 0 ? rate / (Math.max(0, othersRate) + rate) : 0;
  };
  return {
    probability: proportionInterval(result.ones[node], vectors),
    observability: proportionInterval(result.flips[node], vectors),
    susceptibility: [shareAt(least, others + othersMargin), shareAt(most, others - othersMargin)],
  };
}

const DOMINANT_SHARE = 0.02;
const DOMINANT_OVER_MEAN = 2.5;
const MAX_DOMINANT = 5;

/** The few sites whose share is both large and far above the mean. */
export function dominantSites(result: Susceptibility): number[] {
  const least = Math.max(DOMINANT_SHARE, DOMINANT_OVER_MEAN / result.ranked.length);
  return Array.from(result.ranked.subarray(0, MAX_DOMINANT)).filter((node) => shareOf(result, node) >= least);
}
