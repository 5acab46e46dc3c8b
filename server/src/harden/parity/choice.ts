import { areaOf } from '../../netlist/measures.ts';
import { Refusal } from '../../netlist/problem.ts';
import { EFFORT } from '../anneal/schedule.ts';
import { chooseAmong, chooseOnLadder, constructOnce, failuresLeft, fitsBudget, type Judge } from '../choose.ts';
import { PLAIN_ORDER } from '../detect/options.ts';
import { NO_PLAN, type Plan } from '../detect/search/plan.ts';
import { GOALS } from '../goals.ts';
import { numberOf, TARGET } from '../scheme.ts';
import type { Designer, OrderedGroups } from './designer.ts';
import { EvenDetector } from './even.ts';
import { CODE, GROUPS } from './options.ts';
import { type Code, type Predictor, predictorFor } from './predictor.ts';

/** The numbers of groups that are tried for a goal. A larger design gets fewer, and a detector only for given groups. */
const GROUP_COUNTS = [1, 2, 3, 4];
const LARGE_GROUP_COUNTS = [1, 4];
const SMALL_AREA = 3000;
/** The steps in which a curve takes some of the endpoints. A budget or a target has finer ones. */
const CURVE_RUNGS = 8;
const GOAL_RUNGS = 48;

export interface Candidate extends Predictor, Pick<OrderedGroups, 'toggles'> {
  /** The even-error detector. */
  readonly plan: Plan;
  /** No flip of a gate goes unseen. */
  readonly isComplete?: boolean;
}

/** Meets a goal with some of the endpoints, with more groups, or with an even-error detector. */
export class Choice {
  private readonly code: Code;
  private readonly target?: number;
  private readonly groups?: number;

  constructor(
    private readonly judge: Judge<Candidate>,
    private readonly designer: Designer,
  ) {
    const { values } = judge;
    this.code = values[CODE.key] === 'berger' ? 'berger' : 'parity';
    this.target = numberOf(values, TARGET);
    this.groups = numberOf(values, GROUPS);
  }

  async make(): Promise<Candidate> {
    const { judge, designer, target, groups } = this;
    const { values, offer, work } = judge;
    const hasGoal = GOALS.some(({ key }) => values[key] !== undefined);
    const isSmall = areaOf(judge.netlist) <= SMALL_AREA;
    const counts = (isSmall ? GROUP_COUNTS : LARGE_GROUP_COUNTS).filter(
      (count) => count === 1 || count < designer.endpoints.length,
    );
    const wholes: Candidate[] = [];
    for (const count of groups ? [groups] : counts) {
      if (wholes.length > 0 && ((!hasGoal && !offer) || (await work.shouldWrapUp()))) break;
      wholes.push(await this.plain(designer.endpoints, count));
      await offer?.(judge.construct(wholes[wholes.length - 1]));
    }
    if (!hasGoal && !offer) return wholes[0];

    const candidates = [await this.plain([], 1), ...wholes];
    const wanting: Candidate[] = [];
    for (const whole of wholes) if (await this.leavesRoom(whole)) wanting.push(whole);
    if (offer || wanting.length < wholes.length) candidates.push(await this.part());
    if (this.code === 'parity' && (isSmall || groups) && !(await work.shouldWrapUp()))
      candidates.push(...(await this.withDetector(offer ? wholes : wanting)));
    if (!hasGoal) return wholes[0];
    return target === 0 ? this.proved(candidates) : chooseAmong(judge, candidates);
  }

  /** A sample with no failures does not show that there are none. In the end, each endpoint is a group of its own. */
  private async proved(candidates: readonly Candidate[]): Promise<Candidate> {
    const complete = candidates.filter(({ isComplete }) => isComplete);
    if (complete.length > 0) return chooseAmong(this.judge, complete);
    if (!this.groups) return this.plain(this.designer.endpoints, Infinity);
    throw new Refusal(
      'with so few groups, no even-error detector of a sensible size was found that flags every error; allow more groups, or give a target above 0',
    );
  }

  private async leavesRoom(whole: Candidate): Promise<boolean> {
    const { judge, target } = this;
    return target === undefined
      ? fitsBudget(judge, whole)
      : target === 0 || (await failuresLeft(judge, whole)) > target;
  }

  private async plain(endpoints: readonly number[], count: number): Promise<Candidate> {
    const { designer, judge, code } = this;
    judge.work.step('Building a predictor');
    const found = designer.errors.groups(endpoints, count);
    const { groups, toggles } = designer.ordered(found, code);
    const isPlain = judge.values[PLAIN_ORDER.key] === true;
    const predictor = await predictorFor(judge.netlist, code, isPlain ? found : groups, judge.work);
    return { ...predictor, plan: NO_PLAN, toggles: isPlain ? { ...toggles, after: toggles.before } : toggles };
  }

  /** Parity over those endpoints that show the most for their area. */
  private part(): Promise<Candidate> {
    const ranked = this.designer.errors.ranked();
    const last = Math.min(ranked.length, this.judge.offer ? CURVE_RUNGS : GOAL_RUNGS);
    const at = (rung: number): Promise<Candidate> =>
      this.plain(ranked.slice(0, Math.round((ranked.length * (last - rung)) / Math.max(1, last))), this.groups ?? 2);
    return chooseOnLadder(this.judge, { last, at });
  }

  /** Adds a detector to the one of `wholes` that promises the least area in all. */
  private async withDetector(wholes: readonly Candidate[]): Promise<Candidate[]> {
    const { judge, designer, target } = this;
    judge.work.step('Covering the even errors');
    const options = [];
    for (const whole of wholes) {
      const construct = constructOnce((plan: Plan) => judge.construct({ ...whole, plan }));
      const detector = new EvenDetector({ ...judge, construct }, designer, whole.groups, construct(NO_PLAN).netlist);
      options.push({ whole, detector, area: wholes.length > 1 ? await detector.promisedArea() : 0 });
    }
    if (options.length === 0) return [];
    const { whole, detector } = options.reduce((a, b) => (b.area < a.area ? b : a));
    const effort = numberOf(judge.values, EFFORT) ?? 1;
    const dialled = target === 0 && !judge.offer ? [] : [{ ...whole, plan: await detector.dialled(effort) }];
    const plan = target === 0 || judge.offer ? await detector.complete(effort) : undefined;
    const complete = plan ? [{ ...whole, plan, isComplete: true }] : [];
    for (const candidate of complete) await judge.offer?.(judge.construct(candidate));
    return [...dialled, ...complete];
  }
}
