import { isXor, Kind } from '../../netlist/kind.ts';
import { faninsOf, type Graph, kindOf } from '../../netlist/netlist.ts';
import { gatesReading, type Readers } from '../../netlist/traverse.ts';
import { type Aig, FALSE } from './aig.ts';
import type { Cycle } from './cycle.ts';

/** `site` and the gates that it feeds, in order, as far as `isWanted` holds. The cost is that of the cone alone. */
export function coneFrom(readers: Readers, site: number, isWanted: (node: number) => boolean = () => true): Int32Array {
  const found = new Set([site]);
  for (const node of found) for (const gate of gatesReading(readers, node)) if (isWanted(gate)) found.add(gate);
  return Int32Array.from(found).sort();
}

export function isLinear(kind: Kind): boolean {
  return isXor(kind) || kind === Kind.Not || kind === Kind.Buf;
}

/**
 * By node, whether it differs from `good` when the first node of `cone` differs under `flipped`. An XOR passes on the
 * differences of its pins whatever their values, so a parity tree brings none of its other inputs into the formula.
 */
export function differencesIn(
  aig: Aig,
  graph: Graph,
  good: Cycle,
  cone: Int32Array,
  flipped: number,
): (node: number) => number {
  const differences = new Map([[cone[0], flipped]]);
  const at = (node: number): number => differences.get(node) ?? FALSE;
  for (const node of cone.subarray(1)) {
    const [kind, fanins] = [kindOf(graph, node), Array.from(faninsOf(graph, node))];
    if (fanins.every((fanin) => at(fanin) === FALSE)) continue;
    if (isLinear(kind)) differences.set(node, aig.gate(Kind.Xor, fanins.map(at)));
    else {
      const pins = fanins.map((fanin) => aig.xor(good.at(fanin), at(fanin)));
      differences.set(node, aig.xor(aig.gate(kind, pins), good.at(node)));
    }
  }
  return at;
}
