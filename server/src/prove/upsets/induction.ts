import { FALSE } from '../../engines/aig/aig.ts';
import { ConeSolver } from '../../engines/aig/cone-solver.ts';
import { satisfyAny } from '../../engines/aig/satisfy.ts';
import { anyOf } from '../../engines/aig/words.ts';
import type { Engines } from '../../engines/model/patient.ts';
import { coneKey, type ProofCache } from './cache.ts';
import type { Invariant } from './invariant.ts';
import { latchesByNode, type Machine } from './machine.ts';
import type { Site } from './question.ts';
import type { Reachable } from './reachable.ts';
import { type Errors, Spread } from './spread.ts';

const QUICK_CONFLICTS = 500;
/** With more goals than this, it does not ask of each whether it can be reached. */
const MOST_ASKED = 24;
const SWEEP_COST = 20;
const CONFLICTS = 10_000;
/** Faulty cycles pile up in the graph, which is made anew once they take so many nodes. */
const MOST_FAULTY_NODES = 600_000;

export interface Provers extends Engines {
  readonly cache: ProofCache;
}

/** Questions about a few cycles from any state that has the invariant. A case that it finds may be unreachable. */
export class Induction {
  spread: Spread;
  readonly latches: ReadonlyMap<number, number>;
  /** How many nodes the solver has had to assign, in all. */
  work = 0;
  private solver: ConeSolver;

  constructor(
    readonly machine: Machine,
    private readonly invariant: Invariant,
    private readonly provers: Provers,
    readonly reachable?: Reachable,
  ) {
    this.latches = latchesByNode(machine.graph);
    this.spread = new Spread(machine, invariant);
    this.solver = new ConeSolver(this.spread.aig, provers.newSolver);
  }

  /** Call it where no literal is held. It throws once the budget is spent. */
  async pause(): Promise<void> {
    await this.provers.budget.check();
    if (this.spread.aig.size - this.spread.goodSize < MOST_FAULTY_NODES) return;
    this.solver.dispose();
    this.spread = new Spread(this.machine, this.invariant);
    this.solver = new ConeSolver(this.spread.aig, this.provers.newSolver);
  }

  dispose(): void {
    this.solver.dispose();
  }

  /** A state in which any of `latches` may be wrong. One alone is wrong for certain, since else there is no error. */
  errorsIn(latches: readonly number[], isWhole = false): Errors {
    const { aig } = this.spread;
    const { state } = this.spread.good(0);
    return new Map(
      latches.map((latch) => [latch, aig.xor(state[latch], isWhole || latches.length === 1 ? 1 : aig.input())]),
    );
  }

  /** The latches of a site, or else its gate. */
  struckBy({ nodes }: Site): { latches: number[]; gate?: number } {
    return {
      latches: nodes.flatMap((node) => this.latches.get(node) ?? []),
      gate: nodes.find((node) => !this.latches.has(node)),
    };
  }

  /** The places of the goals that can be 1 while `given` is, or that are too hard to rule out. Or just `enough` of them. */
  async possible(goals: readonly number[], given: number, enough = Infinity): Promise<number[]> {
    const { reachable, spread } = this;
    const { aig, freeLatches } = spread;
    const found = await this.satisfiable(goals, given, enough);
    if (!reachable || found.length === 0) return found;
    const isUnreachable = (some: readonly number[]): Promise<boolean> =>
      reachable.excludes(aig, aig.and(given, anyOf(aig, some)), freeLatches);
    if (await isUnreachable(goals)) return [];
    if (enough < Infinity || found.length === 1 || found.length > MOST_ASKED) return found;
    const reached: number[] = [];
    const halvesOf = (places: number[]): number[][] => [
      places.slice(0, places.length >> 1),
      places.slice(places.length >> 1),
    ];
    const parts = halvesOf(found);
    for (const part of parts) {
      if (await isUnreachable(part.map((at) => goals[at]))) continue;
      if (part.length === 1) reached.push(part[0]);
      else parts.push(...halvesOf(part));
    }
    return reached;
  }

  private async satisfiable(goals: readonly number[], given: number, enough: number): Promise<number[]> {
    const { spread, solver, provers } = this;
    const { aig } = spread;
    if (given === FALSE) return [];
    const found = [...goals.keys()].filter((at) => spread.signature(goals[at]) & spread.signature(given));
    const isFound = new Set(found);
    let open = [...goals.keys()].filter((at) => goals[at] !== FALSE && !isFound.has(at));
    while (open.length > 0 && found.length < enough) {
      await provers.budget.check();
      const rest = open.map((at) => goals[at]);
      const any = aig.and(given, anyOf(aig, rest));
      const key = coneKey(aig, any);
      if (any === FALSE || provers.cache.has(key)) break;
      const answer = solver.solve([any], QUICK_CONFLICTS, rest);
      this.work += solver.size * (answer === 'unknown' ? SWEEP_COST : 1);
      const hits =
        answer === 'satisfiable'
          ? open.filter((at) => solver.valueOf(goals[at]))
          : answer === 'unknown'
            ? this.swept(open, goals, given)
            : [];
      if (hits.length === 0) provers.cache.add(key);
      found.push(...hits);
      open = hits.length === 0 ? [] : open.filter((at) => !hits.includes(at));
    }
    return found;
  }

  async isPossible(goals: readonly number[], given: number): Promise<boolean> {
    return (await this.possible(goals, given, 1)).length > 0;
  }

  private swept(open: readonly number[], all: readonly number[], given: number): number[] {
    const { aig } = this.spread;
    const goals = open.map((at) => aig.and(given, all[at]));
    const search = satisfyAny({ aig, goals, inputs: [], conflicts: CONFLICTS }, this.provers.newSolver);
    if (search.answer === 'unsatisfiable') return [];
    return search.answer === 'satisfiable' ? [open[search.goal]] : [...open];
  }
}
