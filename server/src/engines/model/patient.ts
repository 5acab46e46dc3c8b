import { type Query, satisfying, type Search } from '../aig/satisfy.ts';
import type { Answer, NewSolver } from '../sat/solver.ts';
import type { Budget } from './budget.ts';

const CONFLICTS_AT_ONCE = 2000;

/** Asks a solver for up to `conflicts` in all, a slice at a time, so that the budget can end a hard query. */
export async function patiently(solve: (slice: number) => Answer, conflicts: number, budget: Budget): Promise<Answer> {
  for (let left = conflicts; left > 0; left -= CONFLICTS_AT_ONCE) {
    await budget.check();
    const answer = solve(Math.min(left, CONFLICTS_AT_ONCE));
    if (answer !== 'unknown') return answer;
  }
  return 'unknown';
}

/** `satisfyAny`, which the budget can end. */
export async function satisfyPatiently(query: Query, { newSolver, budget }: Engines): Promise<Search> {
  const steps = satisfying(query, newSolver, 10 * CONFLICTS_AT_ONCE);
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    await budget.check().catch((error: unknown) => steps.throw(error));
  }
}

/** What every engine needs beside its question. */
export interface Engines {
  readonly newSolver: NewSolver;
  readonly budget: Budget;
}
