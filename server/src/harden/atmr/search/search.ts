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
import { type Course, EFFORT, Schedule } from '../../anneal/schedule.ts';
import { Annealer, type Bench } from './annealer.ts';
import { Problem } from './problem.ts';
import { Vectors } from '../../../analysis/vectors.ts';

const OBJECTIVE: SchemeOption = {
  key: 'objective',
  value: ['residual', 'ep'],
  help: "what to lower: the failure rate, or the thesis's error probability (default: residual)",
};

const SAMPLE_VECTORS = 2048;
/** A smaller design is simplified as well by the search as by ABC, which takes time to load. */
const AREA_FOR_ABC = 1500;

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
  private readonly schedule: Schedule;
  private readonly none: Choice;
  private readonly tools: Omit<Bench, 'problem' | 'voterShare'>;

  constructor(
    private readonly brief: Brief,
    private readonly byPins: boolean,
  ) {
    const { netlist, values, seed } = brief;
    this.area = areaOf(netlist);
    this.schedule = new Schedule(brief.work, this.area, numberOf(values, EFFORT) ?? 1);
    this.none = { pair: [emptyReplica(netlist, 'under'), emptyReplica(netlist, 'over')] };
    const dice = new Dice(scramble(seed + 1));
    const vectors = new Vectors(netlist, SAMPLE_VECTORS, dice, brief.workload);
    this.tools = { dice, vectors, rows: new Signatures(vectors.sampleBits + vectors.checkBits) };
  }

  async choose(): Promise<Choice> {
    const { brief, schedule } = this;
    const { netlist, values, offer, work } = brief;
    const target = numberOf(values, TARGET);
    const plain = exactCopy(netlist);
    const rough = offer ? await schedule.firstLook(this.courseFrom(plain, 1)) : [];
    const exact =
      this.area < AREA_FOR_ABC || (await work.shouldWrapUp()) ? plain : await smallestExactCopy(netlist, work);
    const full = { pair: [exact, exact] };
    const isFullBest = !hasOrdinaryVoters(values) && (target === undefined ? fitsBudget(brief, full) : target === 0);
    if (isFullBest && !offer) return full;
    if (!offer && target === undefined) return this.withinBudget(exact);
    const course = this.courseFrom(exact, 1);
    const states = [...rough, ...(await schedule.sweep(course, offer ? 1 : 0.5))];
    await offer?.(brief.construct(full));
    if (!offer && target !== undefined)
      states.push(
        ...(await schedule.nearTarget(course, states, async (choice) => (await failuresLeft(brief, choice)) <= target)),
      );
    return chooseAmong(brief, [this.none, full, ...states.map(({ choice }) => choice)]);
  }

  private courseFrom(exact: ReplicaLogic, voterShare: number): Course<Choice> {
    const { netlist, values, offer, construct } = this.brief;
    const bench = {
      ...this.tools,
      voterShare,
      problem: new Problem(netlist, exact.logic, values, this.byPins, this.brief.severities),
    };
    return {
      rows: bench.rows,
      start: { pair: [exact, exact] },
      open: (start, newSolver) => new Annealer(bench, start, newSolver),
      addedArea: (choice) => this.addedArea(choice, voterShare),
      offer: (choice) => offer?.(construct(choice)),
    };
  }

  private async withinBudget(exact: ReplicaLogic): Promise<Choice> {
    const { brief, none } = this;
    const course = this.courseFrom(exact, brief.values[BUDGET.key] === undefined ? 0 : 1);
    const budget = areaAllowed(this.area, brief.values);
    const found = (await this.schedule.withinBudget(course, budget, (choice) => fitsBudget(brief, choice))) ?? none;
    return this.byPins ? found : chooseAmong(brief, [none, found]);
  }

  private addedArea(choice: Choice, voterShare: number): number {
    const { netlist, voters } = this.brief.construct(choice);
    const { overhead, logicOverhead } = costOf(this.brief.netlist, netlist, voters);
    return Math.round(this.area * (logicOverhead + voterShare * (overhead - logicOverhead)));
  }
}
