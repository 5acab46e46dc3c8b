import { listed } from '../../engines/lists.ts';
import type { Capture } from './strikes.ts';
import { addEdge, type Wave } from './waves.ts';

export const GROUPINGS = ['standard', 'disjoint'] as const;
export type Grouping = (typeof GROUPINGS)[number];

type Fault = Pick<Capture, 'wrong' | 'harm'>;

/**
 * The nets in groups, each taking the most of the faults that no earlier one has. In a `disjoint` group no fault
 * corrupts two. Nets that no fault corrupts come last.
 */
export function groupNets(
  nets: readonly number[],
  faults: readonly Fault[],
  size: number,
  grouping: Grouping,
): number[][] {
  const faultsAt = new Map<number, Fault[]>();
  for (const fault of faults) for (const net of fault.wrong) listed(faultsAt, net).push(fault);
  const all = new Map(nets.map((net) => [net, faultsAt.get(net)?.reduce((total, { harm }) => total + harm, 0) ?? 0]));
  const [remaining, removed] = [new Map(all), new Set<Fault>()];
  const groups: number[][] = [];
  let barred = new Set<number>();
  while (remaining.size > 0) {
    let best: number | undefined;
    const lead = (net: number, other: number): number =>
      (remaining.get(net) as number) - (remaining.get(other) as number) ||
      (all.get(net) as number) - (all.get(other) as number);
    for (const net of remaining.keys()) if (!barred.has(net) && (best === undefined || lead(net, best) > 0)) best = net;
    if (best === undefined || groups.length === 0 || (groups[groups.length - 1].length === size && barred.size > 0)) {
      groups.push([]);
      barred = new Set();
      continue;
    }
    if (groups[groups.length - 1].length === size) groups.push([]);
    groups[groups.length - 1].push(best);
    remaining.delete(best);
    for (const fault of faultsAt.get(best) ?? []) {
      for (const net of fault.wrong) {
        if (grouping === 'disjoint') barred.add(net);
        if (!removed.has(fault) && remaining.has(net))
          remaining.set(net, Math.max(0, (remaining.get(net) as number) - fault.harm));
      }
      removed.add(fault);
    }
  }
  return groups;
}

/** When the outputs must be quiet: after the longest path, up to the clock edge. */
export interface Quiet {
  readonly from: number;
  /** Edges closer than this cancel in an XOR. */
  readonly inertia: number;
}

export function parityMoves(
  group: readonly number[],
  { waves }: Pick<Capture, 'waves'>,
  { from, inertia }: Quiet,
): boolean {
  const parity: Wave = [];
  for (const time of group.flatMap((net) => waves.get(net) ?? []).sort((a, b) => a - b)) addEdge(parity, time, inertia);
  return parity.some((time) => time > from);
}

/** A shadow latch holds what its net was when the quiet time began. */
export function shadowDiffers(net: number, { waves }: Pick<Capture, 'waves'>, { from }: Quiet): boolean {
  return (waves.get(net)?.filter((time) => time > from).length ?? 0) % 2 === 1;
}

/** For each capture, the first of the groups that detects it, or their number if none does. */
export function firstDetectors(
  groups: readonly (readonly number[])[],
  captures: readonly Capture[],
  detects: (group: readonly number[], capture: Capture) => boolean,
): number[] {
  const groupOf = new Map(groups.flatMap((group, at) => group.map((net) => [net, at])));
  return captures.map((capture) => {
    const reached = [...new Set(Array.from(capture.waves.keys(), (net) => groupOf.get(net) ?? []).flat())].sort(
      (a, b) => a - b,
    );
    return reached.find((at) => detects(groups[at], capture)) ?? groups.length;
  });
}
