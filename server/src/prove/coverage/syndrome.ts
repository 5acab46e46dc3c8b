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
  /** The masks that each such sum stands for. */
  const covered = new Map<number, bigint>();
  for (const node of logic.cone(classes)) {
    const terms = logic.op[node] === Op.Xor ? logic.pins[node].filter((pin) => placeOf.has(pin)) : [];
    if (terms.length < LEAST_MASKS) continue;
    const row = terms.reduce((set, pin) => set | (1n << (placeOf.get(pin) as bigint)), 0n);
    // An encoder's XOR is a bit of the syndrome without its check bit.
    const near = rows.findIndex((other) => hasFewBits(row ^ other));
    let [vector, sum] = [near < 0 ? row : rows[near], 0];
    covered.set(node, vector);
    for (const other of basis)
      if ((vector ^ other.vector) < vector) [vector, sum] = [vector ^ other.vector, sum ^ other.sum];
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
  for (const [node, sum] of sums) {
    const own = masks.filter((_, place) => ((covered.get(node) as bigint) >> BigInt(place)) & 1n);
    const pins = logic.pins[node].map(logic.substitute(logic.pins[node], images));
    images.set(
      node,
      logic.xor([...pins, ...own.map((mask) => 2 * mask), ...bits.filter((_, row) => (sum >> row) & 1)]),
    );
  }
  const columnOf = (place: number): number =>
    rows.reduce((column, row, at) => column | (Number((row >> BigInt(place)) & 1n) << at), 0);
  return {
    bits: bits.map((literal) => literal >> 1),
    columns: new Map(masks.map((mask, place) => [mask, columnOf(place)])),
    classes: classes.map(logic.substitute(classes, images)),
  };
}

function hasFewBits(set: bigint): boolean {
  for (let cleared = 1; cleared < LEAST_MASKS; cleared++) set &= set - 1n;
  return set === 0n;
}
