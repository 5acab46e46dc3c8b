import { inverts, isXor, Kind } from '../netlist/kind.ts';
import { endpointsOf, type Graph, kindOf } from '../netlist/netlist.ts';

export type Parity = 'even' | 'odd' | 'binate';

const EVEN = 1;
const ODD = 2;
const BOTH = EVEN | ODD;
const NAMES: readonly Parity[] = ['even', 'even', 'odd', 'binate'];

/** For each node, the inversions on its paths to the outputs and D pins. A node with no such path is `even`. */
export function lineParities(graph: Graph): Parity[] {
  const { fanins, faninStart } = graph;
  const paths = new Uint8Array(graph.size);
  for (const node of endpointsOf(graph)) paths[node] = EVEN;
  for (let node = graph.size - 1; node >= 0; node--) {
    if (paths[node] === 0) continue;
    const kind = kindOf(graph, node);
    const onward = inverts(kind) && paths[node] !== BOTH ? paths[node] ^ BOTH : paths[node];
    for (let pin = faninStart[node]; pin < faninStart[node + 1]; pin++)
      paths[fanins[pin]] |= isXor(kind) || (kind === Kind.Mux && pin === faninStart[node]) ? BOTH : onward;
  }
  return Array.from(paths, (seen) => NAMES[seen]);
}
