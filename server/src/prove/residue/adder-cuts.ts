import type { Aig } from '../../engines/aig/aig.ts';

/** A node as a function of up to three earlier ones. Row `r` of the table has leaf `i` at bit `i` of `r`. */
export interface Cut {
  readonly leaves: readonly number[];
  readonly table: number;
}

const MOST_LEAVES = 3;
const MOST_CUTS = 24;
const ALL_ROWS = 0xff;
const COLUMNS = [0xaa, 0xcc, 0xf0];

const inEitherPhase = (table: number): number[] => [table, table ^ ALL_ROWS];
const PARITIES = new Set([0x66, 0x96].flatMap(inEitherPhase));
const MAJORITIES = new Set(
  Array.from({ length: 8 }, (_, flips) => {
    const [a, b, c] = COLUMNS.map((column, at) => ((flips >> at) & 1 ? column ^ ALL_ROWS : column));
    return (a & b) | (a & c) | (b & c);
  }),
);

/**
 * For each AND among some nodes, the cut by which to rewrite it. The sum and the carry of an adder take the adder's
 * inputs, whatever gates it is made of: their products then cancel before any of those is rewritten.
 */
export function adderCuts(aig: Aig, cone: readonly number[]): Map<number, Cut> {
  const cuts = new Map<number, Cut[]>();
  const [sums, carries] = [new Set<string>(), new Set<string>()];
  const withItself = (node: number): Cut[] => [{ leaves: [node], table: COLUMNS[0] }, ...(cuts.get(node) ?? [])];
  for (const node of cone.filter((candidate) => aig.isAnd(candidate))) {
    const [left, right] = [aig.left[node], aig.right[node]];
    const found = new Map<string, Cut>();
    const rightCuts = withItself(right >> 1);
    for (const a of withItself(left >> 1)) {
      for (const b of rightCuts) {
        const leaves = [...a.leaves, ...b.leaves.filter((leaf) => !a.leaves.includes(leaf))];
        if (leaves.length > MOST_LEAVES || found.size >= MOST_CUTS) continue;
        const key = leaves.sort((x, y) => x - y).join();
        if (found.has(key)) continue;
        const table = (over(a, leaves) ^ -(left & 1)) & (over(b, leaves) ^ -(right & 1)) & ALL_ROWS;
        found.set(key, { leaves, table });
        if (isParity({ leaves, table })) sums.add(key);
        if (MAJORITIES.has(table)) carries.add(key);
      }
    }
    cuts.set(node, [...found.values()]);
  }
  const isOfFullAdder = (cut: Cut): boolean =>
    (isParity(cut) || MAJORITIES.has(cut.table)) && sums.has(cut.leaves.join()) && carries.has(cut.leaves.join());
  const isOfHalfAdder = ({ leaves }: Cut): boolean => leaves.length === 2 && sums.has(leaves.join());
  return new Map(
    Array.from(cuts, ([node, own]) => [node, own.find(isOfFullAdder) ?? own.find(isOfHalfAdder) ?? own[0]]),
  );
}

function isParity({ leaves, table }: Cut): boolean {
  return PARITIES.has(table) && (leaves.length === 2) === (table >> 4 === (table & 15));
}

/** The table of a cut, over more leaves. */
function over(cut: Cut, leaves: readonly number[]): number {
  const places = cut.leaves.map((leaf) => leaves.indexOf(leaf));
  let table = 0;
  for (let row = 0; row < 8; row++) {
    let own = 0;
    for (let at = 0; at < places.length; at++) own |= ((row >> places[at]) & 1) << at;
    table |= ((cut.table >> own) & 1) << row;
  }
  return table;
}
