import type { Answer, NewSolver } from '../sat/solver.ts';
import { type Aig, FALSE, TRUE } from './aig.ts';
import { ConeSolver } from './cone-solver.ts';
import { sweep } from './sweep.ts';

const CONFLICTS_BEFORE_SWEEP = 2000;
const MISSES_BEFORE_SWEEP = 3;

export type Search =
  | { readonly answer: 'unsatisfiable' }
  | { readonly answer: 'unknown'; readonly goal: number }
  | { readonly answer: 'satisfiable'; readonly goal: number; readonly values: readonly boolean[] };

export interface Query {
  readonly aig: Aig;
  readonly goals: readonly number[];
  /** The inputs, or constants, whose values a `satisfiable` answer lists. */
  readonly inputs: readonly number[];
  /** The limit for each goal. */
  readonly conflicts: number;
}

/** Can any one of the goals be true? Easy goals go straight to the solver; the rest are swept first. */
export function satisfyAny(query: Query, newSolver: NewSolver): Search {
  const steps = satisfying(query, newSolver, Infinity);
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
  }
}

/** The same, with a pause before each `slice` of conflicts. */
export function* satisfying(query: Query, newSolver: NewSolver, slice: number): Generator<void, Search> {
  const { aig, goals, inputs, conflicts } = query;
  const open = new Set(goals.keys());
  const first = yield* tryEach(
    { ...query, conflicts: Math.min(conflicts, CONFLICTS_BEFORE_SWEEP) },
    open,
    { misses: MISSES_BEFORE_SWEEP, slice },
    newSolver,
  );
  if (first.answer !== 'unknown') return first;
  const swept = sweep(aig, [...inputs, ...Array.from(open, (goal) => goals[goal])], newSolver);
  return yield* tryEach(
    { aig: swept.aig, goals: goals.map(swept.moved), inputs: inputs.map(swept.moved), conflicts },
    open,
    { misses: 1, slice },
    newSolver,
  );
}

/** Removes from `open` the goals that cannot be true. */
function* tryEach(
  { aig, goals, inputs, conflicts }: Query,
  open: Set<number>,
  { misses, slice }: { misses: number; slice: number },
  newSolver: NewSolver,
): Generator<void, Search> {
  const solver = new ConeSolver(aig, newSolver);
  try {
    for (const goal of open) {
      let answer: Answer = goals[goal] === FALSE ? 'unsatisfiable' : 'unknown';
      for (let left = conflicts; answer === 'unknown'; left -= slice) {
        yield;
        answer = solver.solve([goals[goal]], Math.min(left, slice));
        if (left <= slice) break;
      }
      if (answer === 'satisfiable')
        return { answer, goal, values: inputs.map((input) => solver.valueOf(input) ?? input === TRUE) };
      if (answer === 'unsatisfiable') open.delete(goal);
      else if (--misses === 0) break;
    }
    const [goal] = open;
    return open.size > 0 ? { answer: 'unknown', goal } : { answer: 'unsatisfiable' };
  } finally {
    solver.dispose();
  }
}
