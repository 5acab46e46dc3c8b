import { GraphBuilder } from '../../netlist/builder.ts';
import { inverts, isGate, isXor, Kind } from '../../netlist/kind.ts';
import { type Bit, endpointsOf, faninsOf, type Graph, kindOf, sourcesOf } from '../../netlist/netlist.ts';

/** A design's logic with each gate on paths of one parity only. Its inputs are the sources, its outputs the endpoints. */
export interface Expansion {
  readonly graph: Graph;
  /** For each gate. An output's is that of its gate, unless it is an input. */
  readonly parity: Uint8Array;
  /** For each output: 1 if it is treated as inverted, which swaps the roles of the replicas there. */
  readonly phase: readonly Bit[];
  /** For each node, the node of the design that it copies or is a part of. */
  readonly origin: Int32Array;
}

/** Copies each gate at most twice. An output is treated as inverted where that takes fewer new copies. */
export function expand(design: Graph): Expansion {
  const monotone = withMonotoneGates(design);
  const { graph } = monotone;
  // A copy is twice a node, plus its parity.
  const wanted = new Uint8Array(2 * graph.size);
  const phase = graph.outputs.map((node): Bit => {
    for (let limit = 16; ; limit *= 4) {
      const [plain, inverted] = [0, 1].map((parity) => missingCopies(graph, wanted, 2 * node + parity, limit));
      const invert = inverted.size < plain.size;
      const missing = invert ? inverted : plain;
      if (missing.size > limit) continue;
      for (const copy of missing) wanted[copy] = 1;
      return invert ? 1 : 0;
    }
  });

  const builder = new GraphBuilder();
  const built = new Int32Array(2 * graph.size);
  const [parity, origin]: number[][] = [[], []];
  for (let copy = 0; copy < wanted.length; copy++) {
    const node = copy >> 1;
    const isInput = !isGate(kindOf(graph, node));
    if (isInput && copy & 1) built[copy] = built[copy - 1];
    else if (isInput || wanted[copy]) {
      built[copy] = builder.add(
        kindOf(graph, node),
        pinCopies(graph, copy).map((pin) => built[pin]),
      );
      parity.push(copy & 1);
      origin.push(monotone.origin[node]);
    }
  }
  const outputs = graph.outputs.map((node, index) => built[2 * node + phase[index]]);
  const inputs = graph.inputs.map((node) => built[2 * node]);
  return {
    graph: builder.graph(inputs, outputs),
    parity: Uint8Array.from(parity),
    phase,
    origin: Int32Array.from(origin),
  };
}

function pinCopies(graph: Graph, copy: number): Int32Array {
  const parity = (copy & 1) ^ Number(inverts(kindOf(graph, copy >> 1)));
  return faninsOf(graph, copy >> 1).map((fanin) => 2 * fanin + parity);
}

/** The copies of gates that `root` needs and that nothing wants yet. The search stops soon after `limit`. */
function missingCopies(graph: Graph, wanted: Uint8Array, root: number, limit: number): Set<number> {
  const isMissing = (copy: number): boolean => !wanted[copy] && isGate(kindOf(graph, copy >> 1));
  const missing = new Set([root].filter(isMissing));
  for (const copy of missing) {
    if (missing.size > limit) break;
    for (const pin of pinCopies(graph, copy)) if (isMissing(pin)) missing.add(pin);
  }
  return missing;
}

/** Cuts the flip-flops, and spells out XORs and multiplexers in AND, OR and NOT. */
function withMonotoneGates(design: Graph): { graph: Graph; origin: number[] } {
  const builder = new GraphBuilder();
  const origin: number[] = [];
  const moved = new Int32Array(design.size);
  for (let node = 0; node < design.size; node++) {
    const add = (kind: Kind, ...pins: number[]): number => {
      origin.push(node);
      return builder.add(kind, pins);
    };
    const mux = (select: number, whenOne: number, whenZero: number): number =>
      add(Kind.Or, add(Kind.And, select, whenOne), add(Kind.And, add(Kind.Not, select), whenZero));
    const kind = kindOf(design, node);
    const pins = Array.from(faninsOf(design, node), (fanin) => moved[fanin]);
    if (kind === Kind.Mux) {
      moved[node] = mux(pins[0], pins[1], pins[2]);
    } else if (isXor(kind)) {
      const odd = pins.reduce((a, b) => mux(a, add(Kind.Not, b), b));
      moved[node] = inverts(kind) ? add(Kind.Not, odd) : odd;
    } else {
      origin.push(node);
      moved[node] = builder.add(isGate(kind) ? kind : Kind.Input, pins);
    }
  }
  const move = (node: number): number => moved[node];
  return { graph: builder.graph(sourcesOf(design).map(move), endpointsOf(design).map(move)), origin };
}
