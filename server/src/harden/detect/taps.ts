import { quoted } from '../../formats/words.ts';
import { isConstant, Kind } from '../../netlist/kind.ts';
import { endpointNames, endpointsOf, type Graph, kindOf, type Netlist, nodesWhere } from '../../netlist/netlist.ts';
import { fanoutCone } from '../../netlist/traverse.ts';
import type { BuildContext } from '../scheme.ts';

export type TapContext = Pick<BuildContext, 'readable'> & Partial<Pick<BuildContext, 'keepsText'>>;

const NAMES_SHOWN = 3;

/**
 * The nets of a design that added logic can read, in order. In the user's RTL they are the ports, and the nets with a
 * name that can be brought out. Some flip-flops may have none.
 */
export function tapsOf(netlist: Graph, { readable }: TapContext): number[] {
  const ports = new Set([...netlist.inputs, ...netlist.outputs]);
  const canRead = (node: number): boolean => !readable || readable.has(node) || isConstant(kindOf(netlist, node));
  return nodesWhere(netlist, (node) => ports.has(node) || (kindOf(netlist, node) !== Kind.Input && canRead(node)));
}

/**
 * Of some endpoints, those that can be predicted from inputs and flip-flops, and compared. The others depend on a
 * register that cannot be brought out, or are one, and the note names them.
 */
export function withinReach(
  netlist: Netlist,
  context: TapContext,
  wanted: readonly number[],
): { endpoints: number[]; notes: string[] } {
  const { flipFlops, outputs, names } = netlist;
  const taps = new Set(tapsOf(netlist, context));
  const hidden = flipFlops.flatMap(({ node }) => (taps.has(node) ? [] : [node]));
  if (hidden.length === 0) return { endpoints: [...wanted], notes: [] };
  const [tainted, nets] = [fanoutCone(netlist, ...hidden), endpointsOf(netlist)];
  const isLost = (at: number): boolean =>
    tainted[nets[at]] === 1 || (at >= outputs.length && !taps.has(flipFlops[at - outputs.length].node));
  const titles = endpointNames(netlist);
  const lost = wanted.filter(isLost).map((at) => titles[at]);
  const note =
    `not watched: ${someOf(lost)}. Added logic cannot read ${someOf(hidden.map((node) => names[node]))}: a register ` +
    'must be declared outside its block and outside any interface, with one unpacked dimension at most';
  return { endpoints: wanted.filter((at) => !isLost(at)), notes: lost.length > 0 ? [note] : [] };
}

function someOf(bits: readonly string[]): string {
  const words = [...new Set(bits.map((name) => name.replace(/(\[-?\d+\])+$/, '')))];
  const more = words.length > NAMES_SHOWN ? ` and ${words.length - NAMES_SHOWN} more` : '';
  return words.slice(0, NAMES_SHOWN).map(quoted).join(', ') + more;
}
