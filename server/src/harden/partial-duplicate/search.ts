import { Dice, scramble } from '../../engines/random.ts';
import { ROW_GRAIN, Signatures } from '../../engines/signatures.ts';
import { areaOf } from '../../netlist/measures.ts';
import { type Course, EFFORT, Schedule } from '../anneal/schedule.ts';
import { chooseAmong, failuresLeft, fitsBudget, type Judge } from '../choose.ts';
import { areaAllowed, costOf } from '../cost.ts';
import { domainOf } from '../detect/detector.ts';
import { errorsAt, FailureSampler } from '../../analysis/failures.ts';
import { groupByErrors } from '../../analysis/parity-groups.ts';
import { TWO_RAIL } from '../fsm/options.ts';
import { BUDGET, numberOf, TARGET } from '../scheme.ts';
import { Annealer, type Bench } from './annealer.ts';
import { Checks } from '../detect/checks.ts';
import type { Plan } from './plan.ts';
import { Slots } from './slots.ts';
import type { Subject } from './subject.ts';

/** The failures of a sample: this many for each transistor, within limits. */
const COLUMNS_PER_AREA = 4;
const [LEAST_COLUMNS, MOST_COLUMNS] = [4096, 16_384];
/** The rows of all nets must fit in this many bits. */
const MOST_BITS = 2 ** 29;
/** A large design gets too little work for each gate to come down from a full copy, so it starts near its budget. */
const LARGE_AREA = 20_000;
const HEADROOM = 1.1;
/** So many flip-flops share a stored parity bit, and so many such groups are chosen together. */
const GROUP_SIZE = 8;
const GROUPS_AT_ONCE = 4;

/** The published algorithm's results, which the search starts from and must beat. */
export interface Rivals {
  readonly none: Plan;
  readonly full: Plan;
  /** The largest that has at most this area in all. */
  readonly within: (area: number) => Plan;
  /** The one that meets the goal. For a curve, it first offers them all. */
  readonly best: () => Promise<Plan>;
}

/** Simulated annealing on the copies and their comparisons, by the failures that they really detect. */
export async function searchPlan(
  judge: Judge<Plan>,
  subject: Subject,
  weights: Float64Array,
  rivals: Rivals,
): Promise<Plan> {
  const { netlist, values, offer, construct } = judge;
  const area = areaOf(netlist);
  const addedArea = (plan: Plan): number => areaOf(construct(plan).netlist) - area;
  const schedule = new Schedule(judge.work, area, numberOf(values, EFFORT) ?? 1);
  const bench = benchFor(judge, subject, weights);
  const course: Course<Plan> = {
    rows: bench.rows,
    start: rivals.full,
    open: (start, newSolver) => new Annealer(bench, start, newSolver),
    addedArea,
    offer: (plan) => offer?.(construct(plan)),
  };
  const target = numberOf(values, TARGET);
  const published = await rivals.best();
  if (!offer && target === undefined) {
    const { overhead, logicOverhead } = costOf(netlist, construct(published).netlist, construct(published).voters);
    // A budget that leaves the checker out gets as much for it as the published algorithm takes.
    const checker = values[BUDGET.key] === undefined ? Math.round(area * (overhead - logicOverhead)) : 0;
    const budget = areaAllowed(area, values) + checker;
    const start = area < LARGE_AREA ? rivals.full : rivals.within(HEADROOM * budget);
    const found = await schedule.withinBudget({ ...course, start }, budget, (plan) => fitsBudget(judge, plan));
    return chooseAmong(judge, [rivals.none, published, found ?? published]);
  }
  const states = await schedule.sweep(course, offer ? 1 : 0.5);
  if (!offer && target !== undefined)
    states.push(
      ...(await schedule.nearTarget(course, states, async (plan) => (await failuresLeft(judge, plan)) <= target)),
    );
  return chooseAmong(judge, [rivals.none, published, ...states.map(({ choice }) => choice)]);
}

function benchFor({ seed, stimulus, values }: Judge<Plan>, subject: Subject, weights: Float64Array): Bench {
  const { design, endpoints } = subject;
  const dice = new Dice(scramble(seed + 1));
  const sampler = new FailureSampler({ design, stimulus, weights, endpoints }, dice);
  const checks = new Checks(design, dice);
  const wanted = Math.min(MOST_COLUMNS, MOST_BITS / design.size, COLUMNS_PER_AREA * areaOf(design));
  const rows = new Signatures(checks.bits + ROW_GRAIN * Math.ceil(Math.max(LEAST_COLUMNS, wanted) / ROW_GRAIN));
  const slots = new Slots(subject, parityGroups(subject, sampler, rows), values[TWO_RAIL.key] === true);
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
