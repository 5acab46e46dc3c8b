import type { Work } from '../../engines/work.ts';
import type { SchemeOption } from '../scheme.ts';
import { cool, type Stage, startFrom, type State, type Terrain } from './cooling.ts';

export const EFFORT: SchemeOption = {
  key: 'effort',
  value: 'number',
  help: 'how long to search, as a multiple of the default',
};

/** The work for a design of `USUAL_AREA`, in bytes of signatures: some ten seconds. */
const USUAL_WORK = 3e10;
const USUAL_AREA = [450, 5000] as const;
const MOST_WORK = 5 * USUAL_WORK;
/** Of the work for a budget, the share that goes to the way down from the start. */
const DESCENT_SHARE = 0.65;
const ROUGH_POINTS = 5;
const CURVE_POINTS = 20;
/** A sweep meets every price, so its price moves faster than that of a descent to one budget. */
const SWEEP_PACE = 3.5;
const TARGET_ROUNDS = 5;
// Temperatures are in transistors. A search can take more heat the more work it has for each, up to `AMPLE_WORK`.
const [HOT, WARM, COLD] = [1.4, 0.6, 0.08];
const AMPLE_WORK = 1e7;

/** A terrain, and the way down it from a large choice. */
export interface Course<Choice> extends Terrain<Choice> {
  readonly start: Choice;
  /** Of the design that a choice becomes, as the budget counts it. */
  readonly addedArea: (choice: Choice) => number;
  /** Takes each point of a sweep. */
  readonly offer: (choice: Choice) => Promise<void> | undefined;
}

/** The stages of a search, for each kind of goal. */
export class Schedule {
  private readonly total: number;
  private readonly heat: readonly [hot: number, warm: number];

  constructor(
    private readonly work: Work,
    designArea: number,
    effort: number,
    /** From twice the usual area on, the work grows at this share of the rate before. */
    growth = 1,
  ) {
    const [least, most] = USUAL_AREA;
    const size = Math.max(1, designArea / most);
    const scale = Math.min(1, designArea / least) ** 1.5 * Math.min(size, 2 + growth * (size - 2));
    this.total = Math.min(MOST_WORK, USUAL_WORK * scale) * effort;
    const plenty = Math.min(1, this.total / designArea / AMPLE_WORK) ** 0.4;
    this.heat = [HOT * plenty, Math.max(COLD, WARM * plenty)];
  }

  /** Some points at once, for a picker. */
  firstLook<Choice>(course: Course<Choice>): Promise<State<Choice>[]> {
    return this.descend(course, Math.min(this.total, USUAL_WORK) / 40, ROUGH_POINTS, 'First look');
  }

  /** The whole curve, with some share of the work. */
  sweep<Choice>(course: Course<Choice>, share: number): Promise<State<Choice>[]> {
    return this.descend(course, share * this.total, CURVE_POINTS, 'Searching');
  }

  /** Nothing if no choice fits. Where a goal limits only a part of the area, `excess` says by how much a choice must shrink. */
  async withinBudget<Choice>(
    course: Course<Choice>,
    budget: number,
    fits: (choice: Choice) => boolean,
    excess: (choice: Choice) => number = () => 0,
  ): Promise<Choice | undefined> {
    const progress = (before: number, part: number): Pick<Stage, 'work' | 'describe'> => ({
      work: part * this.total,
      describe: (done) => `Searching, ${Math.floor(100 * (before + part * done))} %`,
    });
    const [hot, warm] = this.heat;
    const descent = { samples: 24, goal: budget, arrival: 0.85, heat: [hot, warm], isStrict: false } as const;
    let state = await cool(course, this.work, startFrom(course.start), { ...descent, ...progress(0, DESCENT_SHARE) });
    // A design may have parts that the score does not count, and then needs a second try.
    for (let [part, last] = [1 - DESCENT_SHARE, Infinity]; last === Infinity || !fits(state.choice); part = 0.01) {
      const [unscored, over] = [Math.max(0, course.addedArea(state.choice) - state.area), excess(state.choice)];
      const goal = (last = Math.min(last - 1, budget - unscored, over > 0 ? state.area - over : Infinity));
      if (goal < 0) return undefined;
      const polish = { samples: 10, goal, arrival: 0.1, heat: [warm, COLD], isStrict: true } as const;
      state = await cool(course, this.work, state, { ...polish, ...progress(1 - part, part) });
    }
    return state.choice;
  }

  /** Starts from the smallest state that meets the target, and tries for less area in ever smaller steps. */
  async nearTarget<Choice>(
    course: Course<Choice>,
    swept: readonly State<Choice>[],
    meets: (choice: Choice) => Promise<boolean>,
  ): Promise<State<Choice>[]> {
    let best = { ...startFrom(course.start), area: course.addedArea(course.start) };
    for (const state of swept) if (state.area < best.area && (await meets(state.choice))) best = state;
    const met: State<Choice>[] = [];
    for (let [round, cut] = [0, 0.1]; round < TARGET_ROUNDS && !(await this.work.shouldWrapUp()); round++) {
      const state = await cool(course, this.work, best, {
        work: this.total / 2 / TARGET_ROUNDS,
        samples: 3,
        goal: (1 - cut) * best.area,
        arrival: 0.3,
        heat: [this.heat[1], COLD],
        isStrict: true,
        describe: () => `Closing in on the target, round ${round + 1} of ${TARGET_ROUNDS}`,
      });
      if (await meets(state.choice)) met.push((best = state));
      else cut /= 2;
    }
    return met;
  }

  /** One hot descent from the start to nothing. At each of `count` areas, a copy of it is cooled to give a point. */
  private async descend<Choice>(
    course: Course<Choice>,
    work: number,
    count: number,
    title: string,
  ): Promise<State<Choice>[]> {
    const states: State<Choice>[] = [];
    let state = startFrom(course.start);
    let top = course.addedArea(state.choice);
    for (let point = 0; point < count; point++) {
      if (states.length > 0 && (await this.work.shouldWrapUp())) break;
      // Most of the gain comes with the first of the area, so the points are closer there.
      const goal = top * (1 - (point + 1) / (count + 1)) ** 1.3;
      const describe = (): string => `${title}, point ${point + 1} of ${count}`;
      const stage = { samples: 1, goal, isStrict: false, describe };
      const [hot, warm] = this.heat;
      const heat = hot + ((warm - hot) * point) / count;
      state = await cool(course, this.work, state, {
        ...stage,
        work: (DESCENT_SHARE * work) / count,
        arrival: 1,
        heat: [heat, heat],
        part: SWEEP_PACE / count,
      });
      if (point === 0) top *= Math.min(1, state.area / goal);
      const cooled = await cool(course, this.work, state, {
        ...stage,
        work: ((1 - DESCENT_SHARE) * work) / count,
        arrival: 0.1,
        heat: [warm, COLD],
        part: 0.1,
      });
      states.push(cooled);
      await course.offer(cooled.choice);
    }
    return states;
  }
}
