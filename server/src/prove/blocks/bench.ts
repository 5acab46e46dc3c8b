import { type Aig, FALSE } from '../../engines/aig/aig.ts';

import { type Engines, satisfyPatiently } from '../../engines/model/patient.ts';
import type { Named } from '../../netlist/lookup.ts';
import { DEFAULT_CONFLICTS } from '../prove.ts';
import type { Goal } from '../storage/invariant.ts';
import type { Verdict } from '../verdict.ts';

/** What the proof of a generated block works with. */
export interface Bench extends Engines {
  /** A module with all that it instantiates, as read back from the text. Each is read once. */
  readonly read: (module: string, blackBoxes?: readonly string[]) => Promise<Named>;
}

export type Failure = Exclude<Verdict, { status: 'proved' }>;

/** Nothing, if none of the goals can be violated. */
export async function firstFailure(aig: Aig, all: readonly Goal[], engines: Engines): Promise<Failure | undefined> {
  await engines.budget.check();
  const goals = all.filter(({ violated }) => violated !== FALSE);
  if (goals.length === 0) return undefined;
  const query = { aig, goals: goals.map(({ violated }) => violated), inputs: [], conflicts: DEFAULT_CONFLICTS };
  const search = await satisfyPatiently(query, engines);
  if (search.answer === 'unsatisfiable') return undefined;
  const { failure } = goals[search.goal];
  return search.answer === 'satisfiable'
    ? { status: 'refuted', reason: failure }
    : { status: 'undecided', reason: `${DEFAULT_CONFLICTS} conflicts did not settle whether ${failure}` };
}

export function proved(claims: readonly string[], assumptions: readonly string[] = []): Verdict {
  return { status: 'proved', claims, assumptions };
}
