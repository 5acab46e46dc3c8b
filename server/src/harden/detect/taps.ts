import { Kind } from '../../netlist/kind.ts';
import { kindOf, type Netlist, nodesWhere, sourcesOf } from '../../netlist/netlist.ts';
import type { BuildContext } from '../scheme.ts';

/** The nets of a design that added logic can read, in order. */
export function tapsOf(netlist: Netlist, { keepsText }: Pick<BuildContext, 'keepsText'>): number[] {
  const reachable = new Set([...sourcesOf(netlist), ...netlist.outputs]);
  return nodesWhere(netlist, (node) => reachable.has(node) || (!keepsText && kindOf(netlist, node) !== Kind.Input));
}
