import { OPERATION_WORDS } from '../../engines/lanes/plan.ts';
import { type Claim, claimed, type Task, type Work } from '../../engines/work.ts';
import type { Graph, Netlist } from '../../netlist/netlist.ts';
import type { Fault } from './faults.ts';
import { BATCH, Follower, type Observer, type Rules } from './follow.ts';
import { checkpointsOf, type Moment, randomMoment, stateAt, type Timing } from './moments.ts';

/** A thread takes about as long to start as this many operations take for one cycle. */
const OPERATIONS_PER_THREAD = 2e7;
/** Checkpoints are made for so many runs at a time, which bounds their memory. */
const RUNS_PER_ROUND = 32_768;

/** Each run strikes each fault once, in a copy of its own, at the run's moment. */
export interface Campaign<Design extends Graph = Netlist> {
  readonly netlist: Design;
  readonly faults: readonly Fault[];
  readonly rules: Rules;
  readonly timing: Timing;
}

/** Some runs of a campaign, for threads to share. */
export interface Round extends Omit<Campaign, 'netlist'> {
  readonly runs: Uint32Array;
  /** For each of them, under a trace. */
  readonly states: readonly Uint32Array[];
}

/** The most that one run costs, in operations for one cycle. */
export function operationsPerRun({ faults, rules }: Pick<Campaign, 'faults' | 'rules'>): number {
  return Math.ceil(faults.length / BATCH) * rules.horizon * (rules.plan.operations.length / OPERATION_WORDS);
}

/** Gives what each thread makes of its part of every `of`th run from `first` on. */
export async function* shareRuns<Output>(
  task: Task<Round, Output>,
  { netlist, ...campaign }: Campaign<Graph>,
  work: Work,
  first = 0,
  of = 1,
): AsyncGenerator<Output> {
  const { timing } = campaign;
  const count = Math.ceil((timing.runs - first) / of);
  for (let done = 0; done < count; done += RUNS_PER_ROUND) {
    const runs = Uint32Array.from(
      { length: Math.min(RUNS_PER_ROUND, count - done) },
      (_, at) => first + (done + at) * of,
    );
    const states =
      timing.type === 'traced'
        ? checkpointsOf(
            netlist,
            timing.trace,
            runs.map((run) => timing.cycles[run]),
          )
        : [];
    const threads = Math.ceil((runs.length * operationsPerRun(campaign)) / OPERATIONS_PER_THREAD);
    yield* await work.share(task, { ...campaign, runs, states }, { pieces: runs.length, threads });
  }
}

/** Follows each fault in the runs that this thread claims. `observe` gets the fault-free state in which they strike. */
export function followRuns(
  { faults, rules, timing, runs, states }: Round,
  claim: Claim,
  observe: (run: number, state: Uint32Array) => Observer,
): void {
  const follower = new Follower(
    rules,
    faults.reduce((most, { nodes }) => Math.max(most, nodes.length), 1),
  );
  for (const piece of claimed(claim)) {
    const run = runs[piece];
    const moment: Moment =
      timing.type === 'random'
        ? randomMoment(timing, rules.plan.inputs, run, rules.horizon + rules.latency)
        : { drive: timing.trace, state: states[piece], from: timing.cycles[run], cycle: timing.cycles[run] };
    const strike = { ...moment, state: stateAt(follower.lanes, moment) };
    const observer = observe(run, strike.state);
    for (let first = 0; first < faults.length; first += BATCH) {
      follower.follow(faults.slice(first, first + BATCH), strike, {
        ...observer,
        ended: (fault, outcome, cycle, harm) => observer.ended(first + fault, outcome, cycle, harm),
      });
    }
  }
}
