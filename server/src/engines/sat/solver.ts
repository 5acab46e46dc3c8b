import { Cadical, type CadicalModule, createModule } from 'cadical-wasm';
import { assetPath } from '../assets.ts';

export type Answer = 'satisfiable' | 'unsatisfiable' | 'unknown';

/** An incremental SAT solver. A literal is a variable, or its negative for the complement. */
export interface Solver {
  addVariable(): number;
  addClause(literals: readonly number[]): void;
  /** Answers `unknown` after `conflicts` conflicts. */
  solve(assumptions: readonly number[], conflicts: number): Answer;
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
  private hasModel = false;

  constructor(private readonly cadical: Cadical) {}

  addVariable(): number {
    return ++this.variables;
  }

  addClause(literals: readonly number[]): void {
    this.hasModel = false;
    this.cadical.addClause(literals);
  }

  solve(assumptions: readonly number[], conflicts: number): Answer {
    this.cadical.ensureVars(this.variables);
    const answer = this.cadical.solve({ assumptions, conflicts });
    this.hasModel = answer === 'satisfiable';
    return answer;
  }

  valueOf(literal: number): boolean {
    if (!this.hasModel) throw new Error('the solver has no model');
    return this.cadical.value(Math.abs(literal)) === literal > 0;
  }

  dispose(): void {
    this.cadical.dispose();
  }
}
