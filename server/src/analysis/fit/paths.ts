import { ListTable } from './lists.ts';
import type { Strike } from './strikes.ts';

/** A path is its endpoint times this, plus its delay in steps. */
export const DELAYS = 2 ** 24;
const MOST_SETS = 2 ** 20;
const MOST_SHIFT = 2 ** 11;

export const pathTo = (endpoint: number, delay: number): number => endpoint * DELAYS + delay;

/**
 * Sets of sensitised paths, each known by a number. One delay added to all paths changes no rate, so a set is kept
 * with its least delay at 0, and a fan-out-free region has one set throughout.
 */
export class PathSets {
  readonly table = new ListTable();
  /** The paths that have been merged so far. */
  work = 0;
  private readonly unions = new Map<number, number>();

  /** All of one set, and those of another `later` by so many steps. */
  union(first: number, second: number, later: number): number {
    if (first === second && later === 0) return first;
    const key =
      first < MOST_SETS && second < MOST_SETS && later < MOST_SHIFT
        ? (first * MOST_SETS + second) * MOST_SHIFT + later
        : -1;
    let found = this.unions.get(key);
    if (found !== undefined) return found;
    const [a, b] = [this.table.lists[first], this.table.lists[second]];
    const merged: number[] = [];
    for (let i = 0, j = 0; i < a.length || j < b.length;) {
      const x = i < a.length ? a[i] : Infinity;
      const y = j < b.length ? b[j] + later : Infinity;
      merged.push(x < y ? x : y);
      if (x <= y) i++;
      if (y <= x) j++;
    }
    this.work += merged.length;
    found = this.table.indexOf(merged);
    if (key >= 0) this.unions.set(key, found);
    return found;
  }
}

/**
 * Endpoints whose paths have the same delays are always upset together, so they are one bundle. The new `paths` lead to
 * the bundles, which are in the order of their delays.
 */
export function bundlesOf(own: readonly number[]): { bundles: number[][]; paths: number[] } {
  const [delays, members]: [ListTable, number[][]] = [new ListTable(), []];
  for (let at = 0; at < own.length; ) {
    const endpoint = Math.floor(own[at] / DELAYS);
    const list: number[] = [];
    while (at < own.length && own[at] < pathTo(endpoint + 1, 0)) list.push(own[at++] - pathTo(endpoint, 0));
    (members[delays.indexOf(list)] ??= []).push(endpoint);
  }
  const { lists } = delays;
  const order = [...lists.keys()].sort((a, b) => lists[a][0] - lists[b][0] || lists[a].length - lists[b].length);
  const paths: number[] = [];
  order.forEach((list, bundle) => lists[list].forEach((delay) => paths.push(pathTo(bundle, delay))));
  return { bundles: order.map((list) => members[list]), paths };
}

/**
 * For strikes at any time in a cycle of so many steps, the share that upsets just each set of endpoints. A path captures
 * from its threshold on, so in each step the sets are nested, and each takes the charges up to the next threshold.
 */
export function exactSets(
  paths: readonly number[],
  { slope, thresholds }: Omit<Strike, 'rate'>,
  steps: number,
  found: (endpoints: number[], share: number) => void,
): void {
  const byStep = new Map<number, { endpoints: number[]; charges: number[] }>();
  for (const path of paths) {
    const endpoint = Math.floor(path / DELAYS);
    for (const [before, charge] of thresholds) {
      const step = (path - endpoint * DELAYS + before) % steps;
      let captures = byStep.get(step);
      if (!captures) byStep.set(step, (captures = { endpoints: [], charges: [] }));
      const last = captures.endpoints.length - 1;
      if (last >= 0 && captures.endpoints[last] === endpoint)
        captures.charges[last] = Math.min(captures.charges[last], charge);
      else [captures.endpoints[last + 1], captures.charges[last + 1]] = [endpoint, charge];
    }
  }
  for (const { endpoints, charges } of byStep.values()) {
    const levels = charges.length > 1 ? [...new Set(charges)].sort((a, b) => a - b) : charges;
    levels.forEach((level, at) => {
      const upset = at === levels.length - 1 ? endpoints : endpoints.filter((_, place) => charges[place] <= level);
      found(upset, (Math.exp(-level / slope) - Math.exp(-(levels[at + 1] ?? Infinity) / slope)) / steps);
    });
  }
}
