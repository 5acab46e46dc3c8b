import { Refusal } from '../../../netlist/problem.ts';
import { candidateTies } from '../approximate.ts';
import type { Expansion } from '../expand.ts';
import { SIDES } from '../tie-ladder.ts';
import { circuitOf } from './circuit.ts';
import { type Account, openAccount } from './exposure.ts';
import { Implication } from './implication.ts';
import { cheapestOf, compareCandidates, type Rules, ShrinkingReplica } from './shrinking-replica.ts';
import type { Candidate } from './substitution.ts';
import { type Change, wiringOf } from './wiring.ts';

/** The steps take some tens of times the effort of the first estimates. Deep reconvergent logic passes this. */
const MAX_FIRST_EFFORT = 1e7;

export interface Step {
  /** The one that was picked, then the ties that it made redundant. All are of one side. */
  readonly changes: readonly Change[];
  /** What it adds to the estimated error probability. */
  readonly cost: number;
}

/** Both replicas on their way from full TMR to nothing, with a running estimate of what each fault would still cost. */
export class Selection {
  readonly accounts: readonly Account[];
  /** The estimated error probability with no replicas. */
  readonly unprotected: number;
  private readonly replicas: readonly ShrinkingReplica[];

  constructor(
    expansion: Expansion,
    private readonly rules: Rules,
  ) {
    const original = new Implication(circuitOf(expansion.graph, wiringOf(expansion.graph)), rules.inputChances);
    const accounts = (this.accounts = candidateTies(expansion).map((tie) => {
      if (original.effort > MAX_FIRST_EFFORT)
        throw new Refusal(
          `--method dynamic follows faults through at most ${MAX_FIRST_EFFORT / 1e6} million gates for its first estimates, and this design's paths need more; use --method search`,
        );
      return openAccount(original, tie);
    }));
    this.unprotected = accounts.reduce((total, { masked }) => total + masked, 0) / accounts.length;
    const bySide = SIDES.map((side) => accounts.filter((account) => account.side === side));
    this.replicas = SIDES.map(
      (side) => new ShrinkingReplica(expansion, original, bySide[side], bySide[1 - side], rules),
    );
  }

  get faultsLeft(): number {
    return this.replicas[0].faultsLeft + this.replicas[1].faultsLeft;
  }

  /** Nothing once both replicas are constant. */
  cheapest(): Candidate | undefined {
    return cheapestOf(
      this.replicas.map((replica) => replica.cheapest()),
      this.rules,
    );
  }

  apply(change: Change): Step {
    const { changes, lost } = this.replicas[change.side].apply(change);
    return { changes, cost: lost / this.accounts.length };
  }

  /** The ties not yet made, best first by the estimates so far. */
  ranking(): Change[] {
    const candidates = this.replicas.flatMap((replica) => replica.ties());
    return candidates.sort((a, b) => compareCandidates(a, b, this.rules)).map(({ change }) => change);
  }
}
