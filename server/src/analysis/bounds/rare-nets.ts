import { isMadeUp } from '../../netlist/names.ts';
import { faninsOf, gatesOf, type Netlist } from '../../netlist/netlist.ts';
import { type Bounds, boundsOf } from './table.ts';

const RARE = 2 ** -16;

/** A net that random patterns will hardly set to `value`, so that they hardly test it stuck at the other. */
export interface RareNet {
  readonly node: number;
  readonly value: number;
  /** It has that value at most so often. */
  readonly chance: number;
  /** The named rare nets that it feeds, which a test point here may mend too. */
  readonly followers: number;
}

/** Those that are rare by themselves, and not because a net before them is. The most followed come first. */
export function rareNets(netlist: Netlist, bounds: Bounds): RareNet[] {
  const causeOf = new Map<number, RareNet & { followers: number }>();
  for (const node of gatesOf(netlist)) {
    const value = Number(boundsOf(bounds, node, 1)[1] <= RARE);
    const [, chance] = boundsOf(bounds, node, value);
    // A constant is no matter of luck.
    if (chance > RARE || chance === 0) continue;
    const cause = Array.from(faninsOf(netlist, node), (fanin) => causeOf.get(fanin)).find((found) => found);
    // The carries of every wide counter are rare, but they are no nets of the user's.
    const isNamed = !isMadeUp(netlist.names[node]);
    if (cause && isNamed) cause.followers++;
    if (cause || isNamed) causeOf.set(node, cause ?? { node, value, chance, followers: 0 });
  }
  return [...new Set(causeOf.values())].sort(
    (a, b) => b.followers - a.followers || a.chance - b.chance || a.node - b.node,
  );
}
