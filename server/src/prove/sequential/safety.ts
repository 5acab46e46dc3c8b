import { Aig } from '../../engines/aig/aig.ts';
import { ConeSolver } from '../../engines/aig/cone-solver.ts';
import { satisfyAny, type Search } from '../../engines/aig/satisfy.ts';
import { TableAig } from '../../engines/aig/table-aig.ts';
import { SolverLimit, someWord } from '../../engines/aig/words.ts';
import type { NewSolver } from '../../engines/sat/solver.ts';
import type { Bit } from '../../netlist/netlist.ts';
import type { Verdict } from '../verdict.ts';
import { Frame, type Product, settled, type State } from './frame.ts';
import { Relation } from './relation.ts';

const SEARCH_CYCLES = 64;
/** For one cycle of the search. It ends at the first cycle that is harder than this. */
const SEARCH_CONFLICTS = 2000;
const SEARCH_NODES = 1_500_000;

/** Something that must hold in every cycle that can be reached. It may look at later cycles, and at faulty ones. */
export interface Property {
  /** What it means if it fails. */
  readonly failure: string;
  readonly violated: (frame: Frame) => number;
  /** A case that it speaks of. If there can be none, the property is empty, and is not proved. */
  readonly premise?: (frame: Frame) => number;
}

/** For each latch. One without a value is arbitrary, but equal to its twin. */
export type Start = readonly (Bit | undefined)[];

/** `twins` and `clusters` only say where to look for an invariant. Wrong ones cannot give a wrong proof. */
export interface Safety {
  readonly product: Product;
  readonly starts: readonly Start[];
  readonly properties: readonly Property[];
  /** From a latch to one that it should always equal, which has no twin itself. */
  readonly twins: ReadonlyMap<number, number>;
  /** No latch is in two. */
  readonly clusters: readonly Cluster[];
}

/** Latches whose joint values are to be worked out. */
export interface Cluster {
  readonly latches: readonly number[];
  readonly hasFewValues: boolean;
}

export type Failure = Exclude<Verdict, { status: 'proved' }>;

/** Nothing if the properties hold for all time: an invariant holds at each start, is kept by each step, and implies them. */
export function checkSafety(safety: Safety, conflicts: number, newSolver: NewSolver): Failure | undefined {
  return new Checker(safety, conflicts, newSolver).check();
}

/** For a proof that has failed on a `suspicion`: a run that breaks a property, or else the reason why it is undecided. */
export function refuteSafety(safety: Safety, suspicion: string, conflicts: number, newSolver: NewSolver): Failure {
  return new Checker(safety, conflicts, newSolver).refute(suspicion, safety.properties);
}

class Checker {
  private readonly relations: readonly Relation[];
  /** The twins that are taken as equal. Those in a cluster are left to its relation. */
  private readonly equal: ReadonlyMap<number, number>;

  constructor(
    private readonly safety: Safety,
    private readonly conflicts: number,
    private readonly newSolver: NewSolver,
  ) {
    const clustered = new Set(safety.clusters.flatMap(({ latches }) => latches));
    this.relations = safety.clusters.map(({ hasFewValues }) => new Relation(hasFewValues));
    this.equal = new Map([...safety.twins].filter(([latch]) => !clustered.has(latch)));
  }

  check(): Failure | undefined {
    const { product, starts, properties } = this.safety;
    try {
      for (const start of starts) {
        const aig = new Aig();
        this.admit(aig, this.stateAt(start, aig));
      }
      const grows = (fromNew: boolean): boolean => {
        const frame = this.anyFrame(fromNew);
        return this.admit(frame.aig, (latch) => frame.next(latch));
      };
      // A long chain of states is followed from its end. Only a step from all values shows that none is missing.
      while (grows(false)) while (grows(true));
    } catch (error) {
      if (!(error instanceof SolverLimit)) throw error;
      return { status: 'undecided', reason: `${this.conflicts} conflicts did not settle which states can be reached` };
    }
    const apart = [...this.equal].find(([latch, twin]) => starts.some((start) => start[latch] !== start[twin]));
    if (apart) return this.refute(`'${product.nameOf(apart[0])}' starts with another value`, properties);
    const inductive = Array.from(this.equal, ([latch, twin]): Property => ({
      failure: `the next value of '${product.nameOf(latch)}' differs from the original`,
      violated: (frame) => frame.aig.xor(frame.next(latch), frame.next(twin)),
    }));
    const all = [...inductive, ...properties];
    const frame = this.anyFrame();
    const search = this.search(frame, all, []);
    if (search.answer === 'unsatisfiable') return this.emptyProperty(frame);
    const { failure } = all[search.goal];
    // While the twins stay equal, the invariant holds, and what it implies needs no search.
    const isOpen = (property: Property): boolean =>
      search.goal < inductive.length || this.search(frame, [property], []).answer !== 'unsatisfiable';
    if (search.answer === 'satisfiable') return this.refute(failure, properties.filter(isOpen));
    return { status: 'undecided', reason: `${this.conflicts} conflicts did not settle whether ${failure}` };
  }

  private stateAt(start: Start, aig: Aig): State {
    const state: State = settled((latch) => {
      const twin = this.safety.twins.get(latch);
      return start[latch] ?? (twin === undefined || start[twin] !== undefined ? aig.input() : state(twin));
    });
    return state;
  }

  /** A cycle from any state that the invariant allows, or only from its newest. */
  private anyFrame(fromNew = false): Frame {
    const aig = new TableAig();
    const chosen = new Map<number, number>();
    this.safety.clusters.forEach(({ latches }, index) =>
      this.relations[index].choose(aig, fromNew).forEach((literal, at) => chosen.set(latches[at], literal)),
    );
    const state: State = settled((latch) => {
      const twin = this.equal.get(latch);
      return chosen.get(latch) ?? (twin === undefined ? aig.input() : state(twin));
    });
    return new Frame(aig, this.safety.product, state);
  }

  /** Widens each relation until it allows all values of `state`. Says whether any has grown. */
  private admit(aig: Aig, state: State): boolean {
    const solver = new ConeSolver(aig, this.newSolver);
    let hasGrown = false;
    try {
      this.safety.clusters.forEach(({ latches }, index) => {
        const [relation, bits] = [this.relations[index], latches.map(state)];
        for (let word; (word = someWord(solver, bits, [relation.excludes(aig, bits)], this.conflicts)) !== undefined;) {
          relation.add(word);
          hasGrown = true;
        }
      });
    } finally {
      solver.dispose();
    }
    return hasGrown;
  }

  private search(
    frame: Frame,
    properties: readonly Property[],
    inputs: readonly number[],
    conflicts = this.conflicts,
  ): Search {
    const goals = properties.map(({ violated }) => violated(frame));
    return satisfyAny({ aig: frame.aig, goals, inputs, conflicts }, this.newSolver);
  }

  private emptyProperty(frame: Frame): Failure | undefined {
    const isEmpty = ({ failure, premise }: Property): boolean =>
      premise !== undefined && this.search(frame, [{ failure, violated: premise }], []).answer !== 'satisfiable';
    const empty = this.safety.properties.find(isEmpty);
    return (
      empty && { status: 'undecided', reason: `the assumptions leave no case in which to ask whether ${empty.failure}` }
    );
  }

  /** Looks for a run that breaks a property, shortest first. */
  refute(suspicion: string, properties: readonly Property[]): Failure {
    const { product, starts } = this.safety;
    const [first] = product.sides;
    const aig = new Aig();
    const runs = starts.map((start) => [new Frame(aig, product, this.stateAt(start, aig))]);
    let cycles = 0;
    for (let isOpen = true; isOpen && cycles < SEARCH_CYCLES && aig.size < SEARCH_NODES; cycles++) {
      for (const frames of runs) {
        const last = frames[cycles];
        const inputsOf = ({ inputs }: Frame): number[] =>
          first.inputs.map((node) => {
            if (!inputs.has(first.names[node])) inputs.set(first.names[node], aig.input());
            return inputs.get(first.names[node]) as number;
          });
        const rows = [first.flipFlops.map((_, latch) => frames[0].state(latch)), ...frames.map(inputsOf)];
        const search = this.search(last, properties, rows.flat(), Math.min(this.conflicts, SEARCH_CONFLICTS));
        if (search.answer === 'satisfiable') {
          const values = search.values.map((value): Bit => (value ? 1 : 0));
          const [start, ...inputs] = rows.map((row) => values.splice(0, row.length));
          return { status: 'refuted', reason: properties[search.goal].failure, trace: { start, cycles: inputs } };
        }
        isOpen &&= search.answer === 'unsatisfiable';
        frames.push(last.following());
      }
    }
    const reason = `in some state ${suspicion}, but no run of up to ${cycles} cycles was found to fail`;
    return { status: 'undecided', reason };
  }
}
