import { sampleEscapes } from '../../analysis/rules/escapes.ts';
import { Evidence, type EvidenceOptions } from '../../analysis/rules/evidence.ts';
import type { Frames, Rule } from '../../analysis/rules/rule.ts';
import { runsOf } from '../../analysis/rules/runs.ts';
import { scramble } from '../../engines/random.ts';
import { workloadOf } from '../../engines/simulator/stimulus.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import { chooseOnLadder, constructOnce, type Judge, unchangedNote } from '../choose.ts';
import { costOf, isWithinBudget } from '../cost.ts';
import { watchedEndpoints } from '../detect/options.ts';
import { alarmStyleOf } from '../fsm/options.ts';
import { GOALS, withOneGoal } from '../goals.ts';
import { type BuildContext, type Construction, type OptionValues, type SchemeOption, TARGET } from '../scheme.ts';
import type { Cover, Selection } from './cover.ts';
import { withRules } from './insert.ts';
import { AreaPrices } from './prices.ts';
import type { Reach } from './reach.ts';
import { SELF_TEST } from './test-mode.ts';

const DEFAULT_BUDGET = 30;
/** A curve ends here, unless the budget is higher: duplication costs no more. */
const CURVE_OVERHEAD = 1.5;
/** In transistors: a gate and its share of the alarm's tree; a two-rail cell; the selection of one step. */
const CHECK_AREA = { plain: 5, twoRail: 32, selfTest: 14 };

export const FRAMES: SchemeOption = {
  key: 'frames',
  value: ['1', '2'],
  help: 'with 2, a cause may lie in the cycle before, at the cost of a flip-flop (default: 2)',
};

export function framesOf(values: OptionValues): Frames {
  return values[FRAMES.key] === '1' ? 1 : 2;
}

export function withGoal(values: OptionValues): OptionValues {
  return withOneGoal(values, GOALS, { budget: DEFAULT_BUDGET });
}

/** One request for a checker of rules. */
export interface RuleJob {
  readonly netlist: Netlist;
  readonly values: OptionValues;
  readonly context: BuildContext;
  readonly reach: Reach;
}

export function areaPrices({ netlist, values }: RuleJob): AreaPrices {
  const { isTwoRail } = alarmStyleOf(values);
  const hasTest = values[SELF_TEST.key] === true;
  const area = (isTwoRail ? CHECK_AREA.twoRail : CHECK_AREA.plain) + (hasTest ? CHECK_AREA.selfTest : 0);
  return new AreaPrices(netlist, area, isTwoRail || hasTest);
}

export interface SampleOptions extends Omit<EvidenceOptions, 'frames'> {
  readonly wanted: number;
  readonly horizon: number;
  /** Other flips than those that rules are chosen on. */
  readonly isForReport?: boolean;
}

export function evidenceFor({ netlist, values, context, reach }: RuleJob, options: SampleOptions): Evidence {
  const seed = scramble(context.seed + (options.isForReport ? 4 : 1));
  const workload = options.isForReport && context.testStimulus ? workloadOf(context.testStimulus) : context.workload;
  const weights = context.weights.slice();
  // Within one cycle, an upset state is as good as any other.
  if (reach.frames === 1 && !options.isForReport) for (const { node } of netlist.flipFlops) weights[node] = 0;
  const escapes = sampleEscapes(netlist, runsOf(netlist, workload, options.horizon, seed), {
    ...options,
    weights,
    watched: watchedEndpoints(netlist, values),
    seed: seed + 1,
  });
  return new Evidence(netlist, escapes, { ...options, frames: reach.frames });
}

/** Runs a cover until it is past the goal. */
export async function grown(cover: Cover, job: RuleJob): Promise<Selection> {
  const { netlist, values, reach, context } = job;
  const hasTarget = values[TARGET.key] !== undefined;
  for (let steps = 0; cover.advance() && !(await context.work.shouldWrapUp()); steps = cover.steps) {
    if (cover.steps === steps) continue;
    const rules = cover.rulesAfter(cover.steps);
    context.work.step(`Choosing rules: ${rules.length}`);
    if (hasTarget) continue;
    const built = withRules(netlist, rules, reach.controls, values);
    const cost = costOf(netlist, built.netlist, built.voters);
    if (!isWithinBudget(cost, values) && !(context.offer && cost.overhead < CURVE_OVERHEAD)) break;
  }
  return cover;
}

/** The set of rules that just meets the goal, built. */
export async function chooseRules(
  selection: Selection,
  { netlist, values, context, reach }: RuleJob,
): Promise<{ rules: readonly Rule[]; built: Construction }> {
  const construct = constructOnce((rules: readonly Rule[]) => ({
    ...withRules(netlist, rules, reach.controls, values),
    rules,
    notes: rules.length > 0 ? [] : [unchangedNote(values)],
  }));
  const judge: Judge<readonly Rule[]> = { ...context, netlist, values, construct };
  const last = selection.steps;
  const rules = await chooseOnLadder(judge, { last, at: (rung) => Promise.resolve(selection.rulesAfter(last - rung)) });
  return { rules, built: construct(rules) };
}
