import { type Graph, kindOf } from '../../netlist/netlist.ts';
import { Kind } from '../../netlist/kind.ts';
import { copiedNet } from '../../netlist/traverse.ts';
import { ONE } from '../upsets/hull.ts';
import type { Invariant } from '../upsets/invariant.ts';
import type { Window } from './voters.ts';

export interface Redundancy {
  readonly graph: Graph;
  readonly invariant: Invariant;
  readonly voters: ReadonlyMap<number, Window>;
  readonly hasAlarm: boolean;
}

/** Names for the redundancy that the invariant and the voters show. No verdict rests on them. */
export function techniquesOf(found: Redundancy): string[] {
  const { graph, invariant, voters, hasAlarm } = found;
  const copies = invariant.copies();
  const triples = copies.filter(({ length }) => length >= 3);
  const checks = [...invariant.hull.sums, ...Array.from(invariant.guarded.values(), ({ sum }) => sum)].flatMap(
    (sum) => {
      const terms = sum?.filter((term) => term !== ONE) ?? [];
      return terms.length > 1 ? [terms] : [];
    },
  );
  // A code corrects if its bits are each in several checks.
  const checked = [...new Map(checks.map((terms) => [terms.join(), terms])).values()].flat();
  const isCorrecting = new Set(checked).size < checked.length;
  const isPaired = copies.some(({ length }) => length === 2) && checks.length === 0;
  return [
    ...(voters.size > 0 ? [tripling(found, triples)] : triples.length > 0 ? ['three copies'] : []),
    ...(hasAlarm && isPaired ? ['duplication'] : []),
    ...(checks.length > 0 ? [isCorrecting ? 'an error-correcting code' : 'parity'] : []),
    ...(checks.length + copies.length === 0 && hasAlarm
      ? [graph.flipFlops.length > 0 && invariant.valueSets.size > 0 ? 'a check of state codes' : 'a checker']
      : []),
  ];
}

function tripling({ graph, invariant, voters }: Redundancy, triples: readonly (readonly number[])[]): string {
  const { flipFlops } = graph;
  const isStored = (net: number): boolean => kindOf(graph, copiedNet(graph, net)) === Kind.FlipFlop;
  const isTaken = new Set(flipFlops.map(({ next }) => copiedNet(graph, next)));
  const onState = [...voters].filter(([node, { inputs }]) => inputs.every(isStored) || isTaken.has(node)).length;
  const hasOwnClocks = triples.some(
    (latches) => new Set(latches.map((latch) => flipFlops[latch].clock?.input)).size > 1,
  );
  const tripled = new Set(triples.flat());
  const isSelective = flipFlops.some(
    (_, latch) => !tripled.has(latch) && invariant.hull.sums[latch]?.every((term) => term === ONE) !== true,
  );
  const level = hasOwnClocks
    ? 'global'
    : triples.length === 0 || onState < triples.length
      ? 'block'
      : onState >= 2 * triples.length
        ? 'distributed'
        : 'local';
  return `${isSelective && triples.length > 0 ? 'selective ' : ''}${level} TMR`;
}
