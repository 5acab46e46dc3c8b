import { planOf } from '../../engines/lanes/plan.ts';
import type { Task, Work } from '../../engines/work.ts';
import type { Graph, Netlist } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import type { Workload } from '../../netlist/workload.ts';
import { DEFAULT_SEED } from '../sampling.ts';
import { type AlarmOptions, watchedIn } from './alarm.ts';
import { type FaultKind, faultsOf } from './faults.ts';
import { OUTCOMES } from './follow.ts';
import { timingOf } from './moments.ts';
import { type Campaign, followRuns, type Round, shareRuns } from './runs.ts';

export const DEFAULT_RUNS = 300;
export const DEFAULT_CYCLES = 1000;
/** Counts are kept in 32 bits. */
export const MOST_RUNS = 2 ** 30;
export const MOST_CYCLES = 2 ** 22;

export interface CampaignOptions extends AlarmOptions {
  readonly faults?: FaultKind;
  readonly burst?: number;
  /** For each fault. */
  readonly runs?: number | 'all';
  readonly cycles?: number;
  readonly latency?: number;
  readonly seed?: number;
  readonly workload?: Workload;
}

/** What some runs came to. Tallies of different runs add up, in any order. */
export interface Tally {
  readonly runs: number;
  /** For each fault, the number of each of `OUTCOMES`. */
  readonly counts: Uint32Array;
  /** For each fault, the first run in which it failed, or `NO_RUN`. */
  readonly firstFailure: Uint32Array;
  /** The first in which the alarm was up with no fault. */
  readonly firstFalseAlarm: number;
}

export const NO_RUN = 2 ** 32 - 1;

export function campaignOf(netlist: Netlist, options: CampaignOptions): Campaign {
  const { faults: kind = 'seu', burst = 1, runs = DEFAULT_RUNS, cycles = DEFAULT_CYCLES, latency = 0 } = options;
  if (burst > 1 && kind !== 'seu') throw new Refusal(`--burst is for --faults seu, not ${kind}`);
  if (latency > 0 && options.alarm === undefined)
    throw new Refusal('--latency is that of an alarm, so it needs --alarm');
  const faults = faultsOf(netlist, kind, burst);
  if (faults.length === 0)
    throw new Refusal(
      `'${netlist.name}' has no ${kind === 'seu' ? 'flip-flops to upset; --faults set strikes its gates' : 'gates'}`,
    );
  const { graph, outputs, raised } = watchedIn(netlist, options);
  const plan = planOf(graph, raised === undefined ? outputs : [...outputs, raised], kind !== 'seu');
  return {
    netlist,
    faults,
    rules: { plan, outputs: outputs.length, horizon: cycles, latency },
    timing: timingOf(netlist, runs, options.seed ?? DEFAULT_SEED, options.workload),
  };
}

/** Every `of`th run from `first` on. Without them, all. */
export async function runCampaign(campaign: Campaign<Graph>, work: Work, first = 0, of = 1): Promise<Tally> {
  let total = emptyTally(campaign.faults.length);
  for await (const tally of shareRuns(campaignTask, campaign, work, first, of)) total = added(total, tally);
  return total;
}

export const campaignTask: Task<Round, Tally> = {
  name: 'campaign',
  run(round, claim) {
    const { counts, firstFailure } = emptyTally(round.faults.length);
    let [done, firstFalseAlarm] = [0, NO_RUN];
    followRuns(round, claim, (run) => {
      done++;
      return {
        ended(fault, outcome) {
          counts[OUTCOMES.length * fault + OUTCOMES.indexOf(outcome)]++;
          if (outcome === 'failed') firstFailure[fault] = Math.min(firstFailure[fault], run);
        },
        falseAlarm: () => (firstFalseAlarm = Math.min(firstFalseAlarm, run)),
      };
    });
    return { runs: done, counts, firstFailure, firstFalseAlarm };
  },
};

export function added(a: Tally, b: Tally): Tally {
  return {
    runs: a.runs + b.runs,
    counts: a.counts.map((count, at) => count + b.counts[at]),
    firstFailure: a.firstFailure.map((run, at) => Math.min(run, b.firstFailure[at])),
    firstFalseAlarm: Math.min(a.firstFalseAlarm, b.firstFalseAlarm),
  };
}

function emptyTally(faults: number): Tally {
  const firstFailure = new Uint32Array(faults).fill(NO_RUN);
  return { runs: 0, counts: new Uint32Array(OUTCOMES.length * faults), firstFailure, firstFalseAlarm: NO_RUN };
}
