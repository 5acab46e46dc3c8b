import { controllingValue, inverts, isConstant, isXor, Kind } from './kind.ts';
import { type Graph, kindOf } from './netlist.ts';

export const UNKNOWN = 2;

/** From the `values` of its pins, each 0, 1 or `UNKNOWN`. */
export function gateValue(graph: Graph, node: number, values: Uint8Array): number {
  const { fanins, faninStart } = graph;
  const kind = kindOf(graph, node);
  const first = faninStart[node];
  if (isConstant(kind)) return Number(kind === Kind.Const1);
  if (kind === Kind.Mux) {
    const select = values[fanins[first]];
    if (select !== UNKNOWN) return values[fanins[first + 2 - select]];
    return values[fanins[first + 1]] === values[fanins[first + 2]] ? values[fanins[first + 1]] : UNKNOWN;
  }
  const deciding = controllingValue(kind);
  let value = values[fanins[first]];
  for (let pin = first + 1; pin < faninStart[node + 1] && value !== deciding; pin++) {
    const other = values[fanins[pin]];
    if (other === deciding || other === UNKNOWN) value = other;
    else if (isXor(kind) && value !== UNKNOWN) value ^= other;
  }
  return value === UNKNOWN ? value : value ^ Number(inverts(kind));
}
