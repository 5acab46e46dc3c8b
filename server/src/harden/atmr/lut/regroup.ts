import { Aig } from '../../../engines/aig/aig.ts';
import { isInverseName, isProductName } from '../../../formats/cover.ts';
import { Kind } from '../../../netlist/kind.ts';
import { endpointsOf, faninsOf, gatesOf, kindOf, type Netlist, sourcesOf } from '../../../netlist/netlist.ts';
import { truthTable } from './map.ts';
import { FIRST_SOURCE, type Lut, type LutNetwork, lutOf } from './network.ts';

/**
 * The LUTs of a netlist that was read from BLIF: the gates of each `.names`, put together again. They go by their
 * names, which survive conversion to any language. Nothing if no cover took several gates, or one is too wide.
 */
export function regroup(netlist: Netlist, lutSize: number): LutNetwork | undefined {
  const { names } = netlist;
  const gates = gatesOf(netlist);
  const isInner = new Set(gates.filter((gate) => kindOf(netlist, gate) === Kind.Not && isInverseName(names[gate])));
  let hasCovers = false;
  for (const gate of gates) {
    for (const fanin of faninsOf(netlist, gate)) {
      const isProduct = isProductName(names[fanin], names[gate]);
      hasCovers ||= isProduct;
      if (isProduct || isXorPart(netlist, fanin, gate)) isInner.add(fanin);
    }
  }
  if (!hasCovers) return undefined;
  for (const node of [...endpointsOf(netlist), ...sourcesOf(netlist)]) isInner.delete(node);

  const signalOf = new Map(sourcesOf(netlist).map((node, index) => [node, FIRST_SOURCE + index]));
  const luts: Lut[] = [];
  for (const root of gates.filter((gate) => !isInner.has(gate))) {
    const [inside, leaves] = [new Set([root]), new Set<number>()];
    for (const gate of inside)
      for (const fanin of faninsOf(netlist, gate)) (isInner.has(fanin) ? inside : leaves).add(fanin);
    if (leaves.size > lutSize) return undefined;
    const aig = new Aig();
    const literals = new Map(Array.from(leaves, (leaf) => [leaf, aig.input()]));
    const inputs = Array.from(literals.values(), (literal) => literal >> 1);
    for (const gate of [...inside].sort((a, b) => a - b)) {
      const pins = Array.from(faninsOf(netlist, gate), (fanin) => literals.get(fanin) as number);
      literals.set(gate, aig.gate(kindOf(netlist, gate), pins));
    }
    const signals = Array.from(leaves, (leaf) => signalOf.get(leaf) as number);
    luts.push(lutOf(signals, truthTable(aig, literals.get(root) as number, inputs)));
    signalOf.set(root, FIRST_SOURCE + signalOf.size);
  }
  const outputs = endpointsOf(netlist).map((node) => signalOf.get(node) as number);
  return { sources: signalOf.size - luts.length, luts, outputs };
}

/** BENCH and BLIF are written with two pins on each XOR, so a wider one comes back in parts. */
function isXorPart(netlist: Netlist, node: number, reader: number): boolean {
  const [name, readerName] = [node, reader].map((of) => netlist.names[of].replace(/_part(_\d+)?$/, ''));
  return kindOf(netlist, node) === Kind.Xor && name !== netlist.names[node] && name === readerName;
}
