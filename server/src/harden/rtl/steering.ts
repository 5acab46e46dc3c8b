import { isGate } from '../../netlist/kind.ts';
import { faninsOf, kindOf, type Netlist } from '../../netlist/netlist.ts';
import { faninCone } from '../../netlist/traverse.ts';
import { UNUSED } from '../../verilog/rtl/logic.ts';
import type { RtlOrigin } from '../../verilog/rtl/read-rtl.ts';

/**
 * For those of `nets` that an `if` or a `case` has a say in, the inputs and flip-flops behind its conditions. While one
 * of these is X, a simulator takes the default arm, which may give the nets values that no state of the hardware has.
 */
export function steeringOf(
  design: Netlist,
  { selections, netOf }: RtlOrigin,
  nets: readonly number[],
): Map<number, number[]> {
  const nodeOf = (wire: number): number => (wire === UNUSED ? -1 : (netOf(wire) ?? -1) >> 1);
  const selectsOf = new Map<number, Set<number>>();
  for (const { result, selects } of selections) {
    const nodes = new Set(selects.map(nodeOf).filter((node) => node >= 0));
    for (const node of result.map(nodeOf))
      if (node >= 0) selectsOf.set(node, new Set([...(selectsOf.get(node) ?? []), ...nodes]));
  }
  const needed = faninCone(design, [...nets, ...[...selectsOf.values()].flatMap((nodes) => [...nodes])]);
  // Sets of sources, with a bit for each.
  const sources: number[] = [];
  const [support, steering] = [0, 1].map(() => new Array<bigint>(design.size).fill(0n));
  const union = (sets: readonly bigint[], nodes: Iterable<number>): bigint =>
    [...nodes].reduce((all, node) => all | sets[node], 0n);
  for (let node = 0; node < design.size; node++)
    if (needed[node])
      support[node] = isGate(kindOf(design, node))
        ? union(support, faninsOf(design, node))
        : 1n << BigInt(sources.push(node) - 1);
  for (let node = 0; node < design.size; node++)
    if (needed[node] && isGate(kindOf(design, node)))
      steering[node] = union(steering, faninsOf(design, node)) | union(support, selectsOf.get(node) ?? []);
  return new Map(
    nets.flatMap((net) => {
      const digits = steering[net].toString(2);
      return steering[net] === 0n ? [] : [[net, sources.filter((_, at) => digits.at(-1 - at) === '1')]];
    }),
  );
}
