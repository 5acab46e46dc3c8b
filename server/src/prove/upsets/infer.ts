import { type Aig, TRUE } from '../../engines/aig/aig.ts';
import { ConeSolver } from '../../engines/aig/cone-solver.ts';
import { LinearAig } from '../../engines/aig/linear-aig.ts';
import { type Engines, patiently } from '../../engines/model/patient.ts';
import { Dice } from '../../engines/random.ts';
import { ONE, residueOf } from './hull.ts';
import type { Fact, Invariant, ValueSet } from './invariant.ts';
import { isAllowed, type Machine, startLiterals } from './machine.ts';
import { type Batch, Sampler, wordsIn } from './sampler.ts';
import { stepOf } from './step.ts';

const CONFLICTS_PER_FACT = 20_000;
export const MOST_VALUES = 512;
const LEAST_WIDENINGS = 3;
const WIDENING_WORK = 100_000;
const MOST_WORDS = 128;
const MOST_ESCAPES = 64;

/** A state that has the invariant and, unless it is a start, inputs that take it out. */
interface Escape {
  readonly state: readonly boolean[];
  readonly inputs?: readonly boolean[];
}

/**
 * Weakens a guess until it holds at the start and is kept by every step. Simulation does most of the weakening, but only
 * the solver ends it.
 */
export async function makeInductive(machine: Machine, invariant: Invariant, engines: Engines): Promise<Invariant> {
  await new Inference(machine, invariant, engines).run();
  return invariant;
}

class Inference {
  private readonly dice = new Dice(1);
  private readonly sampler: Sampler;
  private readonly words: number;
  private readonly widenings = new Map<ValueSet, number>();
  /** A counter gives one more value at a time, and each costs a pass over the design. */
  private readonly mostWidenings: number;
  /** States that have the invariant. */
  private known: Batch;

  constructor(
    private readonly machine: Machine,
    private readonly invariant: Invariant,
    private readonly engines: Engines,
  ) {
    this.sampler = new Sampler(machine, this.dice);
    this.words = Math.min(MOST_WORDS, 4 + (machine.start.length >> 6));
    this.mostWidenings = Math.max(LEAST_WIDENINGS, WIDENING_WORK / machine.graph.size);
    this.known = this.sampler.batch(1, () => -1);
  }

  async run(): Promise<void> {
    const { sampler, engines } = this;
    this.admit(this.known);
    for (let escapes; ;) {
      do await engines.budget.check();
      while (this.admit(sampler.batch(this.words, (state) => this.wander(state))));
      escapes = (await this.escapesAtStart()) ?? (await this.escapesInStep());
      if (!escapes) return;
      const found = escapes;
      if (found.length > 0 && !this.admit(sampler.batch(found.length, (state, at) => this.follow(state, found[at]))))
        throw new Error('a state that the solver found does not replay');
    }
  }

  /** One step from a known state, with other values in all latches that are free to have them. */
  private wander(state: Int32Array): number {
    const { dice, known } = this;
    const word = dice.below(known.valid.length);
    known.samples.forEach((own, latch) => (state[latch] = own[word]));
    const lean = dice.below(4);
    this.vary(state, () => (lean < 2 ? dice.word() : dice.sparseWord(3)));
    return known.valid[word] & this.sampler.step(state);
  }

  /** Lane 0 is the escape, and the others are near it. */
  private follow(state: Int32Array, escape: Escape): number {
    const near = (): number => this.dice.sparseWord(4) & ~1;
    state.set(escape.state.map((value) => -Number(value)));
    if (!escape.inputs) return 1;
    this.vary(state, near);
    return this.sampler.step(
      state,
      escape.inputs.map((value) => -Number(value) ^ near()),
    );
  }

  private vary(state: Int32Array, change: () => number): void {
    const { hull, valueSets, guarded } = this.invariant;
    const bound = [
      ...[...valueSets].flatMap(({ latches }) => latches),
      ...[...guarded].flatMap(([latch, { guard, sum }]) => [latch, guard, ...sum]),
    ];
    const pinned = new Set(bound.flatMap((latch) => hull.sums[latch] ?? latch));
    hull.sums.forEach((sum, latch) => {
      if (sum) state[latch] = sum.reduce((word, term) => word ^ (term === ONE ? -1 : state[term]), 0);
      else if (!pinned.has(latch)) state[latch] ^= change();
    });
  }

  private admit(batch: Batch): boolean {
    const { hull, valueSets, guarded } = this.invariant;
    const { samples, valid } = batch;
    let hasGrown = hull.admit(samples, valid);
    for (const [latch, { guard, sum }] of guarded)
      if (residueOf(samples, latch, sum, valid).some((word, at) => word & samples[guard][at]))
        hasGrown = guarded.delete(latch);
    for (const set of valueSets) {
      const before = set.words.size;
      for (const word of wordsIn(batch, set.latches)) set.words.add(word);
      if (set.words.size === before) continue;
      hasGrown = true;
      this.widenings.set(set, (this.widenings.get(set) ?? 0) + 1);
      if ((this.widenings.get(set) as number) > this.mostWidenings) valueSets.delete(set);
      if (set.words.size > MOST_VALUES || set.words.size === 2 ** set.latches.length) valueSets.delete(set);
    }
    if (hasGrown) this.known = batch;
    return hasGrown;
  }

  private escapesAtStart(): Promise<Escape[] | undefined> {
    const aig = new LinearAig();
    const state = startLiterals(aig, this.machine.start);
    return this.escapes(aig, this.invariant.factsOf(aig, state), TRUE, state);
  }

  private escapesInStep(): Promise<Escape[] | undefined> {
    const { machine, invariant } = this;
    const aig = new LinearAig();
    const inputs = machine.graph.inputs.map(() => aig.input());
    const step = stepOf(
      aig,
      machine.graph,
      inputs,
      invariant.stateOf(aig, () => aig.input()),
    );
    const given = aig.and(invariant.restOf(aig, step.state), isAllowed(aig, machine, step));
    return this.escapes(aig, invariant.factsOf(aig, step.next), given, step.state, inputs);
  }

  /** Nothing if all facts hold. One that is too hard is dropped. */
  private async escapes(
    aig: Aig,
    facts: readonly Fact[],
    given: number,
    state: readonly number[],
    inputs?: readonly number[],
  ): Promise<Escape[] | undefined> {
    const solver = new ConeSolver(aig, this.engines.newSolver);
    const answers = new Map<number, string>();
    const escapes: Escape[] = [];
    const hard: Fact[] = [];
    try {
      for (const fact of facts) {
        if (escapes.length === MOST_ESCAPES) break;
        if (!answers.has(fact.broken)) {
          const solve = (slice: number): ReturnType<ConeSolver['solve']> => solver.solve([given, fact.broken], slice);
          answers.set(fact.broken, await patiently(solve, CONFLICTS_PER_FACT, this.engines.budget));
          if (answers.get(fact.broken) === 'satisfiable') {
            const valueOf = valuesUnder(aig, (input) => solver.valueOf(input) ?? this.dice.oneIn(2));
            escapes.push({ state: state.map(valueOf), inputs: inputs?.map(valueOf) });
            for (const { broken } of facts) if (valueOf(broken)) answers.set(broken, 'satisfiable');
          }
        }
        if (answers.get(fact.broken) === 'unknown') hard.push(fact);
      }
    } finally {
      solver.dispose();
    }
    // A weaker guess may make a hard fact false, and easy.
    if (escapes.length === 0) for (const { drop } of hard) drop();
    return escapes.length + hard.length > 0 ? escapes : undefined;
  }
}

/** The value of every literal, from those of the inputs. */
function valuesUnder(aig: Aig, inputOf: (literal: number) => boolean): (literal: number) => boolean {
  const values = new Uint8Array(aig.size);
  const valueOf = (literal: number): number => values[literal >> 1] ^ (literal & 1);
  for (let node = 1; node < aig.size; node++)
    values[node] = aig.isAnd(node) ? valueOf(aig.left[node]) & valueOf(aig.right[node]) : Number(inputOf(2 * node));
  return (literal) => valueOf(literal) === 1;
}
