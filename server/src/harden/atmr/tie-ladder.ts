import { optimiseEach } from '../../engines/optimise.ts';
import type { Work } from '../../engines/work.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import type { Ladder } from '../choose.ts';
import { replicaArea, type ReplicaLogic, smallestExactCopy, takesPart } from '../replica.ts';
import { boundsOf, type Side, type Tie, withTies } from './approximate.ts';
import type { Expansion } from './expand.ts';
import type { Choice } from './method.ts';

const SIDES: readonly Side[] = [0, 1];

/** Rung n has the first n ties applied. A replica that the ties do not make smaller is an exact one instead. */
export async function tieLadder(
  netlist: Netlist,
  expansion: Expansion,
  all: readonly Tie[],
  work: Work,
): Promise<Ladder<Choice>> {
  const exact = await smallestExactCopy(netlist, work);
  /** By side and number of ties. */
  const replicas = new Map<string, ReplicaLogic>();
  const at = async (count: number): Promise<Choice> => {
    const wanted = SIDES.map((side) => {
      const ties = all.slice(0, count).filter((tie) => tie.side === side);
      return { side, ties, key: `${side} ${ties.length}` };
    });
    const missing = wanted.filter(({ key, ties }) => ties.length > 0 && !replicas.has(key));
    const optimised = await optimiseEach(
      missing.map(({ ties }) => withTies(expansion, ties)),
      work,
    );
    missing.forEach(({ side, key }, index) => {
      const replica = { logic: optimised[index], bounds: boundsOf(expansion, side) };
      const area = replicaArea(netlist, replica);
      const isEmpty = replica.bounds.every((_, endpoint) => !takesPart(replica, endpoint));
      replicas.set(key, isEmpty || area < replicaArea(netlist, exact) ? replica : exact);
    });
    return { pair: wanted.map(({ key }) => replicas.get(key) ?? exact) };
  };
  return { last: all.length, at };
}
