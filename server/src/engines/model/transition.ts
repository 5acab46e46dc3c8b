import { TRUE } from '../aig/aig.ts';
import { encodeAnd } from '../sat/gates.ts';
import type { NewSolver, Solver } from '../sat/solver.ts';
import type { System } from './system.ts';

/** Literals of latches that all hold. They are sorted. */
export type Cube = readonly number[];

/** One step of a system in a solver. Logic is loaded when it is first asked for. */
export class Transition {
  readonly solver: Solver;
  /** The sources that are loaded, by their nodes. */
  readonly latches: number[] = [];
  readonly inputs: number[] = [];
  private readonly variables: Int32Array;

  constructor(
    private readonly system: System,
    newSolver: NewSolver,
  ) {
    this.solver = newSolver();
    this.variables = new Int32Array(system.aig.size);
    this.variables[0] = this.solver.addVariable();
    this.solver.addClause([this.now(TRUE)]);
  }

  /** The solver's literal for one of the system. */
  now(literal: number): number {
    const { variables, solver } = this;
    const { aig, next } = this.system;
    const signed = (of: number): number => (of & 1 ? -variables[of >> 1] : variables[of >> 1]);
    for (const path = variables[literal >> 1] ? [] : [literal >> 1]; path.length > 0;) {
      const node = path[path.length - 1];
      const operands = aig.isAnd(node) ? [aig.left[node], aig.right[node]] : [];
      const missing = operands.find((operand) => !variables[operand >> 1]);
      if (missing !== undefined) {
        path.push(missing >> 1);
        continue;
      }
      if (operands.length === 0) (next.has(node) ? this.latches : this.inputs).push(node);
      variables[node] = operands.length > 0 ? encodeAnd(solver, operands.map(signed)) : solver.addVariable();
      path.pop();
    }
    return signed(literal);
  }

  /** The same for a latch's literal in the next cycle. */
  after(literal: number): number {
    return this.now((this.system.next.get(literal >> 1) as number) ^ (literal & 1));
  }

  /** The literals that hold in the model just found. */
  valuesOf(nodes: readonly number[]): number[] {
    return nodes.map((node) => 2 * node + Number(!this.solver.valueOf(this.variables[node])));
  }

  /** Leaves only the steps that the system allows. */
  restricted(): this {
    for (const literal of [this.system.constraint, this.system.known]) this.solver.addClause([this.now(literal)]);
    return this;
  }
}

/** Every latch starts at 0. */
export function holdsAtStart(cube: Cube): boolean {
  return cube.every((literal) => literal & 1);
}
