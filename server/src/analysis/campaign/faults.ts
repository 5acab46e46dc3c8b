import { listed } from '../../engines/lists.ts';
import { isConstant, Kind } from '../../netlist/kind.ts';
import { kindOf, type Netlist, sitesOf } from '../../netlist/netlist.ts';

export const FAULT_KINDS = ['seu', 'set', 'both', 'stuck'] as const;
export type FaultKind = (typeof FAULT_KINDS)[number];

export interface Fault {
  /** The gate or flip-flop that it is counted for. */
  readonly site: number;
  /** All that it strikes. */
  readonly nodes: readonly number[];
  /** A flip lasts for one cycle, and a stuck value to the end. */
  readonly value: 0 | 1 | 'flipped';
}

/** In the order of their sites. With a `burst` above 1, an upset also strikes the next bits of its register. */
export function faultsOf(netlist: Netlist, kind: FaultKind, burst = 1): Fault[] {
  const isStored = (node: number): boolean => kindOf(netlist, node) === Kind.FlipFlop;
  const bursts = burstsOf(netlist, burst);
  return sitesOf(netlist)
    .filter((site) => !isConstant(kindOf(netlist, site)) && kind !== (isStored(site) ? 'set' : 'seu'))
    .flatMap((site): Fault[] =>
      kind === 'stuck'
        ? ([0, 1] as const).map((value) => ({ site, nodes: [site], value }))
        : [{ site, nodes: bursts.get(site) ?? [site], value: 'flipped' }],
    );
}

/** A register, or a word of a memory, is the flip-flops whose names differ in the last index. One with no index is alone. */
export function registerOf(name: string): { register: string; index: number } {
  const [, register = name, index = 0] = /^(.+)\[(-?\d+)\]$/.exec(name) ?? [];
  return { register, index: Number(index) };
}

/** At the top of a register, a burst reaches down instead. With no buses, neighbours are those in the list of flip-flops. */
function burstsOf({ flipFlops, names }: Netlist, burst: number): Map<number, number[]> {
  const bits = flipFlops.map(({ node }) => ({ node, ...registerOf(names[node]) }));
  const hasBuses = bits.some(({ node, register }) => register !== names[node]);
  const registers = new Map<string, number[]>();
  for (const { node, register } of bits.sort((a, b) => a.index - b.index))
    listed(registers, hasBuses ? register : '').push(node);
  return new Map(
    [...registers.values()].flatMap((nodes) =>
      nodes.map((node, at): [number, number[]] => {
        const first = Math.max(0, Math.min(at, nodes.length - burst));
        return [node, nodes.slice(first, first + burst)];
      }),
    ),
  );
}
