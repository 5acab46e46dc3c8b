import type { Dice } from '../../../engines/random.ts';
import { ROW_GRAIN, Signatures } from '../../../engines/signatures.ts';
import { areaOf } from '../../../netlist/measures.ts';
import { type Course, Schedule } from '../../anneal/schedule.ts';
import { chooseAmong, failuresLeft, fitsBudget, type Judge } from '../../choose.ts';
import { areaAllowed, costOf } from '../../cost.ts';
import { domainOf } from '../detector.ts';
import { errorsAt, type FailureSampler } from '../../../analysis/failures.ts';
import { groupByErrors } from '../../../analysis/parity-groups.ts';
import { TWO_RAIL } from '../../fsm/options.ts';
import { BUDGET, numberOf, type OptionValues, TARGET } from '../../scheme.ts';
import { Annealer, type Bench } from './annealer.ts';
import { Checks } from '../checks.ts';
import type { Plan } from './plan.ts';
import { Slots } from './slots.ts';
import type { Subject } from '../subject.ts';

/** The failures of a sample: this many for each transistor, within limits. */
const COLUMNS_PER_AREA = 4;
const [LEAST_COLUMNS, MOST_COLUMNS] = [4096, 16_384];
/** The rows of all nets must fit in this many bits. */
const MOST_BITS = 2 ** 29;
/** A large design gets too little work for each gate to come down from a full copy, so it starts near its budget. */
const LARGE_AREA = 20_000;
const HEADROOM = 1.1;
/** In a large design the proofs of edits take a growing share of the time. */
const WORK_GROWTH = 0.4;
/** A logic budget leaves the checker out. Some of its area counts all the same, or it would grow without end. */
export const FREE_CHECKER_SHARE = 0.25;
/** So many flip-flops share a stored parity bit, and so many such groups are chosen together. */
const GROUP_SIZE = 8;
const GROUPS_AT_ONCE = 4;

/** Plans that were made another way, which the search starts from and must beat. */
export interface Rivals {
  readonly none: Plan;
  readonly full: Plan;
  /** The largest that adds at most this area in all. */
  readonly within: (area: number) => Plan;
  /** The one that best meets the goal. */
  readonly best: Plan;
}

/** Simulated annealing on copies and comparisons, by the failures that they really detect. */
export async function searchPlan(judge: Judge<Plan>, bench: Bench, rivals: Rivals, effort: number): Promise<Plan> {
  const { netlist, values, offer, construct } = judge;
  const { none, best } = rivals;
  const [area, base] = [areaOf(netlist), areaOf(construct(none).netlist)];
  const schedule = new Schedule(judge.work, area, effort, WORK_GROWTH);
  const course: Course<Plan> = {
    rows: bench.rows,
    start: rivals.full,
    open: (start, newSolver) => new Annealer(bench, start, newSolver),
    addedArea: (plan) => areaOf(construct(plan).netlist) - base,
    offer: (plan) => offer?.(construct(plan)),
  };
  const target = numberOf(values, TARGET);
  if (!offer && target === undefined) {
    const { checkerShare } = bench.slots;
    const partsOf = (plan: Plan): { logic: number; checker: number } => {
      const { overhead, logicOverhead } = costOf(netlist, construct(plan).netlist, construct(plan).voters);
      return { logic: Math.round(area * logicOverhead), checker: Math.round(area * (overhead - logicOverhead)) };
    };
    const addedArea = (plan: Plan): number => course.addedArea(plan) - (1 - checkerShare) * partsOf(plan).checker;
    const isFree = values[BUDGET.key] === undefined;
    const allowed = area + areaAllowed(area, values) - base;
    // A budget that leaves the checker out starts with as much for it as the best rival takes.
    const checker = isFree ? partsOf(best).checker : 0;
    const start = area < LARGE_AREA ? rivals.full : rivals.within(HEADROOM * (allowed + checker));
    const found = await schedule.withinBudget(
      { ...course, start, addedArea },
      allowed + checkerShare * checker,
      (plan) => fitsBudget(judge, plan),
      (plan) => (isFree ? (1 + checkerShare) * (partsOf(plan).logic - areaAllowed(area, values)) : 0),
    );
    return chooseAmong(judge, [none, best, found ?? best]);
  }
  const states = await schedule.sweep(course, offer ? 1 : 0.5);
  if (!offer && target !== undefined)
    states.push(
      ...(await schedule.nearTarget(course, states, async (plan) => (await failuresLeft(judge, plan)) <= target)),
    );
  const plans = [none, best, rivals.full, ...states.map(({ choice }) => choice)];
  return fitsBudget(judge, none) ? chooseAmong(judge, plans) : none;
}

/** A search for one logic budget takes `FREE_CHECKER_SHARE`. */
export function benchFor(
  subject: Subject,
  sampler: FailureSampler,
  dice: Dice,
  values: OptionValues,
  checkerShare = 1,
): Bench {
  const { design } = subject;
  const checks = new Checks(design, dice);
  const wanted = Math.min(MOST_COLUMNS, MOST_BITS / design.size, COLUMNS_PER_AREA * areaOf(design));
  const rows = new Signatures(checks.bits + ROW_GRAIN * Math.ceil(Math.max(LEAST_COLUMNS, wanted) / ROW_GRAIN));
  const slots = new Slots(subject, parityGroups(subject, sampler, rows), values[TWO_RAIL.key] === true, checkerShare);
  return { subject, slots, sampler, checks, rows, dice };
}

/** Flip-flops that matter about as much share a group, so that groups are full or empty, unless they fail together. */
function parityGroups({ design, flipFlops }: Subject, sampler: FailureSampler, rows: Signatures): number[][] {
  if (flipFlops.length === 0) return [];
  const [failures, span] = [sampler.draw(rows), rows.span(rows.bits)];
  const domains = new Map<string, { index: number; errors: number; count: number }[]>();
  for (const index of flipFlops) {
    const errors = errorsAt(design, failures, span, rows.take(), design.outputs.length + index);
    const key = domainOf(design.flipFlops[index]);
    if (!domains.has(key)) domains.set(key, []);
    domains.get(key)?.push({ index, errors, count: span.count(errors) });
  }
  return [...domains.values()].flatMap((members) => {
    members.sort((a, b) => b.count - a.count);
    const groups: number[][] = [];
    while (members.length > 0) {
      const batch = members.splice(0, GROUP_SIZE * GROUPS_AT_ONCE);
      const found = groupByErrors(
        rows,
        batch.map(({ errors }) => errors),
        Math.ceil(batch.length / GROUP_SIZE),
        GROUP_SIZE,
      );
      groups.push(...found.groups.map((group) => group.map((at) => batch[at].index)));
    }
    return groups;
  });
}
