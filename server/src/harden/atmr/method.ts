import type { Netlist } from '../../netlist/netlist.ts';
import type { ReplicaLogic } from '../replica.ts';
import type { BuildContext, Construction, Figure, OptionValues, SchemeOption } from '../scheme.ts';
import type { Voter } from '../voters.ts';

/** A way to make the two replicas of approximate TMR. */
export interface Method {
  readonly name: string;
  /** Its own ways to say where to stop. Each stands in place of a budget or a target. */
  readonly goals: readonly SchemeOption[];
  readonly options: readonly SchemeOption[];
  /** Most end in `chooseOnLadder` or `chooseAmong`, which see to budgets, targets and the curve. */
  readonly choose: (brief: Brief) => Promise<Choice>;
}

export interface Brief extends BuildContext {
  readonly netlist: Netlist;
  readonly values: OptionValues;
  /** The design that a choice gives, with the voters that were asked for. */
  readonly construct: (choice: Choice) => Construction;
}

export interface Choice {
  /** Two. At each endpoint they have opposite bounds, unless one is exact. */
  readonly pair: readonly ReplicaLogic[];
  /** By endpoint, where the method has picked the voter. */
  readonly voters?: readonly (Voter | undefined)[];
  readonly notes?: readonly string[];
  readonly figures?: readonly Figure[];
}
