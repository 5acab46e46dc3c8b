import { richerInvariant, linearInvariant } from './guesses.ts';
import { Induction, type Provers } from './induction.ts';
import type { Invariant } from './invariant.ts';
import type { Machine } from './machine.ts';
import { Reachable } from './reachable.ts';

/** A machine, and its invariants, which are worked out once and only when they are needed. */
export class Prover {
  private reachable: Reachable | undefined;
  private linear: Invariant | undefined;
  private richer: { readonly invariant?: Invariant } | undefined;

  constructor(
    readonly machine: Machine,
    readonly provers: Provers,
  ) {}

  /** The strongest so far. */
  async invariant(): Promise<Invariant> {
    return this.richer?.invariant ?? (this.linear ??= await linearInvariant(this.machine, this.provers));
  }

  /** Says whether there is now a stronger invariant than before. */
  async strengthen(): Promise<boolean> {
    if (this.richer) return false;
    this.richer = { invariant: await richerInvariant(this.machine, await this.invariant(), this.provers) };
    this.reachable = undefined;
    return this.richer.invariant !== undefined;
  }

  /** With `steps`, a case counts only if so many steps of the model checker cannot show that it is never reached. */
  async byInduction<Result>(use: (induction: Induction) => Promise<Result>, steps = 0): Promise<Result> {
    const { machine, provers } = this;
    const invariant = await this.invariant();
    const reachable =
      steps > 0 ? (this.reachable ??= new Reachable(machine, invariant, provers)).renewed(steps) : undefined;
    const induction = new Induction(machine, invariant, provers, reachable);
    try {
      return await use(induction);
    } finally {
      induction.dispose();
    }
  }
}
