import type { Bdd } from './bdd.ts';
import { type Edge, ONE, ZERO } from './nodes.ts';

/**
 * A function that is never above `f`, made of its shortest paths to 1, which are its largest cubes. It has about
 * `nodes` nodes as `nodeCount` counts them: the path that reaches the limit is still taken whole.
 */
export function shortPathSubset(bdd: Bdd, f: Edge, nodes: number): Edge {
  const all = bdd.subfunctions([f]);
  if (all.length <= nodes) return f;
  const kept = onShortestPaths(bdd, all, nodes);
  const rebuilt = new Map([[ONE, ONE]]);
  const after = (g: Edge): Edge => rebuilt.get(g) ?? ZERO;
  for (const g of all.reverse())
    if (kept.has(g)) rebuilt.set(g, bdd.branch(bdd.topVariable(g), after(bdd.low(g)), after(bdd.high(g))));
  return after(f);
}

function onShortestPaths(bdd: Bdd, all: readonly Edge[], wanted: number): Set<Edge> {
  const [fromRoot, toOne] = [new Map([[all[0], 0]]), new Map([[ONE, 0]])];
  const [parent, child] = [new Map<Edge, Edge>(), new Map<Edge, Edge>()];
  const above = (g: Edge): number => fromRoot.get(g) ?? Infinity;
  const below = (g: Edge): number => toOne.get(g) ?? Infinity;
  for (const g of all) {
    for (const branch of [bdd.low(g), bdd.high(g)]) {
      if (above(branch) <= above(g) + 1) continue;
      fromRoot.set(branch, above(g) + 1);
      parent.set(branch, g);
    }
  }
  for (const g of all.toReversed()) {
    const nearer = below(bdd.low(g)) < below(bdd.high(g)) ? bdd.low(g) : bdd.high(g);
    toOne.set(g, below(nearer) + 1);
    child.set(g, nearer);
  }
  const kept = new Set<Edge>();
  for (const g of all.toSorted((a, b) => above(a) + below(a) - above(b) - below(b))) {
    if (kept.size >= wanted) break;
    for (const links of [parent, child])
      for (let on: Edge | undefined = g; on !== undefined && on > ONE; on = links.get(on)) kept.add(on);
  }
  return kept;
}
