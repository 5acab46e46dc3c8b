import { planOf } from '../../engines/lanes/plan.ts';
import { claimed, type Task, type Work } from '../../engines/work.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import type { Workload } from '../../netlist/workload.ts';
import { DEFAULT_SEED } from '../sampling.ts';
import { type AlarmOptions, watchedIn } from './alarm.ts';
import { type Fault, type FaultKind, faultsOf } from './faults.ts';
import { BATCH, Follower, OUTCOMES, type Rules } from './follow.ts';
import { checkpointsOf, type Moment, randomMoment, stateAt, type Timing, timingOf } from './moments.ts';

export const DEFAULT_RUNS = 300;
export const DEFAULT_CYCLES = 1000;
/** A thread takes about as long to start as this many operations take for one cycle. */
const OPERATIONS_PER_THREAD = 2e7;
/** Checkpoints are made for so many runs at a time, which bounds their memory. */
const RUNS_PER_ROUND = 32_768;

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

/** Each run strikes each fault once, in a copy of its own, at the run's moment. */
export interface Campaign {
  readonly netlist: Netlist;
  readonly faults: readonly Fault[];
  readonly rules: Rules;
  readonly timing: Timing;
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
export async function runCampaign(campaign: Campaign, work: Work, first = 0, of = 1): Promise<Tally> {
  const { netlist, faults, rules, timing } = campaign;
  const all = Uint32Array.from({ length: Math.ceil((timing.runs - first) / of) }, (_, at) => first + at * of);
  const batches = Math.ceil(faults.length / BATCH);
  let total = emptyTally(faults.length);
  for (let done = 0; done < all.length; done += RUNS_PER_ROUND) {
    const runs = all.slice(done, done + RUNS_PER_ROUND);
    const states =
      timing.type === 'traced'
        ? checkpointsOf(
            netlist,
            timing.trace,
            runs.map((run) => timing.cycles[run]),
          )
        : [];
    const operations = runs.length * batches * rules.horizon * (rules.plan.operations.length / 4);
    const shares = { pieces: runs.length, threads: Math.ceil(operations / OPERATIONS_PER_THREAD) };
    total = [total, ...(await work.share(campaignTask, { faults, rules, timing, runs, states }, shares))].reduce(added);
  }
  return total;
}

interface Round extends Omit<Campaign, 'netlist'> {
  readonly runs: Uint32Array;
  /** For each of them, under a trace. */
  readonly states: readonly Uint32Array[];
}

export const campaignTask: Task<Round, Tally> = {
  name: 'campaign',
  run({ faults, rules, timing, runs, states }, claim) {
    const follower = new Follower(
      rules,
      faults.reduce((most, { nodes }) => Math.max(most, nodes.length), 1),
    );
    const { counts, firstFailure } = emptyTally(faults.length);
    let [done, firstFalseAlarm] = [0, NO_RUN];
    for (const piece of claimed(claim)) {
      const run = runs[piece];
      const moment: Moment =
        timing.type === 'random'
          ? randomMoment(timing, rules.plan.inputs, run, rules.horizon + rules.latency)
          : { drive: timing.trace, state: states[piece], from: timing.cycles[run], cycle: timing.cycles[run] };
      const strike = { ...moment, state: stateAt(follower.lanes, moment) };
      for (let first = 0; first < faults.length; first += BATCH) {
        follower.follow(faults.slice(first, first + BATCH), strike, {
          ended(fault, outcome) {
            counts[OUTCOMES.length * (first + fault) + OUTCOMES.indexOf(outcome)]++;
            if (outcome === 'failed') firstFailure[first + fault] = Math.min(firstFailure[first + fault], run);
          },
          falseAlarm: () => (firstFalseAlarm = Math.min(firstFalseAlarm, run)),
        });
      }
      done++;
    }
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
