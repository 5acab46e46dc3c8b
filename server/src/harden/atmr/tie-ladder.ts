import { optimiseEach } from '../../engines/optimise.ts';
import type { Work } from '../../engines/work.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import type { Ladder } from '../choose.ts';
import { replicaArea, type ReplicaLogic, smallestExactCopy, takesPart } from '../replica.ts';
import { boundsOf, type Side, type Tie, withTies } from './approximate.ts';
import type { Expansion } from './expand.ts';
import type { Choice } from './method.ts';

export const SIDES: readonly Side[] = [0, 1];

/** Rung n has the first n ties applied. A replica that the ties do not make smaller is an exact one instead. */
export function tieLadder(
  netlist: Netlist,
  expansion: Expansion,
  all: readonly Tie[],
  work: Work,
): Promise<Ladder<Choice>> {
  const replicaWith = (ties: readonly Tie[], side: Side): ReplicaLogic => ({
    logic: withTies(expansion, ties),
    bounds: boundsOf(expansion, side),
  });
  return changeLadder(netlist, all, replicaWith, work);
}

/** The same for changes of any kind. One with no side is made in both replicas. More may be appended to `all` later. */
export async function changeLadder<Change extends { readonly side?: Side }>(
  netlist: Netlist,
  all: readonly Change[],
  replicaWith: (changes: readonly Change[], side: Side) => ReplicaLogic,
  work: Work,
): Promise<Ladder<Choice>> {
  const exact = await smallestExactCopy(netlist, work);
  /** By side and number of changes. */
  const replicas = new Map<string, ReplicaLogic>();
  const at = async (count: number): Promise<Choice> => {
    const wanted = SIDES.map((side) => {
      const changes = all.slice(0, count).filter((change) => (change.side ?? side) === side);
      return { side, changes, key: `${side} ${changes.length}` };
    });
    const missing = wanted.filter(({ key, changes }) => changes.length > 0 && !replicas.has(key));
    const raw = missing.map(({ changes, side }) => replicaWith(changes, side));
    const optimised = await optimiseEach(
      raw.map(({ logic }) => logic),
      work,
    );
    missing.forEach(({ key }, index) => {
      const replica = { logic: optimised[index], bounds: raw[index].bounds };
      const area = replicaArea(netlist, replica);
      const isEmpty = replica.bounds.every((_, endpoint) => !takesPart(replica, endpoint));
      replicas.set(key, isEmpty || area < replicaArea(netlist, exact) ? replica : exact);
    });
    return { pair: wanted.map(({ key }) => replicas.get(key) ?? exact) };
  };
  return { last: all.length, at };
}
