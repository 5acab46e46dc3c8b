import { Aig, FALSE, TRUE } from '../../engines/aig/aig.ts';
import { ConeSolver } from '../../engines/aig/cone-solver.ts';
import { Cycle } from '../../engines/aig/cycle.ts';
import { isOneOf, literalsOf, matches, SolverLimit, someWord, type Word } from '../../engines/aig/words.ts';
import type { NewSolver } from '../../engines/sat/solver.ts';
import type { Control, Graph } from '../../netlist/netlist.ts';
import type { Register } from './registers.ts';

const CONFLICTS = 20_000;

export type Successors = ReadonlyMap<Word, readonly Word[]>;

export interface Bounds {
  readonly codes: number;
  /** Of one code. */
  readonly successors: number;
  /** Questions to the solver, times the size of the logic. */
  readonly effort: number;
  /** Codes that need not be followed. */
  readonly known?: ReadonlySet<Word>;
}

/** One clock edge of some bits. The `held` nets are at their level, and every other input and flip-flop is free. */
export class Step {
  readonly next: readonly number[];
  private readonly aig = new Aig();
  private readonly state: readonly number[];
  private readonly sources = new Map<number, number>();

  constructor(graph: Graph, bits: Register['bits'], held: readonly Control[], code?: Word) {
    const { aig } = this;
    this.state = code === undefined ? bits.map(() => aig.input()) : literalsOf(code);
    const cuts = [
      ...bits.flatMap((bit, at) => (bit ? [[bit.node, this.state[at]] as const] : [])),
      ...held.map(({ input, level }) => [input, level ? TRUE : FALSE] as const),
    ];
    const free = (node: number): number => {
      const literal = aig.input();
      this.sources.set(literal >> 1, node);
      return literal;
    };
    const cycle = new Cycle(aig, graph, free, cuts);
    this.next = bits.map((bit) => (bit ? cycle.nextOf(bit.flipFlop) : FALSE));
  }

  /** The next value, if the held nets alone decide it. */
  get forced(): Word | undefined {
    return this.next.every((literal) => literal <= TRUE) ? this.next.join('') : undefined;
  }

  /** The free nodes that the next value depends on. */
  get support(): number[] {
    return this.aig.cone(this.next).flatMap((node) => this.sources.get(node) ?? []);
  }

  /** All that follows from `starts` without passing a code of `known`. Nothing if that is over a limit. */
  explore(starts: Iterable<Word>, limits: Bounds, newSolver: NewSolver): Successors | undefined {
    const { aig, next } = this;
    const solver = new ConeSolver(aig, newSolver);
    const found = new Map<Word, Word[]>(Array.from(starts, (code) => [code, []]));
    let questions = limits.effort / aig.size;
    try {
      for (const [code, successors] of found) {
        const given = matches(this.state, code);
        for (let word; (word = someWord(solver, next, given, CONFLICTS)) !== undefined;) {
          if (!found.has(word) && !limits.known?.has(word)) found.set(word, []);
          if (successors.push(word) > limits.successors || found.size > limits.codes || --questions < 0)
            return undefined;
          given.push(isOneOf(aig, next, [word]) ^ 1);
        }
        successors.sort();
      }
      return found;
    } catch (error) {
      if (error instanceof SolverLimit) return undefined;
      throw error;
    } finally {
      solver.dispose();
    }
  }
}
