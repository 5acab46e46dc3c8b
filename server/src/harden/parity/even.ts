import { type Flip, FailureSampler } from '../../analysis/failures.ts';
import { type NewSolver, withSat } from '../../engines/sat/solver.ts';
import { GraphBuilder } from '../../netlist/builder.ts';
import { isGate } from '../../netlist/kind.ts';
import { areaOf } from '../../netlist/measures.ts';
import { endpointsOf, faninsOf, type Graph, kindOf, nodesWhere, sourcesOf } from '../../netlist/netlist.ts';
import { fanoutCone } from '../../netlist/traverse.ts';
import type { Judge } from '../choose.ts';
import { Annealer, type Bench } from '../detect/search/annealer.ts';
import { NO_PLAN, type Plan } from '../detect/search/plan.ts';
import { benchFor, searchPlan } from '../detect/search/search.ts';
import { Subject } from '../detect/subject.ts';
import { coverColumns, withCubes } from './cover.ts';
import { CubeMaker } from './cubes.ts';
import type { Designer } from './designer.ts';
import { coverEscapes } from './escapes.ts';
import { ErrorVectors, type Groups } from './layout.ts';

/** The even errors are few, so their search gets this part of a whole one's effort. */
const EFFORT_SHARE = 0.4;
/** About the share of a sum of products that the search leaves. */
const SHRINKS_TO = 0.5;
/** A detector that misses nothing is shrunk in so many rounds, each with this much work for each transistor of the design. */
const ROUNDS = 9;
const WORK_PER_AREA = 1.5e6;
const MOST_ROUND_WORK = 1.5e9;
/** In those rounds, the failures in one column of the sample are worth this many transistors, at first and at last. */
const COLUMN_WORTH = [2, 12] as const;
/** In transistors. */
const HEAT = [1.2, 0.3] as const;

/** Logic that flags the errors which some parity groups miss. It reads the block's inputs and outputs, and the predictor. */
export class EvenDetector {
  private readonly pinned: Flip[] = [];
  private readonly bench: Bench;
  private cubes?: Promise<Plan>;

  /** `predicted` is the design with the predictor's gates after its own. */
  constructor(
    private readonly judge: Judge<Plan>,
    private readonly designer: Designer,
    private readonly groups: Groups,
    predicted: Graph,
  ) {
    const { design, isTap, endpoints } = designer.subject;
    const ports = new Set([...sourcesOf(design), ...endpointsOf(design)]);
    const both = sideBySide(design, predicted);
    const taps = nodesWhere(both, (node) => node >= design.size || (ports.has(node) && isTap[node] === 1));
    const weights = Float64Array.from(both.kind, (_, node) => designer.weights[node] ?? 0);
    const sampler = new FailureSampler(
      {
        design: both,
        stimulus: judge.stimulus,
        weights,
        endpoints,
        pinned: this.pinned,
        narrow: (rows, failures) => new ErrorVectors(design, groups.flat(), rows, failures).keepEscapes(groups),
      },
      designer.dice,
    );
    this.bench = benchFor(new Subject(both, taps, []), sampler, designer.dice, judge.values);
  }

  /** About the area of the design with a detector that misses nothing. */
  async promisedArea(): Promise<number> {
    const [without, withAll] = [NO_PLAN, await this.sampleCover()].map((plan) =>
      areaOf(this.judge.construct(plan).netlist),
    );
    return without + SHRINKS_TO * (withAll - without);
  }

  /** The plan that best meets a budget or a target above 0. */
  async dialled(effort: number): Promise<Plan> {
    const full = await this.sampleCover();
    return searchPlan(
      this.judge,
      this.bench,
      { none: NO_PLAN, full, within: () => full, best: NO_PLAN },
      EFFORT_SHARE * effort,
    );
  }

  /** One with which no flip goes unseen. Each round shrinks it on a sample, and SAT then finds what that has lost. */
  async complete(effort: number): Promise<Plan | undefined> {
    const { work, construct } = this.judge;
    let best = await this.completed(await this.sampleCover());
    const roundWork = effort * Math.min(MOST_ROUND_WORK, WORK_PER_AREA * areaOf(this.designer.subject.design));
    for (
      let [round, plan] = [0, best];
      best && plan?.objections.length && round < ROUNDS && !(await work.shouldWrapUp());
      round++
    ) {
      work.step(`Shrinking the even-error detector, round ${round + 1} of ${ROUNDS}`);
      plan = await this.completed(await this.shrunk(plan, round / (ROUNDS - 1), roundWork));
      if (plan && (round === 0 || areaOf(construct(plan).netlist) < areaOf(construct(best).netlist))) best = plan;
    }
    return best;
  }

  private withMaker<Result>(use: (maker: CubeMaker, newSolver: NewSolver) => Result): Promise<Result> {
    return withSat((newSolver) => {
      const maker = new CubeMaker(this.designer.subject, this.designer, newSolver);
      try {
        return use(maker, newSolver);
      } finally {
        maker.dispose();
      }
    });
  }

  private sampleCover(): Promise<Plan> {
    const { errors, rows } = this.designer;
    return (this.cubes ??= this.withMaker((maker) =>
      withCubes(NO_PLAN, coverColumns(errors.escapes(rows.take(), this.groups), maker, this.designer)),
    ));
  }

  private async completed(plan: Plan): Promise<Plan | undefined> {
    const { design } = this.bench.subject;
    const found = await this.withMaker((maker, newSolver) => coverEscapes(design, this.groups, plan, maker, newSolver));
    this.pinned.push(...(found?.flips ?? []));
    return found && withCubes(plan, found.cubes);
  }

  private shrunk(plan: Plan, progress: number, work: number): Promise<Plan> {
    const { rows } = this.bench;
    const between = ([first, last]: readonly [number, number]): number => first * (last / first) ** progress;
    return withSat((newSolver) => {
      const annealer = new Annealer(this.bench, plan, newSolver);
      const price = 1 / annealer.failureCount / between(COLUMN_WORTH);
      const climate = { costOf: (area: number) => price * area, temperature: price * between(HEAT) };
      try {
        for (const end = rows.work + work; rows.work < end;) annealer.step(climate);
        return annealer.choice;
      } finally {
        annealer.dispose();
      }
    });
  }
}

/** The design, and then those gates of `extended` that follow it and that depend on none of its gates. */
function sideBySide(design: Graph, extended: Graph): Graph {
  const builder = GraphBuilder.from(design);
  const tainted = fanoutCone(extended, ...nodesWhere(design, (node) => isGate(kindOf(design, node))));
  for (let node = design.size; isGate(kindOf(extended, node)) && node < extended.size && !tainted[node]; node++)
    builder.add(kindOf(extended, node), faninsOf(extended, node));
  return { ...design, ...builder.graph(design.inputs, design.outputs, design.flipFlops) };
}
