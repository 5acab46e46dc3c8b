import { Op } from '../../engines/xor-graph/xor-graph.ts';
import type { Space } from './tally.ts';

/** An XOR of fewer masks is left to the diagrams. */
const LEAST_MASKS = 3;
const MOST_RANK = 12;

export interface Syndrome {
  /** New variables. Together they are the XOR of the columns of the masks that are 1. */
  readonly bits: readonly number[];
  readonly columns: ReadonlyMap<number, number>;
  /** The classes, with those variables in place of the long XORs of masks. */
  readonly classes: readonly number[];
}

/** The checker of a linear code sees the flips only through a few XORs. For any other, there are no bits. */
export function syndromeOf({ logic, masks, classes }: Space): Syndrome {
  const placeOf = new Map(masks.map((mask, place) => [2 * mask, BigInt(place)]));
  const rows: bigint[] = [];
  /** The rows in echelon form, the highest first, each with the set of rows that add up to it. */
  const basis: { vector: bigint; sum: number }[] = [];
  const sums = new Map<number, number>();
  for (const node of logic.cone(classes)) {
    const terms = logic.op[node] === Op.Xor ? logic.pins[node].filter((pin) => placeOf.has(pin)) : [];
    if (terms.length < LEAST_MASKS) continue;
    const row = terms.reduce((set, pin) => set | (1n << (placeOf.get(pin) as bigint)), 0n);
    let [vector, sum] = [row, 0];
    for (const other of basis) if ((vector ^ other.vector) < vector) [vector, sum] = [vector ^ other.vector, sum ^ other.sum];
    if (vector > 0n) {
      if (rows.length === MOST_RANK) return { bits: [], columns: new Map(), classes };
      basis.push({ vector, sum: sum ^ (1 << rows.length) });
      basis.sort((a, b) => (a.vector > b.vector ? -1 : 1));
      sum = 1 << (rows.push(row) - 1);
    }
    sums.set(node, sum);
  }

  const bits = rows.map(() => logic.variable());
  // The other terms of such an XOR may hold more of them, so each is rewritten after those below it.
  const images = new Map<number, number>();
  const rests = Array.from(sums.keys(), (node) => logic.pins[node].filter((pin) => !placeOf.has(pin)));
  [...sums].forEach(([node, sum], at) => {
    const rest = rests[at].map(logic.substitute(rests[at], images));
    images.set(node, logic.xor([...rest, ...bits.filter((_, row) => (sum >> row) & 1)]));
  });
  const columnOf = (place: number): number =>
    rows.reduce((column, row, at) => column | (Number((row >> BigInt(place)) & 1n) << at), 0);
  return {
    bits: bits.map((literal) => literal >> 1),
    columns: new Map(masks.map((mask, place) => [mask, columnOf(place)])),
    classes: classes.map(logic.substitute(classes, images)),
  };
}
