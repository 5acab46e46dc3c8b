import { Dice, scramble } from '../../../engines/random.ts';
import { Signatures } from '../../../engines/signatures.ts';
import { areaOf } from '../../../netlist/measures.ts';
import { Refusal } from '../../../netlist/problem.ts';
import { chooseAmong, failuresLeft, fitsBudget, hasOrdinaryVoters } from '../../choose.ts';
import { areaAllowed, costOf } from '../../cost.ts';
import { emptyReplica, exactCopy, type ReplicaLogic, smallestExactCopy } from '../../replica.ts';
import { BUDGET, numberOf, type SchemeOption, TARGET } from '../../scheme.ts';
import { errorProbability } from '../error-probability.ts';
import type { Brief, Choice, Method } from '../method.ts';
import type { Bench } from './annealer.ts';
import { cool, type Stage, startFrom, type State } from './cooling.ts';
import { Problem } from './problem.ts';
import { Vectors } from '../../../analysis/vectors.ts';

const EFFORT: SchemeOption = {
  key: 'effort',
  value: 'number',
  help: 'how long to search, as a multiple of the default',
};
const OBJECTIVE: SchemeOption = {
  key: 'objective',
  value: ['residual', 'ep'],
  help: "what to lower: the failure rate, or the thesis's error probability (default: residual)",
};

/** The work for a design of `USUAL_AREA`, in bytes of signatures: some ten seconds. */
const USUAL_WORK = 3e10;
const USUAL_AREA = [450, 5000] as const;
const MOST_WORK = 5 * USUAL_WORK;
/** Of the work for a budget, the share that goes to the way down from full TMR. */
const DESCENT_SHARE = 0.65;
const SAMPLE_VECTORS = 2048;
/** A smaller design is simplified as well by the search as by ABC, which takes time to load. */
const AREA_FOR_ABC = 1500;
const ROUGH_POINTS = 5;
const CURVE_POINTS = 20;
/** A sweep meets every price, so its price moves faster than that of a descent to one budget. */
const SWEEP_PACE = 3.5;
const TARGET_ROUNDS = 5;
// Temperatures are in transistors. A search can take more heat the more work it has for each, up to `AMPLE_WORK`.
const [HOT, WARM, COLD] = [1.4, 0.6, 0.08];
const AMPLE_WORK = 1e7;

/** Simulated annealing on the gates of both replicas, by the true failure rate, with SAT to keep the bounds. */
export const searchMethod: Method = {
  name: 'search',
  goals: [],
  options: [EFFORT, OBJECTIVE],
  async choose(brief) {
    const byPins = brief.values[OBJECTIVE.key] === 'ep';
    if (byPins && hasOrdinaryVoters(brief.values))
      throw new Refusal("--objective ep leaves out the voters' faults, so it does not go with --voters ordinary");
    const choice = await new Search(brief, byPins).choose();
    return byPins ? { ...choice, figures: [await errorProbability(brief, choice)] } : choice;
  },
};

class Search {
  private readonly area: number;
  private readonly work: number;
  private readonly heat: readonly [hot: number, warm: number];
  private readonly none: Choice;
  private readonly tools: Omit<Bench, 'problem' | 'voterShare'>;

  constructor(
    private readonly brief: Brief,
    private readonly byPins: boolean,
  ) {
    const { netlist, values, seed } = brief;
    this.area = areaOf(netlist);
    const [least, most] = USUAL_AREA;
    const scale = Math.min(1, this.area / least) ** 1.5 * Math.max(1, this.area / most);
    this.work = Math.min(MOST_WORK, USUAL_WORK * scale) * (numberOf(values, EFFORT) ?? 1);
    const plenty = Math.min(1, this.work / this.area / AMPLE_WORK) ** 0.4;
    this.heat = [HOT * plenty, Math.max(COLD, WARM * plenty)];
    this.none = { pair: [emptyReplica(netlist, 'under'), emptyReplica(netlist, 'over')] };
    const dice = new Dice(scramble(seed + 1));
    const vectors = new Vectors(netlist, SAMPLE_VECTORS, dice);
    this.tools = { dice, vectors, rows: new Signatures(vectors.sampleBits + vectors.checkBits) };
  }

  async choose(): Promise<Choice> {
    const { brief } = this;
    const { netlist, values, offer, work } = brief;
    const target = numberOf(values, TARGET);
    const plain = exactCopy(netlist);
    // The picker gets some points at once.
    const rough = offer
      ? await this.sweep(plain, Math.min(this.work, USUAL_WORK) / 40, ROUGH_POINTS, 'First look')
      : [];
    const exact =
      this.area < AREA_FOR_ABC || (await work.shouldWrapUp()) ? plain : await smallestExactCopy(netlist, work);
    const full = { pair: [exact, exact] };
    const isFullBest = !hasOrdinaryVoters(values) && (target === undefined ? fitsBudget(brief, full) : target === 0);
    if (isFullBest && !offer) return full;
    if (!offer && target === undefined) return this.withinBudget(exact);
    const states = [
      ...rough,
      ...(await this.sweep(exact, offer ? this.work : this.work / 2, CURVE_POINTS, 'Searching')),
    ];
    await offer?.(brief.construct(full));
    if (!offer && target !== undefined) states.push(...(await this.nearTarget(exact, states, target)));
    return chooseAmong(brief, [this.none, full, ...states.map(({ choice }) => choice)]);
  }

  private benchFor(exact: ReplicaLogic, voterShare: number): Bench {
    const { netlist, values } = this.brief;
    return { ...this.tools, voterShare, problem: new Problem(netlist, exact.logic, values, this.byPins) };
  }

  /** One hot descent from full TMR to nothing. At each of `count` areas, a copy of it is cooled to give a point. */
  private async sweep(exact: ReplicaLogic, work: number, count: number, title: string): Promise<State[]> {
    const { brief } = this;
    const bench = this.benchFor(exact, 1);
    const states: State[] = [];
    let state = startFrom({ pair: [exact, exact] });
    let top = this.addedArea(state.choice, 1);
    for (let point = 0; point < count; point++) {
      if (states.length > 0 && (await brief.work.shouldWrapUp())) break;
      // Most of the gain comes with the first of the area, so the points are closer there.
      const goal = top * (1 - (point + 1) / (count + 1)) ** 1.3;
      const describe = (): string => `${title}, point ${point + 1} of ${count}`;
      const stage = { samples: 1, goal, isStrict: false, describe };
      const [hot, warm] = this.heat;
      const heat = hot + ((warm - hot) * point) / count;
      state = await cool(bench, brief.work, state, {
        ...stage,
        work: (DESCENT_SHARE * work) / count,
        arrival: 1,
        heat: [heat, heat],
        part: SWEEP_PACE / count,
      });
      if (point === 0) top *= Math.min(1, state.area / goal);
      const cooled = await cool(bench, brief.work, state, {
        ...stage,
        work: ((1 - DESCENT_SHARE) * work) / count,
        arrival: 0.1,
        heat: [warm, COLD],
        part: 0.1,
      });
      states.push(cooled);
      await brief.offer?.(brief.construct(cooled.choice));
    }
    return states;
  }

  private async withinBudget(exact: ReplicaLogic): Promise<Choice> {
    const { brief } = this;
    const { values, work } = brief;
    const bench = this.benchFor(exact, values[BUDGET.key] === undefined ? 0 : 1);
    const budget = areaAllowed(this.area, values);
    const progress = (before: number, part: number): Pick<Stage, 'work' | 'describe'> => ({
      work: part * this.work,
      describe: (done) => `Searching, ${Math.floor(100 * (before + part * done))} %`,
    });
    const [hot, warm] = this.heat;
    const descent = {
      samples: 24,
      goal: budget,
      arrival: 0.85,
      heat: [hot, warm],
      isStrict: false,
    } as const;
    let state = await cool(bench, work, startFrom({ pair: [exact, exact] }), {
      ...descent,
      ...progress(0, DESCENT_SHARE),
    });
    // Some voting styles have parts that the score does not count, and may need a second try.
    for (let part = 1 - DESCENT_SHARE; part === 1 - DESCENT_SHARE || !fitsBudget(brief, state.choice); part = 0.01) {
      const goal = budget - Math.max(0, this.addedArea(state.choice, bench.voterShare) - state.area);
      if (goal < 0) return this.none;
      const polish = { samples: 10, goal, arrival: 0.1, heat: [warm, COLD], isStrict: true } as const;
      state = await cool(bench, work, state, { ...polish, ...progress(1 - part, part) });
    }
    if (this.byPins) return state.choice;
    return chooseAmong(brief, [this.none, state.choice]);
  }

  /** Starts from the smallest state that meets the target, and tries for less area in ever smaller steps. */
  private async nearTarget(exact: ReplicaLogic, swept: readonly State[], target: number): Promise<State[]> {
    const { brief } = this;
    const bench = this.benchFor(exact, 1);
    const full = startFrom({ pair: [exact, exact] });
    let best = { ...full, area: this.addedArea(full.choice, 1) };
    for (const state of swept)
      if (state.area < best.area && (await failuresLeft(brief, state.choice)) <= target) best = state;
    const met: State[] = [];
    for (let [round, cut] = [0, 0.1]; round < TARGET_ROUNDS && !(await brief.work.shouldWrapUp()); round++) {
      const describe = (): string => `Closing in on the target, round ${round + 1} of ${TARGET_ROUNDS}`;
      const stage = {
        work: this.work / 2 / TARGET_ROUNDS,
        samples: 3,
        arrival: 0.3,
        heat: [this.heat[1], COLD],
        isStrict: true,
        describe,
      } as const;
      const state = await cool(bench, brief.work, best, { ...stage, goal: (1 - cut) * best.area });
      if ((await failuresLeft(brief, state.choice)) <= target) met.push((best = state));
      else cut /= 2;
    }
    return met;
  }

  private addedArea(choice: Choice, voterShare: number): number {
    const { netlist, voters } = this.brief.construct(choice);
    const { overhead, logicOverhead } = costOf(this.brief.netlist, netlist, voters);
    return Math.round(this.area * (logicOverhead + voterShare * (overhead - logicOverhead)));
  }
}
