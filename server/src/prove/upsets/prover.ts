import { richerInvariant, linearInvariant } from './guesses.ts';
import { Induction, type Provers } from './induction.ts';
import type { Invariant } from './invariant.ts';
import type { Machine } from './machine.ts';

/** A machine, and its invariants, which are worked out once and only when they are needed. */
export class Prover {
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
    this.richer = { invariant: await richerInvariant(this.machine, this.provers) };
    return this.richer.invariant !== undefined;
  }

  async byInduction<Result>(use: (induction: Induction) => Promise<Result>): Promise<Result> {
    const induction = new Induction(this.machine, await this.invariant(), this.provers);
    try {
      return await use(induction);
    } finally {
      induction.dispose();
    }
  }
}
