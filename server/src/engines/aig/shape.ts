import type { Aig } from './aig.ts';

/** Literals with one shape, in any graphs, are one formula but for the names of its inputs. The cost is that of the cone. */
export function shapeOf(aig: Aig, literal: number): string {
  const found = new Set([0, literal >> 1]);
  for (const node of found) if (aig.isAnd(node)) found.add(aig.left[node] >> 1).add(aig.right[node] >> 1);
  const places = new Map(Array.from(found, (node, place) => [node, place]));
  const moved = (old: number): number => 2 * (places.get(old >> 1) as number) + (old & 1);
  const gates = Array.from(found, (node) =>
    aig.isAnd(node) ? `${moved(aig.left[node])}&${moved(aig.right[node])}` : '',
  );
  return `${moved(literal)}:${gates.join()}`;
}
