import { FailureSampler } from '../../analysis/failures.ts';
import { Dice, scramble } from '../../engines/random.ts';
import { countFlips } from '../../engines/simulator/flips.ts';
import { compile } from '../../engines/simulator/program.ts';
import { areaOf } from '../../netlist/measures.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { EFFORT } from '../anneal/schedule.ts';
import { chooseOnLadder, constructOnce, fitsBudget, type Judge, unchangedNote } from '../choose.ts';
import { Detector } from '../detect/detector.ts';
import { DETECTION_OPTIONS, DETECTION_QUESTIONS, watchedEndpoints } from '../detect/options.ts';
import { tapsOf, withinReach } from '../detect/taps.ts';
import { COPY, duplicated } from '../duplicate.ts';
import { GOALS, withOneGoal } from '../goals.ts';
import {
  BUDGET,
  type Construction,
  numberOf,
  type OptionValues,
  type Scheme,
  type SchemeOption,
  TARGET,
} from '../scheme.ts';
import { nothingToCopy } from '../tmr.ts';
import { copiesOf, greedyOrder } from './greedy.ts';
import { addPlan, type Plan } from '../detect/search/plan.ts';
import { benchFor, FREE_CHECKER_SHARE, searchPlan } from '../detect/search/search.ts';
import { Subject } from '../detect/subject.ts';

/** The search counts the checker, and the published method does not. */
const DEFAULT_GOALS = { search: { budget: 50 }, greedy: { logicBudget: 33 } };

const METHOD: SchemeOption = {
  key: 'method',
  value: ['search', 'greedy'],
  help: "a search by what is really detected, or Mohanram's greedy choice of gates (default: search)",
};

/** `y = OR(AND(a, b), c)` can gain a copy of the OR alone, or just the check that `c` implies `y`. */
export const partialDuplicate: Scheme = {
  name: 'partial-duplicate',
  title: 'Partial Duplication',
  summary: 'a copy of the logic that fails most, compared with it: an alarm within an area budget',
  target: 'design',
  effect: 'detects',
  options: [...GOALS, METHOD, EFFORT, ...DETECTION_OPTIONS],
  questions: DETECTION_QUESTIONS,
  hasCurve: true,
  whenExplored: { isSlow: true },
  obstacle: nothingToCopy,
  settle(values) {
    if (values.method === 'greedy' && values[EFFORT.key] !== undefined)
      throw new Refusal('--effort is for search, not greedy');
    const method = values.method === 'greedy' ? 'greedy' : 'search';
    return { method, ...withOneGoal(values, GOALS, DEFAULT_GOALS[method]) };
  },
  async build(netlist, values, context) {
    const subject = new Subject(netlist, tapsOf(netlist, context), watchedEndpoints(netlist, values));
    const { flips } = await countFlips({ program: compile(netlist), stimulus: context.stimulus }, context.work);
    const order = greedyOrder(
      subject,
      context.weights.map((weight, node) => weight * flips[node]),
    );
    const first = (count: number): Plan => copiesOf(subject, order.slice(0, count));
    const [none, full] = [first(0), first(order.length)];
    const canCopyAll = withinReach(netlist, context, subject.endpoints).notes.length === 0;
    const construct = constructOnce((plan: Plan) =>
      plan === full && canCopyAll ? duplicated(netlist, values, context) : constructionOf(netlist, plan, values),
    );
    const judge: Judge<Plan> = { ...context, netlist, values, construct };
    const ladder = {
      last: order.length,
      at: (rung: number) => Promise.resolve(rung === 0 ? full : first(order.length - rung)),
    };
    const target = numberOf(values, TARGET);
    const isFullBest = !context.offer && (target === undefined ? fitsBudget(judge, full) : target === 0);
    const best = await chooseOnLadder(judge, ladder);
    if (values.method === 'greedy' || isFullBest) return construct(best);
    const within = (area: number): Plan => {
      let [fits, exceeds] = [0, order.length + 1];
      while (exceeds - fits > 1) {
        const middle = (fits + exceeds) >> 1;
        if (areaOf(construct(first(middle)).netlist) - areaOf(netlist) <= area) fits = middle;
        else exceeds = middle;
      }
      return first(fits);
    };
    const dice = new Dice(scramble(context.seed + 1));
    const sampler = new FailureSampler(
      { ...context, design: netlist, weights: context.strikes, endpoints: subject.endpoints },
      dice,
    );
    const isCheckerFree = !context.offer && target === undefined && values[BUDGET.key] === undefined;
    const bench = benchFor(subject, sampler, dice, values, isCheckerFree ? FREE_CHECKER_SHARE : 1);
    return construct(await searchPlan(judge, bench, { none, full, within, best }, numberOf(values, EFFORT) ?? 1));
  },
};

function constructionOf(netlist: Netlist, plan: Plan, values: OptionValues): Construction {
  const detector = new Detector(netlist, COPY);
  addPlan(detector, netlist, plan);
  const built = detector.construct(values);
  return { ...built, notes: built.claims.detection ? [] : [unchangedNote(values)] };
}
