import type { Taps } from '../../analysis/rules/mine.ts';
import type { Frames } from '../../analysis/rules/rule.ts';
import { faninsOf, type FlipFlop, type Graph } from '../../netlist/netlist.ts';
import type { Controls } from '../detect/detector.ts';
import { type TapContext, tapsOf } from '../detect/taps.ts';

/** What the rules of a design may read. */
export interface Reach extends Taps {
  readonly frames: Frames;
  /** Those of the flip-flops that remember a cause. Absent with one frame. */
  readonly controls?: Controls;
}

/**
 * Rules cross the edge of one clock: that with most flip-flops, under its commonest resets. A net that depends on any
 * other clock or reset could change between two such edges, so it has rules only within a cycle.
 */
export function reachOf(netlist: Graph, wanted: Frames, context: TapContext): Reach {
  const nets = tapsOf(netlist, context);
  if (wanted === 1 || netlist.flipFlops.length === 0) return { nets, acrossCycles: [], frames: 1 };
  const clockOf = ({ clock }: FlipFlop): string => `${clock?.input} ${clock?.level}`;
  const resetsOf = ({ resets }: FlipFlop): string => resets.map(({ input, level }) => `${input} ${level}`).join();
  const clocked = commonest(netlist.flipFlops, clockOf);
  const withResets = clocked.filter(({ resets }) => resets.length > 0);
  const reset = commonest(withResets, resetsOf);
  const inside = new Set([...clocked.filter(({ resets }) => resets.length === 0), ...reset]);
  const isForeign = new Uint8Array(netlist.size);
  for (const flipFlop of netlist.flipFlops) if (!inside.has(flipFlop)) isForeign[flipFlop.node] = 1;
  for (let node = 0; node < netlist.size; node++)
    for (const fanin of faninsOf(netlist, node)) isForeign[node] |= isForeign[fanin];
  return { nets, acrossCycles: nets.filter((net) => !isForeign[net]), frames: 2, controls: reset.at(0) ?? clocked[0] };
}

function commonest(flipFlops: readonly FlipFlop[], keyOf: (flipFlop: FlipFlop) => string): FlipFlop[] {
  const counts = new Map<string, number>();
  for (const key of flipFlops.map(keyOf)) counts.set(key, (counts.get(key) ?? 0) + 1);
  const [key] = [...counts].sort((a, b) => b[1] - a[1]).at(0) ?? [];
  return flipFlops.filter((flipFlop) => keyOf(flipFlop) === key);
}
