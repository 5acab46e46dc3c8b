import { FALSE, TRUE } from '../../engines/aig/aig.ts';
import { ConeSolver } from '../../engines/aig/cone-solver.ts';
import type { Dice } from '../../engines/random.ts';
import type { NewSolver } from '../../engines/sat/solver.ts';
import { isNeverTrue, Lanes, toAig } from '../../engines/xor-graph/evaluate.ts';
import { Op, type XorGraph } from '../../engines/xor-graph/xor-graph.ts';
import type { Space } from './tally.ts';

const BATCHES = 64;
/** Conflicts, times the gates that each may have to visit. */
const WORK = 1e8;
const DIAGRAM_STEPS = 200_000;
const QUICK_CONFLICTS = 2000;
const MOST_CONFLICTS = 20_000;

/** The variables that are 1 in a case where a literal is true, or `never`, or nothing if that is too hard to tell. */
export type Found = readonly number[] | 'never' | undefined;

export function findCase(logic: XorGraph, literal: number, dice: Dice, newSolver: NewSolver): Found {
  if (literal === FALSE) return 'never';
  const lanes = new Lanes(logic, [literal]);
  for (let batch = 0; batch < BATCHES; batch++) {
    for (const node of lanes.variables) lanes.words[node] = dice.word();
    lanes.run();
    const lane = lanes.at(literal) & -lanes.at(literal);
    if (lane !== 0) return lanes.variables.filter((node) => lanes.words[node] & lane);
  }
  return isNeverTrue(logic, literal, DIAGRAM_STEPS) ? 'never' : solve(logic, literal, newSolver, QUICK_CONFLICTS);
}

/** The same, with just the space's number of flips. */
export function findFlips({ logic, masks, flips }: Space, literal: number, newSolver: NewSolver): Found {
  let exactly = [TRUE, ...new Array<number>(flips).fill(FALSE)];
  for (const mask of masks)
    exactly = exactly.map((same, ones, before) => logic.mux(2 * mask, before[ones - 1] ?? FALSE, same));
  return solve(logic, logic.and(literal, exactly[flips]), newSolver, MOST_CONFLICTS);
}

function solve(logic: XorGraph, literal: number, newSolver: NewSolver, conflicts: number): Found {
  if (literal === FALSE) return 'never';
  const { aig, moved } = toAig(logic, [literal]);
  const solver = new ConeSolver(aig, newSolver);
  try {
    const answer = solver.solve([moved(literal)], Math.min(conflicts, Math.ceil(WORK / aig.size)));
    if (answer !== 'satisfiable') return answer === 'unsatisfiable' ? 'never' : undefined;
    return logic.cone([literal]).filter((node) => logic.op[node] === Op.Variable && solver.valueOf(moved(2 * node)));
  } finally {
    solver.dispose();
  }
}
