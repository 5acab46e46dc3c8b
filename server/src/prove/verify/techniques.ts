import { Kind } from '../../netlist/kind.ts';
import { gatesOf, type Graph, kindOf } from '../../netlist/netlist.ts';
import { copiedNet } from '../../netlist/traverse.ts';
import { ONE } from '../upsets/hull.ts';
import type { Invariant } from '../upsets/invariant.ts';
import type { CodedRegister } from './machines.ts';
import type { Window } from './voters.ts';

/** Logic counts as copied if at most this share of its gates has no like. */
const MOST_UNIQUE = 0.1;

export interface Redundancy {
  readonly graph: Graph;
  readonly invariant: Invariant;
  readonly likeness: Int32Array;
  readonly voters: ReadonlyMap<number, Window>;
  readonly hasAlarm: boolean;
  readonly coded: readonly CodedRegister[];
}

/** Names for the redundancy that the invariant and the voters show. No verdict rests on them. */
export function techniquesOf(found: Redundancy): string[] {
  const { invariant, voters, hasAlarm, coded } = found;

  const copies = invariant.copies();
  const triples = copies.filter(({ length }) => length >= 3);
  const tripled = new Set(triples.flat());
  const sums = [
    ...invariant.hull.sums.filter((_, latch) => !tripled.has(latch)),
    ...Array.from(invariant.guarded.values(), ({ sum }) => sum),
  ];
  const checks = sums.map((sum) => sum?.filter((term) => term !== ONE) ?? []).filter(({ length }) => length > 1);
  // A code can correct only if its bits are in several checks.
  const checked = [...new Map(checks.map((terms) => [terms.join(), terms])).values()].flat();
  const isCorrecting = new Set(checked).size < checked.length;
  const isHamming = !isCorrecting && coded.some(({ distance }) => distance >= 3);
  const names = [
    ...(voters.size > 0 ? [tripling(found, triples)] : []),
    ...(hasAlarm && copies.length > triples.length && checks.length === 0 ? ['duplication'] : []),
    ...(isHamming
      ? ['a Hamming machine']
      : isCorrecting
        ? ['an error-correcting code']
        : hasAlarm && checks.length > 0
          ? ['parity']
          : []),
  ];
  const isSafe = names.length === 0 && coded.some((register) => register.isSafe);
  return [...names, ...(isSafe ? ['a safe machine'] : []), ...(names.length === 0 && hasAlarm ? ['a checker'] : [])];
}

function tripling(found: Redundancy, triples: readonly (readonly number[])[]): string {
  const { graph, invariant } = found;
  const tripled = new Set(triples.flat());
  const varies = (latch: number): boolean => invariant.hull.sums[latch]?.some((term) => term !== ONE) ?? true;
  const isSelective = triples.length > 0 && graph.flipFlops.some((_, latch) => !tripled.has(latch) && varies(latch));
  return `${isSelective ? 'selective ' : ''}${levelOf(found, triples)}`;
}

function levelOf({ graph, likeness, voters }: Redundancy, triples: readonly (readonly number[])[]): string {
  const { flipFlops } = graph;
  if (triples.some((latches) => new Set(latches.map((latch) => flipFlops[latch].clock?.input)).size > 1))
    return 'global TMR';
  const isStored = (net: number): boolean => kindOf(graph, copiedNet(graph, net)) === Kind.FlipFlop;
  const taken = new Set(flipFlops.map(({ next }) => copiedNet(graph, next)));
  const onState = [...voters].filter(([node, { inputs }]) => inputs.every(isStored) || taken.has(node)).length;
  if (triples.length === 0 || 2 * onState < triples.length) return 'block TMR';
  if (onState >= 2 * triples.length) return 'distributed TMR';
  const likes = new Map<number, number>();
  const voting = new Set([...voters.values()].flatMap(({ gates }) => gates));
  for (const gate of gatesOf(graph))
    if (!voting.has(gate)) likes.set(likeness[gate], (likes.get(likeness[gate]) ?? 0) + 1);
  const unique = [...likes.values()].filter((gates) => gates < 3).length;
  return unique >= MOST_UNIQUE * likes.size ? 'local TMR' : 'TMR with single voters';
}
