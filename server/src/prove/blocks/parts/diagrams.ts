import { Bdd, NodeLimitReached } from '../../../engines/bdd/bdd.ts';
import { gateFunction } from '../../../engines/bdd/from-graph.ts';
import { type Edge, ONE, ZERO } from '../../../engines/bdd/nodes.ts';
import { isGate } from '../../../netlist/kind.ts';
import { faninsOf, kindOf, type Netlist } from '../../../netlist/netlist.ts';
import { assigned } from '../../obligations.ts';
import type { Verdict } from '../../verdict.ts';
import { portNodes } from '../instance.ts';

// Counts and parities are small as decision diagrams, and hard for SAT.

const NODE_LIMIT = 2_000_000;

/** Gives `prove` a free word, lowest bit first. `order` lists its bits from the top of the diagrams. */
export async function onDiagrams(
  order: readonly number[],
  prove: (bdd: Bdd, word: Edge[]) => Promise<Verdict>,
): Promise<Verdict> {
  const bdd = new Bdd(order, NODE_LIMIT);
  try {
    return await prove(
      bdd,
      order.map((_, bit) => bdd.variable(bit)),
    );
  } catch (error) {
    if (error instanceof NodeLimitReached) return { status: 'undecided', reason: error.message };
    throw error;
  }
}

/** The function of each bit of each port, lowest first, in a module whose one input is `input`. */
export function portsOf(bdd: Bdd, netlist: Netlist, input: string, word: readonly Edge[]): (port: string) => Edge[] {
  const nodes = portNodes(netlist, input);
  if (nodes.length !== word.length || netlist.inputs.length !== word.length || netlist.flipFlops.length > 0)
    throw new Error(`${netlist.name} is no function of ${word.length} bits of '${input}'`);
  const given = new Map(assigned(nodes, word));
  const edges: Edge[] = [];
  for (let node = 0; node < netlist.size; node++) {
    const kind = kindOf(netlist, node);
    const pins = Array.from(faninsOf(netlist, node), (fanin) => edges[fanin]);
    edges.push(isGate(kind) ? gateFunction(bdd, kind, pins) : (given.get(node) as Edge));
  }
  return (port) => portNodes(netlist, port).map((node) => edges[node]);
}

/** For each count up to `most`, that exactly so many of the bits are 1. */
export function tallies(bdd: Bdd, bits: readonly Edge[], most = bits.length): Edge[] {
  return bits.reduceRight(
    (counts, bit) => counts.map((exactly, count) => bdd.mux(bit, count > 0 ? counts[count - 1] : ZERO, exactly)),
    [ONE, ...Array<Edge>(most).fill(ZERO)],
  );
}

export function anyOf(bdd: Bdd, edges: readonly Edge[]): Edge {
  return edges.reduceRight((any, edge) => bdd.or(any, edge), ZERO);
}

export function differ(bdd: Bdd, a: readonly Edge[], b: readonly Edge[]): Edge {
  if (a.length !== b.length) return ONE;
  return anyOf(
    bdd,
    a.map((edge, bit) => bdd.xor(edge, b[bit])),
  );
}
