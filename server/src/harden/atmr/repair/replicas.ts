import { ZERO } from '../../../engines/bdd/nodes.ts';
import { complementForm, graphOfForms } from '../../../engines/bdd/to-graph.ts';
import { optimiseEach } from '../../../engines/optimise.ts';
import type { Work } from '../../../engines/work.ts';
import { endpointsOf, type Netlist } from '../../../netlist/netlist.ts';
import type { Bound } from '../../../prove/claims.ts';
import { emptyReplica, type ReplicaLogic, smallestExactCopy } from '../../replica.ts';
import type { Plan } from './variants.ts';
import type { Piece, Workspace } from './workspace.ts';

const BOUNDS = ['under', 'over'] as const;

/** Turns plans into gates. F and H are synthesised apart, since a gate in both could overturn two votes. */
export function replicaMaker(netlist: Netlist, space: Workspace, work: Work): (plan: Plan) => Promise<ReplicaLogic[]> {
  const made = new Map<string, ReplicaLogic>();
  let exact: ReplicaLogic | undefined;
  const smallestCopy = async (): Promise<ReplicaLogic> => (exact ??= await smallestExactCopy(netlist, work));

  const synthesise = async (pieces: readonly Piece[], side: number): Promise<ReplicaLogic> => {
    if (pieces.every(({ edge }) => edge === ZERO)) return emptyReplica(netlist, BOUNDS[side]);
    if (pieces.every((piece, index) => piece === space.targets[index].exact[side])) return smallestCopy();
    const forms = endpointsOf(netlist).map(() => space.nothing.logic().form);
    const bounds = forms.map((): Bound => BOUNDS[side]);
    space.targets.forEach(({ endpoints }, index) => {
      for (const endpoint of endpoints) forms[endpoint] = pieces[index].logic().form;
    });
    const graph = graphOfForms(space.bdd.variables, side === 0 ? forms : forms.map(complementForm));
    const [logic] = await optimiseEach([graph], work);
    return { logic, bounds };
  };

  return async (plan) => {
    const pair: ReplicaLogic[] = [];
    for (const side of BOUNDS.keys()) {
      const pieces = plan.map((bounds) => bounds[side]);
      const key = `${side} ${pieces.map(({ edge }) => edge).join()}`;
      const replica = made.get(key) ?? (await synthesise(pieces, side));
      made.set(key, replica);
      pair.push(replica);
    }
    return pair;
  };
}
