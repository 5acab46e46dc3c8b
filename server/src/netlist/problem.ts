import type { Location, Span } from './source.ts';

export type ProblemCode =
  | 'syntax'
  | 'unknown-gate'
  | 'unknown-module'
  | 'unknown-macro'
  | 'missing-file'
  | 'elaboration'
  | 'bad-connection'
  | 'undriven-net'
  | 'multiple-drivers'
  | 'combinational-loop'
  | 'unsupported'
  | 'limit'
  | 'mux-order'
  | 'assumption'
  | 'simplified';

/** Something a reader has to say about its input. */
export interface Problem {
  readonly code: ProblemCode;
  readonly message: string;
  readonly span: Span;
}

/** A warning states how the input was read; every other problem means that there is no netlist. */
export function isWarning(problem: Problem): boolean {
  return problem.code === 'mux-order' || problem.code === 'assumption' || problem.code === 'simplified';
}

/** Thrown inside a reader to abandon the statement or file at hand. */
export class ReadError extends Error {
  readonly problem: Problem;

  constructor(code: ProblemCode, message: string, span: Span) {
    super(message);
    this.problem = { code, message, span };
  }
}

/** Runs `action`, and gives back the problem that stopped it, if any. */
export function attempt(action: () => void): Problem | undefined {
  try {
    action();
    return undefined;
  } catch (error) {
    if (error instanceof ReadError) return error.problem;
    throw error;
  }
}

/** A request that cannot be met, with a message for the user. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly location?: Location,
  ) {
    super(message);
  }
}
