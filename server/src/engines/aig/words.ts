import { type Aig, FALSE, TRUE } from './aig.ts';
import type { ConeSolver } from './cone-solver.ts';

/** The value of some bits as 0s and 1s, in their order. */
export type Word = string;

export function literalsOf(word: Word): number[] {
  return Array.from(word, (digit) => (digit === '1' ? TRUE : FALSE));
}

export function allOf(aig: Aig, literals: readonly number[]): number {
  return literals.reduce((all, literal) => aig.and(all, literal), TRUE);
}

export function anyOf(aig: Aig, literals: readonly number[]): number {
  return literals.reduce((any, literal) => aig.or(any, literal), FALSE);
}

/** For each bit, the literal that says that it is as in `word`. */
export function matches(bits: readonly number[], word: Word): number[] {
  return bits.map((literal, at) => literal ^ Number(word[at] === '0'));
}

export function isOneOf(aig: Aig, bits: readonly number[], words: Iterable<Word>): number {
  return anyOf(
    aig,
    Array.from(words, (word) => allOf(aig, matches(bits, word))),
  );
}

export class SolverLimit extends Error {}

/** A value that `bits` can have while all of `given` hold, if there is any. Throws `SolverLimit` if it cannot tell. */
export function someWord(
  solver: ConeSolver,
  bits: readonly number[],
  given: readonly number[],
  conflicts: number,
): Word | undefined {
  const answer = given.includes(FALSE) ? 'unsatisfiable' : solver.solve(given, conflicts, bits);
  if (answer === 'unknown') throw new SolverLimit();
  return answer === 'satisfiable' ? bits.map((literal) => Number(solver.valueOf(literal))).join('') : undefined;
}
