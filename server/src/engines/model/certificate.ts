import { type Engines, patiently } from './patient.ts';
import type { System } from './system.ts';
import { type Cube, holdsAtStart, Transition } from './transition.ts';

/** Checks in a fresh solver that no run starts in one of the cubes, enters one, or makes `bad` 1 outside them. */
export async function isCertificate(
  system: System,
  bad: number,
  cubes: readonly Cube[],
  { newSolver, budget }: Engines,
): Promise<boolean> {
  if (cubes.some(holdsAtStart)) return false;
  const step = new Transition(system, newSolver).restricted();
  try {
    for (const cube of cubes) step.solver.addClause(cube.map((literal) => -step.now(literal)));
    for (const goal of [[step.now(bad)], ...cubes.map((cube) => cube.map((literal) => step.after(literal)))])
      if ((await patiently((slice) => step.solver.solve(goal, slice), Infinity, budget)) !== 'unsatisfiable')
        return false;
    return true;
  } finally {
    step.solver.dispose();
  }
}
