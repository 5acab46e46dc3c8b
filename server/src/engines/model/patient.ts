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

/** What every engine needs beside its question. */
export interface Engines {
  readonly newSolver: NewSolver;
  readonly budget: Budget;
}
