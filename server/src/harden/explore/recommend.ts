import { aimedAt, hasOrdinaryVoters, VOTER_CELLS } from '../choose.ts';
import { isWithinBudget } from '../cost.ts';
import { budgetFor, type CurvePoint, takenBy } from '../curve.ts';
import { GOALS } from '../goals.ts';
import { paretoFront } from '../pareto.ts';
import { numberOf, type OptionValues, TARGET } from '../scheme.ts';
import { type Effect, EFFECTS, type Exploration, hasGoal, type Trial } from './plan.ts';

export interface Candidate {
  readonly trial: Trial;
  readonly point: CurvePoint;
}

/** What the schemes of one effect can do for the goal. */
export interface Advice {
  readonly effect: Effect;
  /** One of them has not run to its end. */
  readonly isPartial: boolean;
  readonly best?: Candidate;
  /** The best of any other scheme. */
  readonly runnerUp?: Candidate;
  /** If none meets the goal, the one that comes nearest. */
  readonly nearest?: Candidate;
  /** If `best` gains nothing with ordinary gates as voters, the best with those. */
  readonly forOrdinaryVoters?: Candidate;
}

/** The points that a budget can ask for: of several under one budget, only the best. */
export function candidatesOf(trials: readonly Trial[]): Candidate[] {
  return trials.flatMap((trial) => {
    const { series, focused, values } = trial;
    const points = (series?.points ?? []).filter(
      (point, at, all) => at === all.length - 1 || budgetFor(all[at + 1]) > budgetFor(point),
    );
    const isAsGood = (point: CurvePoint, other: CurvePoint): boolean =>
      point.overhead <= other.overhead && aimedAt(point, values).value <= aimedAt(other, values).value;
    if (focused && !points.some((point) => isAsGood(point, focused.point))) points.push(focused.point);
    return points.sort((a, b) => a.overhead - b.overhead).map((point) => ({ trial, point }));
  });
}

export function isOnCurve({ trial, point }: Candidate): boolean {
  return trial.scheme.hasCurve === true && point !== trial.focused?.point;
}

export function withEffect({ trials }: Exploration, effect: Effect): Trial[] {
  return trials.filter(({ scheme }) => scheme.effect === effect);
}

/** The points that no smaller one of the same effect beats. */
export function unbeatenPoints(exploration: Exploration): Set<CurvePoint> {
  const fronts = EFFECTS.flatMap((effect) =>
    paretoFront(
      helpful(candidatesOf(withEffect(exploration, effect)), exploration.values).map(({ point }) => point),
      ({ overhead }) => overhead,
      (point) => aimedAt(point, exploration.values).value,
    ),
  );
  return new Set(fronts);
}

/** For each effect that was tried. The first has the recommendation, if there is any; of equals, it is the one that masks. */
export function recommend(exploration: Exploration): Advice[] {
  const { values } = exploration;
  if (!hasGoal(values)) return [];
  const advice = EFFECTS.filter((effect) => withEffect(exploration, effect).length > 0).map((effect): Advice => {
    const trials = withEffect(exploration, effect);
    const isPartial = trials.some(({ state }) => ['waiting', 'running', 'stopped'].includes(state));
    const all = candidatesOf(trials);
    const meeting = ranked(all, values);
    const best = meeting.at(0);
    if (!best) return { effect, isPartial, nearest: nearestOf(helpful(all, values), values) };
    const needsHardVoters = best.point.residualWithVoters.value >= 1;
    return {
      effect,
      isPartial,
      best,
      runnerUp: meeting.find(({ trial }) => trial !== best.trial),
      forOrdinaryVoters: needsHardVoters ? ranked(all, { ...values, [VOTER_CELLS.key]: 'ordinary' }).at(0) : undefined,
    };
  });
  const bests = advice.flatMap(({ best }) => best ?? []);
  const winner = ranked(bests, values).at(0);
  return advice.sort((a, b) => Number(b.best === winner) - Number(a.best === winner));
}

function helpful(candidates: readonly Candidate[], values: OptionValues): Candidate[] {
  return candidates.filter(({ point }) => aimedAt(point, values).value < 1);
}

/** Those that meet the goal: under a budget the fewest failures first, under a target the least area. */
function ranked(candidates: readonly Candidate[], values: OptionValues): Candidate[] {
  const target = numberOf(values, TARGET);
  const left = ({ point }: Candidate): number => aimedAt(point, values).value;
  const beyond = (candidate: Candidate): number => Math.max(target ?? 0, left(candidate));
  return helpful(candidates, values)
    .filter((candidate) => isWithinBudget(candidate.point, values) && left(candidate) <= (target ?? 1))
    .sort((a, b) => beyond(a) - beyond(b) || a.point.overhead - b.point.overhead || left(a) - left(b));
}

function nearestOf(candidates: readonly Candidate[], values: OptionValues): Candidate | undefined {
  const miss = ({ point }: Candidate): number => {
    if (values[TARGET.key] !== undefined) return aimedAt(point, values).value;
    return values.budget === undefined ? point.logicOverhead : point.overhead;
  };
  return candidates.toSorted((a, b) => miss(a) - miss(b) || a.point.overhead - b.point.overhead).at(0);
}

/** The options with which `harden` gives just this point; with `--curve`, if it is on one. */
export function valuesFor(candidate: Candidate): OptionValues {
  const { trial, point } = candidate;
  return isOnCurve(candidate) ? { ...trial.values, budget: budgetFor(point) } : (trial.focused ?? trial).values;
}

/** A scheme's options with the user's own goal, if it reads that as we do. */
export function withGoal({ scheme, values }: Trial, asked: OptionValues): OptionValues | undefined {
  const goal = takenBy(scheme, takenBy({ options: GOALS }, asked));
  const isAlike = scheme.effect === 'detects' || hasOrdinaryVoters(values) === hasOrdinaryVoters(asked);
  return hasGoal(goal) && isAlike ? { ...values, ...goal } : undefined;
}

/** A search for one goal mostly beats the curve there, so the scheme that leads each kind gets one. */
export function worthFocusing(exploration: Exploration): { trial: Trial; values: OptionValues }[] {
  return recommend(exploration).flatMap(({ best, nearest }) => {
    const trial = (best ?? nearest)?.trial;
    const values = trial?.scheme.hasCurve && trial.state === 'done' ? withGoal(trial, exploration.values) : undefined;
    return trial && values ? [{ trial, values }] : [];
  });
}
