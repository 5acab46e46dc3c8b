import { lowestBit } from '../../../engines/bits.ts';
import { controllingValue, inverts, Kind } from '../../../netlist/kind.ts';
import { type Graph, kindOf } from '../../../netlist/netlist.ts';
import { gatesInOrder, TIED_LOW } from './wiring.ts';

export const ABSENT = -1;

/**
 * What is left of an expansion under some wiring, with constants propagated and dead gates dropped. Its nodes are the
 * inputs, then the gates in order, then a buffer for each output. Every gate is an AND of literals, giving a literal.
 */
export interface Circuit {
  readonly size: number;
  readonly inputs: number;
  readonly pinStart: Int32Array;
  /** For each pin, the literal that is true while the pin does not control its gate. */
  readonly pins: Int32Array;
  /** For each pin, the literal that is true while the pin is 1. */
  readonly drivers: Int32Array;
  readonly gateOf: Int32Array;
  /** For each gate, its literal that is true when no pin controls it. */
  readonly passing: Int32Array;
  readonly readerStart: Int32Array;
  readonly readers: Int32Array;
  /** For each output, its buffer, or `ABSENT` if it is constant. */
  readonly ports: Int32Array;
  /** For each node, `reachWords` words with a bit for each output that it feeds. */
  readonly reach: Int32Array;
  readonly reachWords: number;
  /** For each node its node in the expansion, which an output's buffer lacks. */
  readonly origin: readonly number[];
  /** By node and by line of the expansion; `ABSENT` where nothing is left. */
  readonly nodeOf: Int32Array;
  readonly pinOf: Int32Array;
}

export function circuitOf(graph: Graph, wiring: Int32Array): Circuit {
  const { faninStart } = graph;
  const order = gatesInOrder(graph, wiring);
  const varying = varyingLines(graph, wiring, order);
  const isLive = new Uint8Array(graph.size);
  let pinCount = 0;
  const keep = (first: number, end: number): void => {
    for (let line = first; line < end; line++) {
      if (!varying[line]) continue;
      isLive[wiring[line] >> 1] = 1;
      pinCount++;
    }
  };
  keep(graph.fanins.length, wiring.length);
  for (const gate of order.toReversed()) if (isLive[gate]) keep(faninStart[gate], faninStart[gate + 1]);

  const origin = [...graph.inputs, ...order.filter((gate) => isLive[gate])];
  const nodeOf = new Int32Array(graph.size).fill(ABSENT);
  origin.forEach((node, index) => (nodeOf[node] = index));
  let size = origin.length;
  const ports = Int32Array.from(graph.outputs, (_, output) =>
    varying[graph.fanins.length + output] ? size++ : ABSENT,
  );
  const [pins, drivers, gateOf] = [0, 1, 2].map(() => new Int32Array(pinCount));
  const [pinStart, passing] = [new Int32Array(size + 1), new Int32Array(size)];
  const pinOf = new Int32Array(wiring.length).fill(ABSENT);
  let pin = 0;
  const add = (node: number, kind: Kind, first: number, end: number): void => {
    const controlling = controllingValue(kind) ?? 0;
    for (let line = first; line < end; line++) {
      if (!varying[line]) continue;
      drivers[pin] = 2 * nodeOf[wiring[line] >> 1] + (wiring[line] & 1);
      pins[pin] = drivers[pin] ^ controlling;
      gateOf[pin] = node;
      pinOf[line] = pin++;
    }
    pinStart[node + 1] = pin;
    passing[node] = 2 * node + (controlling ^ Number(inverts(kind)));
  };
  origin.forEach((gate, node) => add(node, kindOf(graph, gate), faninStart[gate], faninStart[gate + 1]));
  ports.forEach((node, output) => {
    if (node !== ABSENT) add(node, Kind.Buf, graph.fanins.length + output, graph.fanins.length + output + 1);
  });

  const readerStart = new Int32Array(size + 1);
  for (const literal of pins) readerStart[(literal >> 1) + 1]++;
  for (let node = 0; node < size; node++) readerStart[node + 1] += readerStart[node];
  const [readers, free] = [new Int32Array(pinCount), readerStart.slice()];
  const reachWords = (ports.length + 31) >> 5;
  const reach = new Int32Array(size * reachWords);
  ports.forEach((node, output) => {
    if (node !== ABSENT) reach[node * reachWords + (output >> 5)] = 1 << output;
  });
  while (pin-- > 0) {
    const [source, gate] = [pins[pin] >> 1, gateOf[pin]];
    readers[free[source]++] = gate;
    for (let word = 0; word < reachWords; word++) reach[source * reachWords + word] |= reach[gate * reachWords + word];
  }
  const inputs = graph.inputs.length;
  return {
    size,
    inputs,
    pinStart,
    pins,
    drivers,
    gateOf,
    passing,
    readerStart,
    readers,
    ports,
    reach,
    reachWords,
    origin,
    nodeOf,
    pinOf,
  };
}

/** Marks the lines that carry no constant. */
function varyingLines(graph: Graph, wiring: Int32Array, order: readonly number[]): Uint8Array {
  const VARIES = 2;
  const values = new Uint8Array(graph.size).fill(VARIES);
  const varying = new Uint8Array(wiring.length);
  const valueOn = (line: number): number => {
    const literal = wiring[line];
    if (literal < 0) return literal - TIED_LOW;
    if (values[literal >> 1] !== VARIES) return values[literal >> 1] ^ (literal & 1);
    varying[line] = 1;
    return VARIES;
  };
  for (const gate of order) {
    const kind = kindOf(graph, gate);
    const controlling = controllingValue(kind) ?? 0;
    let value = kind === Kind.Const0 ? 0 : 1 - controlling;
    for (let line = graph.faninStart[gate]; line < graph.faninStart[gate + 1] && value !== controlling; line++) {
      const onPin = valueOn(line);
      if (onPin !== 1 - controlling) value = onPin;
    }
    if (value !== VARIES) values[gate] = value ^ Number(inverts(kind));
  }
  for (let port = graph.fanins.length; port < wiring.length; port++) valueOn(port);
  return varying;
}

export function feeds({ reach, reachWords }: Circuit, node: number, output: number): boolean {
  return ((reach[node * reachWords + (output >> 5)] >> output) & 1) === 1;
}

/** The outputs that a line of the expansion still leads to, in order. */
export function outputsAfter(circuit: Circuit, line: number): number[] {
  const { pinOf, gateOf, reach, reachWords } = circuit;
  const outputs: number[] = [];
  for (let word = 0; pinOf[line] !== ABSENT && word < reachWords; word++) {
    for (let bits = reach[gateOf[pinOf[line]] * reachWords + word]; bits !== 0; bits &= bits - 1)
      outputs.push(32 * word + lowestBit(bits));
  }
  return outputs;
}

export function hasOneReader({ readerStart }: Circuit, node: number): boolean {
  return readerStart[node + 1] - readerStart[node] === 1;
}

/** For each pin, the lines that go when it is tied: its own, and those back to the nearest nets with other readers. */
export function linesBehind(circuit: Circuit): Int32Array {
  const { pins, gateOf } = circuit;
  const behindGate = new Int32Array(circuit.size);
  return pins.map((literal, pin) => {
    const lines = 1 + (hasOneReader(circuit, literal >> 1) ? behindGate[literal >> 1] : 0);
    behindGate[gateOf[pin]] += lines;
    return lines;
  });
}
