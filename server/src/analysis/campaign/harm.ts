import { planOf } from '../../engines/lanes/plan.ts';
import type { Task, Work } from '../../engines/work.ts';
import { isConstant, Kind } from '../../netlist/kind.ts';
import { type Graph, kindOf } from '../../netlist/netlist.ts';
import type { Workload } from '../../netlist/workload.ts';
import type { AlarmOutputs } from '../failure-rate.ts';
import type { NumberOutput } from '../numbers.ts';
import { DEFAULT_SEED } from '../sampling.ts';
import { watchedBeside } from './alarm.ts';
import { DEFAULT_CYCLES, DEFAULT_RUNS } from './campaign.ts';
import { timingOf } from './moments.ts';
import { type Campaign, followRuns, operationsPerRun, type Round, shareRuns } from './runs.ts';

// The campaigns that other analyses run for themselves.

/** Runs are summed in so many groups, whose spread gives the interval of a ratio. */
export const GROUPS = 8;
/** Each harm is rounded up to this many parts, so that sums are exact in any order. */
const HARM_GRAIN = 2 ** 30;
/** Unless the runs are given, they stop at about so many operations: some seconds at worst. */
const OPERATIONS = 2e9;
const FEWEST_RUNS = 32;

export interface Trial {
  readonly seed?: number;
  readonly workload?: Workload;
  readonly numbers?: readonly NumberOutput[];
  readonly alarm?: AlarmOutputs;
  readonly cycles?: number;
  readonly runs?: number;
  /** For a design that is small enough. */
  readonly mostRuns?: number;
}

/** Flips each of `sites`. */
export function trialOf(graph: Graph, sites: readonly number[], trial: Trial): Campaign<Graph> {
  const { seed = DEFAULT_SEED, workload, numbers, alarm, cycles = DEFAULT_CYCLES, mostRuns = DEFAULT_RUNS } = trial;
  const struck = sites.filter((site) => !isConstant(kindOf(graph, site)));
  const faults = struck.map((site) => ({ site, nodes: [site], value: 'flipped' as const }));
  const { graph: watched, outputs, raised } = watchedBeside(graph, alarm);
  const strikesGates = struck.some((site) => kindOf(graph, site) !== Kind.FlipFlop);
  const plan = planOf(watched, raised === undefined ? outputs : [...outputs, raised], strikesGates);
  const rules = { plan, outputs: outputs.length, horizon: cycles, latency: alarm?.latency ?? 0, numbers };
  const affordable = Math.max(FEWEST_RUNS, Math.floor(OPERATIONS / operationsPerRun({ faults, rules })));
  return {
    netlist: graph,
    faults,
    rules,
    timing: timingOf(graph, trial.runs ?? Math.min(mostRuns, affordable), seed, workload),
  };
}

export interface Harms {
  readonly runs: number;
  readonly cycles: number;
  /** For each of `GROUPS`, by node, what its silent failures add up to. Without numbers, each counts for 1. */
  readonly groups: readonly Float64Array[];
  /** By node, the mean over the runs. For a flip-flop without numbers, that is its vulnerability. */
  readonly mean: Float64Array;
  /** By node, the share of the runs that end with the fault still in the state. */
  readonly latent: Float64Array;
}

/** For each fault, its harm in each group, and then the count of latent runs. */
export const harmTask: Task<Round, Float64Array> = {
  name: 'harm',
  run(round, claim) {
    const sums = new Float64Array((GROUPS + 1) * round.faults.length);
    followRuns(round, claim, (run) => ({
      ended(fault, outcome, _cycle, harm) {
        if (outcome === 'failed')
          sums[(GROUPS + 1) * fault + (run % GROUPS)] += Math.ceil(harm * HARM_GRAIN) / HARM_GRAIN;
        if (outcome === 'latent') sums[(GROUPS + 1) * fault + GROUPS]++;
      },
    }));
    return sums;
  },
};

/** Each fault's site is below `sites`. */
export async function measureHarms(
  campaign: Campaign<Graph>,
  work: Work,
  sites = campaign.netlist.size,
): Promise<Harms> {
  const { faults, timing, rules } = campaign;
  const columns = Array.from({ length: GROUPS + 1 }, () => new Float64Array(sites));
  if (faults.length > 0)
    for await (const sums of shareRuns(harmTask, campaign, work))
      sums.forEach((value, at) => (columns[at % (GROUPS + 1)][faults[Math.floor(at / (GROUPS + 1))].site] += value));
  const groups = columns.slice(0, GROUPS);
  return {
    runs: timing.runs,
    cycles: rules.horizon,
    groups,
    mean: groups[0].map((_, node) => groups.reduce((total, group) => total + group[node], 0) / timing.runs),
    latent: columns[GROUPS].map((count) => count / timing.runs),
  };
}

export function upsetTrial(graph: Graph, trial: Trial): Campaign<Graph> {
  return trialOf(
    graph,
    graph.flipFlops.map(({ node }) => node),
    trial,
  );
}
