import { ListTable, TripleTable } from './lists.ts';
import type { Strike } from './strikes.ts';

/** A path is its endpoint times this, plus its delay in steps. */
export const DELAYS = 2 ** 24;

export const pathTo = (endpoint: number, delay: number): number => endpoint * DELAYS + delay;

/**
 * Sets of sensitised paths, each known by a number. One delay added to all paths changes no rate, so a set is kept
 * with its least delay at 0, and a fan-out-free region has one set throughout.
 */
export class PathSets {
  readonly table = new ListTable();
  /** The paths that have been merged so far. */
  work = 0;
  private readonly unions = new TripleTable();

  /** All of one set, and those of another `later` by so many steps. */
  union(first: number, second: number, later: number): number {
    if (first === second && later === 0) return first;
    let found = this.unions.get(first, second, later);
    if (found >= 0) return found;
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
    this.unions.set(first, second, later, found);
    return found;
  }
}

/**
 * Endpoints whose paths have the same delays are always upset together, so they are one bundle. The new `paths` lead to
 * the bundles, which are in the order of their delays.
 */
export function bundlesOf(own: readonly number[]): { bundles: number[][]; paths: number[] } {
  const [delays, members]: [ListTable, number[][]] = [new ListTable(), []];
  for (let at = 0; at < own.length;) {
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
    for (const threshold of thresholds) {
      const before = threshold[0];
      const charge = threshold[1];
      const step = (path - endpoint * DELAYS + before) % steps;
      let captures = byStep.get(step);
      if (!captures) byStep.set(step, (captures = { endpoints: [], charges: [] }));
      const last = captures.endpoints.length - 1;
      if (last >= 0 && captures.endpoints[last] === endpoint)
        captures.charges[last] = Math.min(captures.charges[last], charge);
      else {
        captures.endpoints.push(endpoint);
        captures.charges.push(charge);
      }
    }
  }
  for (const { endpoints, charges } of byStep.values()) {
    // From the highest threshold down, each set is part of the one before.
    for (let upset = endpoints, rest = charges, above = 0; upset.length > 0;) {
      const level = rest.reduce((most, charge) => (charge > most ? charge : most));
      const exceeding = Math.exp(-level / slope);
      const fewer: number[] = [];
      const lower: number[] = [];
      for (let at = 0; at < upset.length; at++) {
        if (rest[at] === level) continue;
        fewer.push(upset[at]);
        lower.push(rest[at]);
      }
      found(upset, (exceeding - above) / steps);
      upset = fewer;
      rest = lower;
      above = exceeding;
    }
  }
}
