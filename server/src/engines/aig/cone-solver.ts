import { encodeAnd } from '../sat/gates.ts';
import type { Answer, NewSolver, Solver } from '../sat/solver.ts';
import type { Aig } from './aig.ts';

// A model assigns every loaded variable, so a solver that has grown large is replaced from time to time.
const RECYCLE_VARIABLES = 3000;
const RECYCLE_QUERIES = 100;

/** SAT queries on an and-inverter graph, which may still grow. Only the cones that a query needs are loaded. */
export class ConeSolver {
  private solver: Solver;
  private readonly variables = new Map<number, number>();
  private queries = 0;

  constructor(
    private readonly aig: Aig,
    private readonly newSolver: NewSolver,
  ) {
    this.solver = newSolver();
  }

  /** How many nodes are loaded. */
  get size(): number {
    return this.variables.size;
  }

  /** Can all of `literals` be true at once? The model also has a value for each of `shown`. */
  solve(literals: readonly number[], conflicts: number, shown: readonly number[] = []): Answer {
    if (++this.queries > RECYCLE_QUERIES && this.variables.size > RECYCLE_VARIABLES) {
      this.solver.dispose();
      this.solver = this.newSolver();
      this.variables.clear();
      this.queries = 0;
    }
    for (const literal of shown) this.load(literal);
    return this.solver.solve(
      literals.map((literal) => this.load(literal)),
      conflicts,
    );
  }

  /** The value of a literal in the model just found, unless that query left it free. */
  valueOf(input: number): boolean | undefined {
    const variable = this.variables.get(input >> 1);
    return variable === undefined ? undefined : this.solver.valueOf(input & 1 ? -variable : variable);
  }

  dispose(): void {
    this.solver.dispose();
  }

  private load(literal: number): number {
    const { aig, solver, variables } = this;
    const signed = (of: number): number => (variables.get(of >> 1) as number) * (of & 1 ? -1 : 1);
    const path = variables.has(literal >> 1) ? [] : [literal >> 1];
    while (path.length > 0) {
      const node = path[path.length - 1];
      const operands = aig.isAnd(node) ? [aig.left[node], aig.right[node]] : [];
      const missing = operands.find((operand) => !variables.has(operand >> 1));
      if (missing !== undefined) {
        path.push(missing >> 1);
        continue;
      }
      const variable = operands.length > 0 ? encodeAnd(solver, operands.map(signed)) : solver.addVariable();
      if (node === 0) solver.addClause([-variable]);
      variables.set(path.pop() as number, variable);
    }
    return signed(literal);
  }
}
