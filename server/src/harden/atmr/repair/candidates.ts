import type { Bdd } from '../../../engines/bdd/bdd.ts';
import { nodeCount } from '../../../engines/bdd/count.ts';
import { irredundantCover } from '../../../engines/bdd/cover.ts';
import { type Edge, ZERO } from '../../../engines/bdd/nodes.ts';
import { shortPathSubset } from '../../../engines/bdd/subset.ts';

const SIZES = 10;
const MAX_GROWN_CUBES = 300;

/** Functions between `core` and `g`: the core, and its sums with subsets of the rest in ten sizes. */
export function underApproximations(bdd: Bdd, g: Edge, core: Edge = ZERO): Edge[] {
  const rest = bdd.and(g, core ^ 1);
  const nodes = nodeCount(bdd, rest);
  const limits = Array.from({ length: SIZES }, (_, step) => Math.floor(((SIZES - step) * nodes) / SIZES));
  const subsets = [...new Set(limits)].flatMap((limit) => (limit > 1 ? shortPathSubset(bdd, rest, limit) : []));
  // With `g` itself, an output that is one literal has a copy too.
  return [...new Set([core, g, ...subsets.map((subset) => bdd.or(core, subset))])];
}

/** `f` with its cubes made as large as they can be inside `g`. Treating the rest of `g` as free would leave the bound. */
export function grownWithin(bdd: Bdd, f: Edge, g: Edge): Edge {
  return irredundantCover(bdd, f, g, MAX_GROWN_CUBES)?.edge ?? f;
}

/** The least F and the least complement of H that protect `g` on all of `care`. */
export function onCareSet(bdd: Bdd, g: Edge, care: Edge): [Edge, Edge] {
  return [bdd.and(g, care), bdd.and(g ^ 1, care)];
}
