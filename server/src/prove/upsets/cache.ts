import { createHash } from 'node:crypto';
import type { Aig } from '../../engines/aig/aig.ts';

const MOST_ENTRIES = 200_000;

/**
 * The questions that a solver has found impossible, by the shape of their cones alone. So one proof serves all instances
 * of a module that are wired alike, and an edit leaves the proofs of other cones standing.
 */
export class ProofCache {
  /** Counts of cones, since the cache was made. */
  reused = 0;
  proved = 0;
  private readonly keys = new Set<string>();

  has(key: string): boolean {
    const isKnown = this.keys.has(key);
    this.reused += Number(isKnown);
    return isKnown;
  }

  add(key: string): void {
    if (this.keys.size === MOST_ENTRIES) this.keys.clear();
    this.keys.add(key);
    this.proved++;
  }
}

/** Equal for two literals only if they are one function but for the names of its inputs. */
export function coneKey(aig: Aig, root: number): string {
  const numbers = new Map<number, number>([[0, 0]]);
  const numbered = (literal: number): number => {
    if (!numbers.has(literal >> 1)) numbers.set(literal >> 1, numbers.size);
    return 2 * (numbers.get(literal >> 1) as number) + (literal & 1);
  };
  const shape = [numbered(root)];
  for (const node of numbers.keys()) {
    if (aig.isAnd(node)) shape.push(numbered(aig.left[node]), numbered(aig.right[node]));
    else shape.push(-1);
  }
  return createHash('sha256').update(Int32Array.from(shape)).digest('base64');
}
