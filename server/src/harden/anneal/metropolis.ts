import type { Dice } from '../../engines/random.ts';
import type { Answer } from '../../engines/sat/solver.ts';
import type { Signatures } from '../../engines/signatures.ts';
import type { Climate } from './cooling.ts';
import type { Guard } from './guard.ts';
import type { Proposal, Rework } from './rework.ts';

const PROOF_SHARE = 0.3;
/** In temperatures. */
const PRESSING_GAIN = 0.3;

interface Proposals {
  readonly tries: number;
  /** The nodes that the edits can change. */
  readonly cone: readonly number[];
  readonly propose: () => Proposal | undefined;
}

/** Keeps the edits that pay, or by lot nearly do, once any proof that they need has gone through. */
export abstract class Metropolis<OwnGuard extends Pick<Guard, 'work' | 'check'>> {
  /** Absent where the vectors are all that there are. */
  protected guard?: OwnGuard;
  /** The work that had been done before the first step. */
  protected firstWork = 0;
  protected abstract readonly rework: Rework;
  protected abstract readonly bench: { readonly rows: Signatures; readonly dice: Dice };

  protected abstract cost(climate: Climate): number;
  /** Whether the edit at hand leaves a cost of at most `limit`. */
  protected abstract pays(climate: Climate, limit: number): boolean;
  protected abstract close(isKept: boolean): void;
  protected abstract takeUpCounterexample(): void;

  protected tryProposals(climate: Climate, { tries, cone, propose }: Proposals): void {
    const { rework } = this;
    const before = this.cost(climate);
    for (let tried = 0; tried < tries; tried++) {
      const proposal = propose();
      if (!proposal) continue;
      const limit = this.limitIn(climate);
      rework.apply(proposal);
      const pays = this.pays(climate, limit);
      if (pays && (proposal.isSafe || !this.guard)) return this.close(true);
      const isPressing = this.cost(climate) < before - PRESSING_GAIN * climate.temperature;
      // The proof is of the network before the edit.
      this.close(false);
      if (!pays || !(isPressing || this.hasTimeForProofs)) continue;
      if (!this.proves((guard) => guard.check(proposal, cone, isPressing))) return;
      rework.apply(proposal);
      return this.close(this.pays(climate, limit));
    }
  }

  protected proves(ask: (guard: OwnGuard) => Answer): boolean {
    const { guard, bench } = this;
    if (!guard) return true;
    const before = guard.work;
    const answer = ask(guard);
    bench.rows.work += guard.work - before;
    if (answer === 'satisfiable') this.takeUpCounterexample();
    return answer === 'unsatisfiable';
  }

  /** What the next edit may cost at most, by lot. */
  protected limitIn(climate: Climate): number {
    return this.cost(climate) - climate.temperature * Math.log(this.bench.dice.fraction());
  }

  /** Edits that gain nothing keep the search moving, but in a hard circuit their proofs would take all its time. */
  protected get hasTimeForProofs(): boolean {
    return (this.guard?.work ?? 0) <= PROOF_SHARE * (this.bench.rows.work - this.firstWork);
  }
}
