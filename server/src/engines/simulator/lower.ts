import { controllingValue, inverts, isConstant, isGate, isXor, Kind } from '../../netlist/kind.ts';
import { type Graph, kindOf, nodesWhere, sourcesOf } from '../../netlist/netlist.ts';

/**
 * A graph as two-input AND and XOR gates. A line is a net; a buffer or inverter adds a line but no storage.
 * A literal is twice a line, plus 1 if inverted with respect to what is stored.
 */
export interface Lowered {
  /** The nodes that have storage but no gate: the graph's sources in order, then constants and clocks. */
  readonly sources: readonly number[];
  /** Two literals for each gate. Gates follow their operands. */
  readonly operands: readonly number[];
  readonly gateIsXor: readonly boolean[];
  readonly gateLine: readonly number[];
  /** For each line, its gate, or the complement of its index in `sources`. */
  readonly storage: readonly number[];
  /** For each line, the earlier line that it buffers, or -1. */
  readonly parent: readonly number[];
  readonly literalOf: Int32Array;
}

/** With `storesCopies`, each buffer and inverter is a gate too, so that it can be struck. */
export function lower(graph: Graph, storesCopies = false): Lowered {
  const { fanins, faninStart } = graph;
  const operands: number[] = [];
  const gateIsXor: boolean[] = [];
  const gateLine: number[] = [];
  const storage: number[] = [];
  const parent: number[] = [];
  const literalOf = new Int32Array(graph.size);

  const addLine = (stored: number, buffered: number): number => {
    parent.push(buffered);
    return 2 * (storage.push(stored) - 1);
  };
  const addGate = (xor: boolean, a: number, b: number): number => {
    operands.push(a, b);
    gateLine.push(storage.length);
    return addLine(gateIsXor.push(xor) - 1, -1) ^ (xor ? (a ^ b) & 1 : 0);
  };

  const free = new Set(sourcesOf(graph));
  const isFixed = (node: number): boolean =>
    isConstant(kindOf(graph, node)) || (!isGate(kindOf(graph, node)) && !free.has(node));
  const sources = [...free, ...nodesWhere(graph, isFixed)];
  sources.forEach(
    (node, index) => (literalOf[node] = addLine(~index, -1) ^ Number(kindOf(graph, node) === Kind.Const1)),
  );

  for (let node = 0; node < graph.size; node++) {
    const kind = kindOf(graph, node);
    const pins: number[] = [];
    for (let pin = faninStart[node]; pin < faninStart[node + 1]; pin++) pins.push(literalOf[fanins[pin]]);
    if (pins.length === 0) continue;
    let literal: number;
    if (pins.length === 1 && storesCopies) {
      literal = addGate(false, pins[0], pins[0]);
    } else if (pins.length === 1) {
      literal = addLine(storage[pins[0] >> 1], pins[0] >> 1) ^ (pins[0] & 1);
    } else if (kind === Kind.Mux) {
      literal = addGate(false, addGate(false, pins[0], pins[1]) ^ 1, addGate(false, pins[0] ^ 1, pins[2]) ^ 1) ^ 1;
    } else {
      const deMorgan = controllingValue(kind) ?? 0;
      const queue = pins.map((pin) => pin ^ deMorgan);
      for (let at = 0; at + 1 < queue.length; at += 2) queue.push(addGate(isXor(kind), queue[at], queue[at + 1]));
      literal = queue[queue.length - 1] ^ deMorgan;
    }
    literalOf[node] = literal ^ Number(inverts(kind));
  }
  return { sources, operands, gateIsXor, gateLine, storage, parent, literalOf };
}

/** The gates behind the roots, each soon after its pins, and how often each is read. Sources are negative. */
export function depthFirst(
  pins: readonly number[],
  roots: readonly number[],
): { order: number[]; readers: Int32Array } {
  const readers = new Int32Array(pins.length / 2);
  const isVisited = new Uint8Array(readers.length);
  const order: number[] = [];
  const open = roots.filter((gate) => gate >= 0).reverse();
  for (const gate of open) readers[gate]++;
  for (let gate = open.pop(); gate !== undefined; gate = open.pop()) {
    if (gate < 0) order.push(~gate);
    if (gate < 0 || isVisited[gate]) continue;
    isVisited[gate] = 1;
    open.push(~gate);
    for (const fanin of [pins[2 * gate], pins[2 * gate + 1]]) {
      if (fanin < 0) continue;
      readers[fanin]++;
      open.push(fanin);
    }
  }
  return { order, readers };
}
