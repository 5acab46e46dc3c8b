import { Cadical, type CadicalModule, createModule } from 'cadical-wasm';
import { assetPath } from '../assets.ts';

export type Answer = 'satisfiable' | 'unsatisfiable' | 'unknown';

/** An incremental SAT solver. A literal is a variable, or its negative for the complement. */
export interface Solver {
  addVariable(): number;
  addClause(literals: readonly number[]): void;
  /** Answers `unknown` after `conflicts` conflicts. The `clause` holds for this query alone. */
  solve(assumptions: readonly number[], conflicts: number, clause?: readonly number[]): Answer;
  /** Was this assumption used? Only straight after an `unsatisfiable` answer. */
  isBlamed(assumption: number): boolean;
  /** Only straight after a `satisfiable` answer. */
  valueOf(literal: number): boolean;
  dispose(): void;
}

export type NewSolver = () => Solver;

// Lucky phases and variable elimination make many small queries several times slower.
const OPTIONS = { quiet: true, lucky: false, elim: false, factor: false };

let loading: Promise<CadicalModule> | undefined;

export async function withSat<Result>(use: (newSolver: NewSolver) => Result | Promise<Result>): Promise<Result> {
  const module = await (loading ??= createModule({ locateFile: () => assetPath('cadical.wasm') }));
  try {
    return await use(() => new CadicalSolver(new Cadical(module, OPTIONS)));
  } catch (error) {
    // An abort leaves the module's heap in an unknown state.
    if (error instanceof WebAssembly.RuntimeError) loading = undefined;
    throw error;
  }
}

class CadicalSolver implements Solver {
  private variables = 0;
  private answer: Answer = 'unknown';

  constructor(private readonly cadical: Cadical) {}

  addVariable(): number {
    return ++this.variables;
  }

  addClause(literals: readonly number[]): void {
    this.answer = 'unknown';
    this.cadical.addClause(literals);
  }

  solve(assumptions: readonly number[], conflicts: number, clause?: readonly number[]): Answer {
    this.cadical.ensureVars(this.variables);
    if (clause) this.cadical.constrain(clause);
    return (this.answer = this.cadical.solve({ assumptions, conflicts }));
  }

  isBlamed(assumption: number): boolean {
    if (this.answer !== 'unsatisfiable') throw new Error('the solver has no refutation');
    return this.cadical.failed(assumption);
  }

  valueOf(literal: number): boolean {
    if (this.answer !== 'satisfiable') throw new Error('the solver has no model');
    return this.cadical.value(Math.abs(literal)) === literal > 0;
  }

  dispose(): void {
    this.cadical.dispose();
  }
}
