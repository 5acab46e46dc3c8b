import { Aig } from '../../engines/aig/aig.ts';
import { ConeSolver } from '../../engines/aig/cone-solver.ts';
import { Cycle } from '../../engines/aig/cycle.ts';
import { GraphSignatures } from '../../engines/graph-signatures.ts';
import { randomWords } from '../../engines/random.ts';
import { ALWAYS, type Row, Signatures, type Span } from '../../engines/signatures.ts';
import type { NewSolver } from '../../engines/sat/solver.ts';
import { type Graph, sourcesOf } from '../../netlist/netlist.ts';
import { type Frames, type Rule, spansCycles, unrolled, type Unrolled } from './rule.ts';

const CONFLICTS = 1000;
const LEARNED_VECTORS = 2048;
/** Simulating this many nodes again costs about as much as finding one counterexample. */
const NODES_PER_COUNTEREXAMPLE = 2000;

/** The value of each node of some logic on vectors that start out random. */
export class Bank {
  readonly rows: Signatures;
  readonly span: Span;
  readonly sources: readonly Row[];
  readonly values: GraphSignatures;
  private readonly scratch: Row;

  constructor(logic: Graph, vectors: number, seed: number) {
    const word = randomWords(seed);
    this.rows = new Signatures(vectors);
    this.span = this.rows.span(vectors);
    this.sources = sourcesOf(logic).map(() => this.rows.take());
    for (const row of this.sources) this.rows.words(row).forEach((_, at, words) => (words[at] = word()));
    this.values = new GraphSignatures(logic, this.rows, this.sources);
    this.scratch = this.rows.take();
  }

  rowOf(literal: number): Row {
    return this.values.value[literal >> 1] ^ (literal & 1);
  }

  /** Do all the literals hold on one of the vectors? */
  shows(literals: readonly number[]): boolean {
    let row = literals.length > 1 ? this.rowOf(literals[1]) : ALWAYS;
    for (let at = 2; at < literals.length; at++) row = this.span.and(this.scratch, row, this.rowOf(literals[at]));
    return this.span.meets(row, this.rowOf(literals[0]));
  }
}

export interface OracleOptions {
  readonly frames: Frames;
  /** A multiple of `ROW_GRAIN`. */
  readonly vectors: number;
  readonly seed: number;
}

/** Tells whether rules hold from any state: by random vectors, by the counterexamples so far, and then by SAT. */
export class RuleOracle {
  readonly random: Bank;
  readonly unrolled: Unrolled;
  /** How often the solver was asked. */
  queries = 0;
  private readonly learned: Bank;
  private readonly cycle: Cycle;
  private readonly solver: ConeSolver;
  private readonly inputs: readonly number[];
  private counterexamples = 0;

  constructor(
    readonly graph: Graph,
    { frames, vectors, seed }: OracleOptions,
    newSolver: NewSolver,
  ) {
    this.unrolled = unrolled(graph, frames);
    const { logic } = this.unrolled;
    this.random = new Bank(logic, vectors, seed);
    this.learned = new Bank(logic, LEARNED_VECTORS, seed + 1);
    const aig = new Aig();
    this.cycle = new Cycle(aig, logic, () => aig.input());
    this.inputs = sourcesOf(logic).map((node) => this.cycle.at(node));
    this.solver = new ConeSolver(aig, newSolver);
  }

  /** It has not been seen to fail. */
  mayHold(rule: Rule): boolean {
    const literals = this.placed(rule);
    return !this.learned.shows(literals) && !this.random.shows(literals);
  }

  /** Only a proof gives true. */
  holds(rule: Rule): boolean {
    if (!this.mayHold(rule)) return false;
    this.queries++;
    const assumed = this.placed(rule).map((literal) => this.cycle.at(literal >> 1) ^ (literal & 1));
    const answer = this.solver.solve(assumed, CONFLICTS);
    if (answer === 'satisfiable') this.learn();
    return answer === 'unsatisfiable';
  }

  dispose(): void {
    this.solver.dispose();
  }

  /** A rule within one cycle must hold in the first, whose state is free. */
  private placed(rule: Rule): readonly number[] {
    return spansCycles(this.graph, rule) ? rule.map(this.unrolled.place) : rule;
  }

  private learn(): void {
    const { rows, sources, values } = this.learned;
    const vector = this.counterexamples++ % LEARNED_VECTORS;
    this.inputs.forEach((input, source) => {
      const value = this.solver.valueOf(input);
      if (value !== undefined && Number(value) !== rows.bit(sources[source], vector))
        rows.words(sources[source])[vector >> 5] ^= 1 << vector;
    });
    if (this.counterexamples % Math.ceil(this.unrolled.logic.size / NODES_PER_COUNTEREXAMPLE) === 0) values.simulate();
  }
}
