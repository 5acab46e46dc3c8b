import type { Aig } from './aig.ts';

const MOST_NODES = 24;
const MOST_LEAVES = 7;
const COLUMNS = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];

/** Are two literals one function of a few nodes just behind them? A voter's output and a good copy are. */
export function areLocallyEqual(aig: Aig, a: number, b: number): boolean {
  const leaves = new Set([a >> 1, b >> 1]);
  const inner: number[] = [];
  leaves.delete(0);
  while (inner.length < MOST_NODES && leaves.size <= MOST_LEAVES) {
    let newest = 0;
    for (const leaf of leaves) if (leaf > newest && aig.isAnd(leaf)) newest = leaf;
    if (newest === 0) return false;
    leaves.delete(newest);
    leaves.add(aig.left[newest] >> 1).add(aig.right[newest] >> 1);
    inner.unshift(newest);
    if (leaves.size > COLUMNS.length) continue;
    const tables = new Map(Array.from(leaves, (leaf, at) => [leaf, COLUMNS[at]]));
    const tableOf = (literal: number): number => (tables.get(literal >> 1) ?? 0) ^ -(literal & 1);
    for (const node of inner) tables.set(node, tableOf(aig.left[node]) & tableOf(aig.right[node]));
    if (tableOf(a) === tableOf(b)) return true;
  }
  return false;
}
