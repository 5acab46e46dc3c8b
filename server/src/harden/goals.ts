import { Refusal } from '../netlist/problem.ts';
import { BUDGET, flagOf, LOGIC_BUDGET, type OptionValues, type Question, type SchemeOption, TARGET } from './scheme.ts';

const DEFAULT_LOGIC_BUDGET = 50;

/** The ways to name a place on a curve. */
export const GOALS: readonly SchemeOption[] = [BUDGET, LOGIC_BUDGET, TARGET];

export const BUDGET_QUESTIONS: readonly Question[] = [
  {
    key: LOGIC_BUDGET.key,
    label: 'more area for the replicas, plus voters',
    suggestions: [DEFAULT_LOGIC_BUDGET, 100, 150],
  },
  { key: BUDGET.key, label: 'more area in all', suggestions: [100, 150, 200] },
];

/** Refuses two of `goals`, and gives `fallback` in place of none. */
export function withOneGoal(
  values: OptionValues,
  goals: readonly SchemeOption[],
  fallback: OptionValues = { logicBudget: DEFAULT_LOGIC_BUDGET },
): OptionValues {
  refuseTwoGoals(values, goals);
  return goals.some(({ key }) => values[key] !== undefined) ? values : { ...fallback, ...values };
}

export function refuseTwoGoals(values: OptionValues, goals: readonly SchemeOption[]): void {
  const given = goals.filter(({ key }) => values[key] !== undefined);
  if (given.length > 1) throw new Refusal(`give only one of ${given.map(({ key }) => flagOf(key)).join(' and ')}`);
}
