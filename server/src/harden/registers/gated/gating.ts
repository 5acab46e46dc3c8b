import { GROUPS, type Trial, upsetTrial } from '../../../analysis/campaign/harm.ts';
import { proportionInterval, ratioInterval, sum } from '../../../analysis/intervals.ts';
import { type Witnesses, witnessRuns } from '../../../analysis/campaign/witness.ts';
import { onesIn } from '../../../engines/bits.ts';
import type { Work } from '../../../engines/work.ts';
import type { Netlist } from '../../../netlist/netlist.ts';
import { Refusal } from '../../../netlist/problem.ts';
import type { Ratio } from '../../residual.ts';
import type { Choice, Unit } from '../workshop.ts';
import { COSTS, powerOf, type Problem, problemOf, truthOf } from './pairings.ts';
import { type Solution, solveAlwaysOn, solveGated } from './solve.ts';

/** Many predicates are tried, so they need more runs than a ranking does. */
const MOST_RUNS = 4096;
const CURVE_POWERS = [0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1];

/** Power is a share of that of every flip-flop hardened and always on. A gain is the share of failures removed. */
export interface GatingPoint {
  readonly budget: number;
  /** On the runs that it was chosen by. */
  readonly trained: { readonly power: number; readonly gain: number };
  /** On fresh runs. */
  readonly power: number;
  readonly gain: Ratio;
  readonly alwaysOn: Ratio;
}

export interface Gating extends GatingPoint {
  readonly curve: readonly GatingPoint[];
  readonly runs: number;
  readonly cycles: number;
}

/** Chooses which units get a switchable cell, and what enables each. */
export class Gater {
  private constructor(
    private readonly units: readonly Unit[],
    private readonly problem: Problem,
    private readonly trained: Witnesses,
    private readonly fresh: Witnesses,
    private readonly cycles: number,
  ) {}

  static async of(
    netlist: Netlist,
    units: readonly Unit[],
    [trial, again]: readonly Trial[],
    bonus: number,
    work: Work,
  ): Promise<Gater> {
    work.step('Injecting upsets');
    const campaign = upsetTrial(netlist, { ...trial, mostRuns: MOST_RUNS });
    const trained = await witnessRuns(campaign, work);
    const fresh = await witnessRuns(upsetTrial(netlist, { ...again, runs: trained.runs }), work);
    if ([trained, fresh].some(({ failures }) => ![...failures.values()].some((runs) => runs.some(Boolean))))
      throw new Refusal('no upset was seen to make an output wrong, so there is nothing to gate');
    work.step('Trying enables');
    return new Gater(units, problemOf(trained, units, bonus), trained, fresh, campaign.rules.horizon);
  }

  choose(budget: number): Choice[] {
    return this.choicesOf(solveGated(this.problem, budget * this.fullPower));
  }

  /** The least power, to a part in 256, that leaves no more than a share of the failures. */
  budgetFor(left: number): number {
    let [low, high] = [0, 1];
    while (high - low > 1 / 256) {
      const middle = (low + high) / 2;
      if (1 - this.gainOn(this.trained, this.choose(middle)).value <= left) high = middle;
      else low = middle;
    }
    return high;
  }

  report(budget: number, choices: readonly Choice[]): Gating {
    const curve = CURVE_POWERS.map((power) => this.pointOf(power, power === budget ? choices : this.choose(power)));
    return { ...this.pointOf(budget, choices), curve, runs: this.trained.runs, cycles: this.cycles };
  }

  /** The share of the fresh runs in which an enable holds. */
  dutyOf({ enable = [] }: Choice, witnesses = this.fresh): number {
    return sum(Array.from(truthOf(witnesses, enable), onesIn)) / witnesses.runs;
  }

  private get fullPower(): number {
    return COSTS.on * this.trained.values.size;
  }

  private pointOf(budget: number, choices: readonly Choice[]): GatingPoint {
    const { trained, fresh } = this;
    const ands = new Set(choices.flatMap(({ enable = [] }) => (enable.length > 1 ? [JSON.stringify(enable)] : [])))
      .size;
    const powerOn = (witnesses: Witnesses): number =>
      (sum(choices.map((choice) => powerOf(choice.unit.flipFlops.length, this.dutyOf(choice, witnesses)))) +
        ands * COSTS.and) /
      this.fullPower;
    return {
      budget,
      trained: { power: powerOn(trained), gain: this.gainOn(trained, choices).value },
      power: powerOn(fresh),
      gain: this.gainOn(fresh, choices),
      alwaysOn: this.gainOn(fresh, this.choicesOf(solveAlwaysOn(this.problem, budget * this.fullPower))),
    };
  }

  private choicesOf({ chosen }: Solution): Choice[] {
    return chosen.flatMap((pairing, at) =>
      pairing ? [{ unit: this.units[at], enable: this.problem.predicates[pairing.predicate] }] : [],
    );
  }

  private gainOn(witnesses: Witnesses, choices: readonly Choice[]): Ratio {
    const [removed, all] = [0, 1].map(() => Array<number>(GROUPS).fill(0));
    const count = (into: number[], runs: Uint32Array): void => {
      // A group is every eighth run.
      for (const word of runs)
        for (let group = 0; group < GROUPS; group++) into[group] += onesIn(word & (0x01010101 << group));
    };
    for (const runs of witnesses.failures.values()) count(all, runs);
    for (const { unit, enable = [] } of choices) {
      const truth = truthOf(witnesses, enable);
      for (const node of unit.flipFlops)
        count(
          removed,
          truth.map((word, at) => word & (witnesses.failures.get(node)?.at(at) ?? 0)),
        );
    }
    const value = sum(removed) / sum(all);
    // Runs that all agree do not show that every run would.
    const unseen = value > 0 ? proportionInterval(0, witnesses.runs)[1] : 0;
    const margin = Math.max(ratioInterval(removed, all)[1] - value, unseen);
    return { value, interval: [Math.max(0, value - margin), Math.min(1, value + margin)] };
  }
}
