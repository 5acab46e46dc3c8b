import { lowestBit } from '../../engines/bits.ts';
import { type Drive, LANE_GRAIN, LANES, Lanes, type Patch } from '../../engines/lanes/lanes.ts';
import type { Plan } from '../../engines/lanes/plan.ts';
import { Cycle } from '../../netlist/workload.ts';
import type { NumberOutput } from '../numbers.ts';
import type { Fault } from './faults.ts';
import { Magnitudes } from './magnitude.ts';

/** How a run ends. `failed` is a wrong output with no alarm in time; a `latent` fault is still in the state at the end. */
export const OUTCOMES = ['failed', 'masked', 'latent', 'detected'] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** Faults are followed this many at a time, beside the run that has none. */
export const BATCH = LANES - 1;
/** A lane that has come back to the fault-free state stays there, so it is looked for ever more seldom. */
const nextLookAfter = (passed: number): number => passed + 1 + (passed >> 3);

/** What every run of a campaign has in common. */
export interface Rules {
  /** Its watched nets are the outputs, and then the alarm if there is one. */
  readonly plan: Plan;
  readonly outputs: number;
  /** The cycles for which a fault is followed, its own included. */
  readonly horizon: number;
  /** An alarm is in time until so many cycles after the first wrong output. */
  readonly latency: number;
  /** With these, a failure counts for the relative error in its first wrong cycle. */
  readonly numbers?: readonly NumberOutput[];
}

export interface Strike {
  readonly drive: Drive;
  readonly cycle: number;
  readonly state: Uint32Array;
}

export interface Observer {
  /** `fault` is an index into those given. `harm` is what a failure counts for. */
  ended(fault: number, outcome: Outcome, cycle: number, harm: number): void;
  /** The alarm is up with no fault. */
  falseAlarm?(cycle: number): void;
}

/** Follows faults, one in each lane. A lane is retired once its outcome is known, and the rest move together. */
export class Follower {
  readonly lanes: Lanes;
  /** By lane. */
  private readonly faultIn = new Int32Array(LANES);
  private readonly live = new Int32Array(LANES / 32);
  /** For each of the last cycles, oldest first, the lanes whose outputs went wrong then. */
  private awaitingAlarm: Int32Array[] = [];
  private readonly magnitudes?: Magnitudes;
  private alive = 0;
  private width = 0;

  /** No fault strikes more than `widest` nodes. */
  constructor(
    private readonly rules: Rules,
    widest: number,
  ) {
    this.lanes = new Lanes(rules.plan, rules.outputs, widest * BATCH);
    this.magnitudes =
      rules.numbers && new Magnitudes(this.lanes, rules.plan.watched.subarray(0, rules.outputs), rules.numbers);
  }

  /** Up to `BATCH` faults, which are all flips or all stuck. */
  follow(faults: readonly Fault[], { drive, cycle: first, state }: Strike, observer: Observer): void {
    const { lanes, live, rules } = this;
    const isStuck = faults[0].value !== 'flipped';
    this.start(faults, state);
    let cycle = first;
    const retire = (index: number, word: number, outcome: Outcome): void => {
      for (let rest = word & live[index]; rest !== 0; rest &= rest - 1, this.alive--) {
        const lane = 32 * index + lowestBit(rest);
        observer.ended(this.faultIn[lane], outcome, cycle, this.magnitudes?.errors[lane] ?? 1);
      }
      live[index] &= ~word;
    };
    const retireSettled = (): void => {
      const differs = lanes.differences('state');
      for (let index = 0; index < this.width / 32; index++)
        retire(index, ~differs[index] & ~this.waiting(index), 'masked');
    };
    const hasCycle = (): boolean => cycle < drive.kinds.length && (drive.kinds[cycle] as Cycle) !== Cycle.Restart;
    let [passed, nextLook] = [0, 1];
    // Past the horizon, only the lanes that wait for an alarm go on.
    for (; this.alive > 0 && hasCycle(); cycle++) {
      if (!lanes.settle(drive, cycle)) continue;
      this.judgeOutputs(retire, () => observer.falseAlarm?.(cycle));
      lanes.clock(drive, cycle);
      if (++passed === 1 && !isStuck) lanes.setPatches([]);
      const isLast = passed === rules.horizon;
      if (isLast || (!isStuck && passed === nextLook)) {
        retireSettled();
        nextLook = nextLookAfter(passed);
      }
      for (let index = 0; isLast && index < this.width / 32; index++) retire(index, ~this.waiting(index), 'latent');
      if (this.alive + 1 <= this.width - LANE_GRAIN && this.awaitingAlarm.length === 0) {
        this.closeRanks();
        if (isStuck) this.patch(faults);
      }
    }
    cycle--;
    if (this.alive > 0) retireSettled();
    for (let index = 0; index < this.width / 32; index++) {
      retire(index, this.waiting(index), 'failed');
      retire(index, ~0, 'latent');
    }
  }

  private start(faults: readonly Fault[], state: Uint32Array): void {
    this.live.fill(0);
    for (let lane = 1; lane <= faults.length; lane++) {
      this.faultIn[lane] = lane - 1;
      this.live[lane >> 5] |= 1 << lane;
    }
    [this.alive, this.awaitingAlarm] = [faults.length, []];
    this.narrow();
    this.lanes.load(state);
    this.patch(faults);
  }

  private judgeOutputs(retire: (index: number, word: number, outcome: Outcome) => void, falseAlarm: () => void): void {
    const { lanes, live, awaitingAlarm } = this;
    const { plan, outputs, latency } = this.rules;
    const alarm = plan.watched.at(outputs);
    if (alarm !== undefined && lanes.bit(alarm, 0)) falseAlarm();
    else if (alarm !== undefined)
      for (let index = 0; index < this.width / 32; index++) retire(index, lanes.word(alarm, index), 'detected');
    let late: Int32Array | undefined = lanes.differences('outputs');
    for (let index = 0; this.magnitudes && index < this.width / 32; index++) {
      const firstWrong = late[index] & live[index] & ~this.waiting(index);
      if (firstWrong !== 0) this.magnitudes.measure(index, firstWrong);
    }
    if (latency > 0) {
      awaitingAlarm.push(late.map((word, index) => word & live[index]));
      late = awaitingAlarm.length > latency ? awaitingAlarm.shift() : undefined;
    }
    for (let index = 0; late && index < this.width / 32; index++) retire(index, late[index], 'failed');
    if (awaitingAlarm.every((words) => words.every((word, index) => (word & live[index]) === 0)))
      awaitingAlarm.length = 0;
  }

  private waiting(index: number): number {
    return this.awaitingAlarm.reduce((all, words) => all | words[index], 0);
  }

  private patch(faults: readonly Fault[]): void {
    const { readyAfter } = this.rules.plan;
    const patches: Patch[] = [];
    for (let lane = 1; lane < this.width; lane++) {
      if (!this.isLive(lane)) continue;
      const { nodes, value } = faults[this.faultIn[lane]];
      for (const node of nodes) patches.push({ node, lane, value });
    }
    this.lanes.setPatches(patches.sort((a, b) => readyAfter[a.node] - readyAfter[b.node]));
  }

  /** The live lanes at the top take the places of retired ones. */
  private closeRanks(): void {
    const { live, faultIn } = this;
    const moves: [number, number][] = [];
    for (let [from, to] = [this.alive + 1, 1]; from < this.width; from++) {
      if (!this.isLive(from)) continue;
      while (this.isLive(to)) to++;
      moves.push([from, to]);
      faultIn[to] = faultIn[from];
      live[to >> 5] |= 1 << to;
      live[from >> 5] &= ~(1 << from);
    }
    this.lanes.move(moves);
    this.narrow();
  }

  private narrow(): void {
    this.width = Math.ceil((this.alive + 1) / LANE_GRAIN) * LANE_GRAIN;
    this.lanes.use(this.width);
  }

  private isLive(lane: number): boolean {
    return ((this.live[lane >> 5] >>> lane) & 1) === 1;
  }
}
