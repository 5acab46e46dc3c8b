import type { Work } from '../../engines/work.ts';
import type { Graph } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { GROUPS, type Harms, measureHarms, type Trial, upsetTrial } from '../campaign/harm.ts';
import { type Interval, proportionInterval, ratioInterval, sum } from '../intervals.ts';
import { chooseStimulus, type Sampling, samplingOf, type SamplingOptions } from '../sampling.ts';
import { flipFlopRate, longestDelay, periodOf, pinDelays, type Technology } from '../technology.ts';
import { ListTable } from './lists.ts';
import { DELAYS } from './paths.ts';
import { type TransientJob, type TransientSums, transientTask } from './transients.ts';
import type { UpsetSet } from './upset-table.ts';

export const FIT_VECTORS = 10_000;
export const FIT_STEP = 10;
export const MOST_CHARGE = 150;
const MOST_STEPS = 2 ** 20;
/** Each piece builds its tables anew, so there are no more pieces than an interval needs. */
const PIECES = 8;
/** Unless the vectors are given, a few are tried first, and they stop at about so many steps of work. */
const TRIAL_VECTORS = 8;
const MOST_WORK = 2e9;
const FEWEST_VECTORS = 64;
const MOST_SETS_SIMULATED = 4000;

export interface FitOptions extends SamplingOptions, Pick<Trial, 'runs' | 'cycles' | 'alarm'> {
  readonly technology: Technology;
  readonly step?: number;
  readonly mostCharge?: number;
  /** Transients in gates are left out. */
  readonly countsOnlyUpsets?: boolean;
  /** Every upset is taken for a failure. */
  readonly isUnmasked?: boolean;
  /** Upsets of several flip-flops are followed too, and not all taken for failures. */
  readonly simulatesSets?: boolean;
}

/** All rates are in FIT. */
export interface Fit {
  readonly period: number;
  /** Absent if transients are left out. */
  readonly sampling?: Sampling;
  /** The campaign behind `chances`. */
  readonly campaign?: Harms;
  /** By node: the transients there that are captured, and those that are failures. */
  readonly captured: Float64Array;
  readonly failing: Float64Array;
  /** Highest rate first. If there are too many, the rare ones are a sample that has the rate of them all. */
  readonly sets: readonly UpsetSet[];
  readonly areSetsSampled: boolean;
  /** By endpoint: the strikes on the flip-flop itself, and how often its upset alone is a failure. */
  readonly direct: Float64Array;
  readonly chances: Float64Array;
  readonly total: number;
  /** Absent if nothing is sampled. */
  readonly interval?: Interval;
}

/** The failure rate after logical, timing, electrical and system masking. An output captures as a flip-flop does, and that is a failure. */
export async function measureFit(graph: Graph, options: FitOptions, work: Work): Promise<Fit> {
  const { technology, step = FIT_STEP, mostCharge = MOST_CHARGE, isUnmasked, alarm } = options;
  const { outputs, flipFlops } = graph;
  const period = periodOf(graph, technology);
  const grid = { step, steps: Math.round(period / step), mostCharge };
  if (grid.steps < 1 || grid.steps > MOST_STEPS)
    throw new Refusal(`a period of ${period} ps must hold 1 to ${MOST_STEPS} steps of ${step} ps; give another --step`);
  // Each delay is rounded, by at most as much again.
  if ((2 * longestDelay(graph, pinDelays(graph, technology))) / step >= DELAYS)
    throw new Refusal(`the longest path has too many steps of ${step} ps; give a larger --step`);
  work.step('Injecting upsets');
  const campaign =
    isUnmasked || flipFlops.length === 0
      ? undefined
      : await measureHarms(upsetTrial(graph, { ...options, numbers: undefined }), work);
  const alarms = alarm?.nodes.map((node) => outputs.indexOf(node)) ?? [];
  const chances = Float64Array.from([
    ...outputs.map((node) => Number(!alarm?.nodes.includes(node))),
    ...flipFlops.map(({ node }) => campaign?.mean[node] ?? 1),
  ]);
  const direct = chances.map((_, endpoint) => (endpoint < outputs.length ? 0 : flipFlopRate(technology)));

  let [sampling, pieces]: [Sampling | undefined, TransientSums[]] = [undefined, []];
  let setChances = new Map<string, number>();
  if (!options.countsOnlyUpsets) {
    const jobFor = (vectors?: number | 'all'): TransientJob => {
      const stimulus = chooseStimulus(graph, { ...options, vectors });
      return {
        graph,
        stimulus,
        technology,
        grid,
        vectors: stimulus.vectors,
        pieceVectors: Math.ceil(stimulus.vectors / PIECES),
        chances: { alone: chances, together: setChances, alarms },
      };
    };
    work.step('Following transients');
    const vectors = options.vectors ?? (await affordableVectors(jobFor(FIT_VECTORS), work));
    pieces = await trace(jobFor(vectors), work);
    sampling = samplingOf(graph, jobFor(vectors).stimulus);
    if (options.simulatesSets && campaign) {
      work.step('Injecting upsets of several flip-flops');
      setChances = await chancesOfSets(graph, setsIn(pieces), { ...options, runs: campaign.runs }, work);
      work.step('Following transients again');
      pieces = await trace(jobFor(vectors), work);
    }
  }
  const vectors = sampling?.vectors ?? 1;
  const [captured, failing] = (['captured', 'failing'] as const).map((field) =>
    Float64Array.from(graph.kind, (_, node) => sum(pieces.map((piece) => piece[field][node])) / vectors),
  );
  const sets = setsIn(pieces).map((set) => ({ ...set, rate: set.rate / vectors }));
  const areSetsSampled = pieces.some((piece) => piece.areSetsSampled);
  const total = sum(Array.from(failing)) + sum(Array.from(direct, (rate, endpoint) => rate * chances[endpoint]));
  const fit = { period, sampling, campaign, captured, failing, sets, areSetsSampled, direct, chances, total };
  return { ...fit, interval: intervalOf(graph, fit, pieces) };
}

async function trace(job: TransientJob, work: Work): Promise<TransientSums[]> {
  const pieces = Math.ceil(job.vectors / job.pieceVectors);
  const threads = Math.ceil((job.vectors * job.graph.size) / 1e7);
  return (await work.share(transientTask, job, { pieces, threads })).flat().sort((a, b) => a.piece - b.piece);
}

/** In a multiplier nearly every gate has thousands of sensitised paths of its own. */
async function affordableVectors(job: TransientJob, work: Work): Promise<number> {
  const vectors = Math.min(TRIAL_VECTORS, job.vectors);
  const [{ work: steps }] = await trace({ ...job, vectors, pieceVectors: vectors }, work);
  return Math.min(FIT_VECTORS, Math.max(FEWEST_VECTORS, Math.floor((MOST_WORK * vectors) / steps)));
}

/** Highest rate first. */
function setsIn(pieces: readonly TransientSums[]): UpsetSet[] {
  const [table, merged]: [ListTable, UpsetSet[]] = [new ListTable(), []];
  for (const set of pieces.flatMap(({ sets }) => sets)) {
    const index = table.indexOf(set.endpoints as number[]);
    merged[index] = { ...set, rate: set.rate + (merged.at(index)?.rate ?? 0) };
  }
  return merged.sort((a, b) => b.rate - a.rate);
}

/** For the most frequent sets that hold only flip-flops. */
async function chancesOfSets(
  graph: Graph,
  all: readonly Pick<UpsetSet, 'endpoints'>[],
  trial: Trial,
  work: Work,
): Promise<Map<string, number>> {
  const { outputs, flipFlops } = graph;
  const sets = all
    .filter(({ endpoints }) => endpoints.length > 1 && endpoints[0] >= outputs.length)
    .slice(0, MOST_SETS_SIMULATED);
  const faults = sets.map(({ endpoints }, site) => ({
    site,
    nodes: endpoints.map((at) => flipFlops[at - outputs.length].node),
    value: 'flipped' as const,
  }));
  const { mean } = await measureHarms(
    { ...upsetTrial(graph, { ...trial, numbers: undefined }), faults },
    work,
    sets.length,
  );
  return new Map(sets.map(({ endpoints }, at) => [endpoints.join(), mean[at]]));
}

/** By endpoint, the rate at which it is upset alone: by a strike on itself, or by a transient. */
export function singleRates({ direct, sets }: Pick<Fit, 'direct' | 'sets'>): Float64Array {
  const rates = direct.slice();
  for (const { endpoints, rate } of sets) if (endpoints.length === 1) rates[endpoints[0]] += rate;
  return rates;
}

/** The margins of the vectors and of the campaign, added. */
function intervalOf(
  { outputs, flipFlops }: Graph,
  fit: Omit<Fit, 'interval'>,
  pieces: readonly TransientSums[],
): Interval | undefined {
  const { sampling, campaign, total } = fit;
  const isSampled = sampling?.exact === false && pieces.length > 1;
  if (!isSampled && !campaign) return undefined;
  const marginOf = (sums: readonly number[], counts: readonly number[]): number =>
    ratioInterval(sums, counts)[1] - sum(sums) / sum(counts);
  const byVectors = isSampled
    ? marginOf(
        pieces.map(({ failing }) => sum(Array.from(failing))),
        pieces.map(({ vectors }) => vectors),
      )
    : 0;
  const rates = singleRates(fit).subarray(outputs.length);
  const groups = campaign?.groups.map((harms) => sum(flipFlops.map(({ node }, at) => rates[at] * harms[node]))) ?? [];
  const runs = campaign?.runs ?? 0;
  const byRuns = !campaign
    ? 0
    : sum(groups) > 0 && runs >= GROUPS
      ? marginOf(
          groups,
          groups.map((_, group) => Math.ceil((runs - group) / GROUPS)),
        )
      : sum(Array.from(rates)) * proportionInterval(0, runs)[1];
  return [Math.max(0, total - byVectors - byRuns), total + byVectors + byRuns];
}
