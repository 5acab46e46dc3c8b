import type { Bdd } from '../../../engines/bdd/bdd.ts';
import { mintermCount } from '../../../engines/bdd/count.ts';
import { type Edge, ZERO } from '../../../engines/bdd/nodes.ts';

const BEAM = 32;
/** Functions are grouped among this many neighbours, which keeps the work linear in their number. */
export const NEIGHBOURS = 16;

export interface Group {
  /** Indices of functions, rising. */
  readonly members: readonly number[];
  /** Where all of them are 1. */
  readonly shared: Edge;
  readonly score: bigint;
}

/** Sets of two or more functions with minterms in common. Only the `beam` best of each size are extended. */
export function sharingGroups(bdd: Bdd, functions: readonly Edge[], beam = BEAM): Group[] {
  const found: Group[] = [];
  let latest = functions.map((shared, index): Group => ({ members: [index], shared, score: 0n }));
  while (latest.length > 0) {
    const larger = new Map<string, Group | undefined>();
    for (const group of latest) {
      for (const [index, f] of functions.entries()) {
        const members = [...group.members, index].sort((a, b) => a - b);
        if (group.members.includes(index) || larger.has(members.join())) continue;
        const shared = bdd.and(group.shared, f);
        const score = BigInt(members.length) * mintermCount(bdd, shared);
        larger.set(members.join(), shared === ZERO ? undefined : { members, shared, score });
      }
    }
    const ranked = [...larger.values()].filter((group) => group !== undefined).sort(bestFirst);
    found.push(...ranked);
    latest = ranked.slice(0, beam);
  }
  return found.sort(bestFirst);
}

/** For each function, the minterms that it shares with its group. Groups are disjoint, and taken best first. */
export function sharedCores(bdd: Bdd, functions: readonly Edge[]): Edge[] {
  const cores = functions.map(() => ZERO);
  for (const { members, shared } of sharingGroups(bdd, functions))
    if (members.every((member) => cores[member] === ZERO)) for (const member of members) cores[member] = shared;
  return cores;
}

function bestFirst(a: Group, b: Group): number {
  return Number(b.score > a.score) - Number(b.score < a.score);
}
