import { type Budget, unlessSpent } from '../../engines/model/budget.ts';
import { withSat } from '../../engines/sat/solver.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import { ProofCache } from '../upsets/cache.ts';
import { Prover } from '../upsets/prover.ts';
import { machineOf } from '../upsets/start.ts';
import { techniquesOf } from './techniques.ts';
import { likenessOf, votersOf } from './voters.ts';

/** Whether a design has voters or a correcting code, at far less cost than a proof. Nothing if the budget ends first. */
export function hasRedundancy(graph: Netlist, budget: Budget): Promise<boolean | undefined> {
  return withSat((newSolver) =>
    unlessSpent(async () => {
      const provers = { newSolver, budget, cache: new ProofCache() };
      const prover = new Prover(await machineOf(graph, provers), provers);
      const likeness = await prover.byInduction(({ spread }) => Promise.resolve(likenessOf(spread)));
      const found = { graph, likeness, voters: votersOf(graph, likeness), invariant: await prover.invariant() };
      return techniquesOf({ ...found, hasAlarm: false, coded: [] }).length > 0;
    }),
  );
}
