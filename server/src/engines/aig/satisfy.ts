import type { NewSolver } from '../sat/solver.ts';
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
  const { aig, goals, inputs, conflicts } = query;
  const open = new Set(goals.keys());
  const first = tryEach(
    { ...query, conflicts: Math.min(conflicts, CONFLICTS_BEFORE_SWEEP) },
    open,
    MISSES_BEFORE_SWEEP,
    newSolver,
  );
  if (first.answer !== 'unknown') return first;
  const swept = sweep(aig, [...inputs, ...Array.from(open, (goal) => goals[goal])], newSolver);
  return tryEach(
    { aig: swept.aig, goals: goals.map(swept.moved), inputs: inputs.map(swept.moved), conflicts },
    open,
    1,
    newSolver,
  );
}

/** Removes from `open` the goals that cannot be true. */
function tryEach(
  { aig, goals, inputs, conflicts }: Query,
  open: Set<number>,
  misses: number,
  newSolver: NewSolver,
): Search {
  const solver = new ConeSolver(aig, newSolver);
  try {
    for (const goal of open) {
      const answer = goals[goal] === FALSE ? 'unsatisfiable' : solver.solve([goals[goal]], conflicts);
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
