import { GraphBuilder } from '../../netlist/builder.ts';
import { isGate, Kind } from '../../netlist/kind.ts';
import { faninsOf, type Graph, kindOf } from '../../netlist/netlist.ts';
import { isInstanceKept, isProcessKept } from '../../verilog/code/keeps.ts';
import type { Flat, Storage } from '../../verilog/rtl/flat.ts';
import { FLOATING, type Origin, WIRE } from '../../verilog/rtl/logic.ts';

const UNSEEN = -1;
const OPEN = -2;

/** A stored bit. Its numbers are nodes of the circuit. */
export interface StoredBit {
  readonly node: number;
  readonly storage: Storage;
  /** The same object for all bits of one word-level cell. */
  readonly origin: Origin;
  readonly next: number;
  /** As `next`, but where multiplexers hold the old value they read a node that is the same for all bits. */
  readonly written: number;
  /** Its clock and its asynchronous overrides, the levels at which those act, and the values of the overrides. */
  readonly controls: readonly number[];
  readonly levels: string;
  readonly forced: readonly number[];
  /** The nearest instance around it whose boundary is kept, or the top. */
  readonly region: number;
  readonly isKept: boolean;
}

/** The live gates of a design, as synthesis first sees them. A `Buf` stands wherever a net crosses a kept boundary. */
export interface Circuit {
  readonly graph: Graph;
  readonly bits: readonly StoredBit[];
  /** For each node but those behind `written`, which come last. */
  readonly origins: readonly Origin[];
  /** From a node of the flat design. It is negative for a dead one. */
  readonly nodeOf: Int32Array;
}

export function circuitOf(flat: Flat): Circuit {
  const { logic, instances } = flat;
  const regions: number[] = [];
  instances.forEach((instance, at) => {
    const { parent } = instance;
    regions.push(parent < 0 || isInstanceKept(instance, instances[parent].source) ? at : regions[parent]);
  });
  const regionOf = (node: number): number => regions[logic.origins[node].instance];
  const builder = new GraphBuilder();
  const origins: Origin[] = [];
  const nodeOf = new Int32Array(logic.size).fill(UNSEEN);
  const stored: number[] = [];

  const copy = (node: number): number => {
    const [kind, pins] = [logic.kinds[node], logic.pins[node]];
    // A loop that is still here is one that a constant switches off.
    const isCut = pins.some((pin) => nodeOf[pin] === OPEN) || (kind === WIRE && pins.length === 0);
    const isJoint = kind === WIRE || kind === Kind.Buf;
    if (isJoint && !isCut && (pins[0] <= FLOATING || regionOf(pins[0]) === regionOf(node))) return nodeOf[pins[0]];
    if (kind === Kind.FlipFlop) stored.push(node);
    origins.push(logic.origins[node]);
    if (isCut) return builder.add(Kind.Input);
    return builder.add(
      isJoint ? Kind.Buf : kind,
      pins.map((pin) => nodeOf[pin]),
    );
  };
  const visit = (root: number): number => {
    for (const path = nodeOf[root] === UNSEEN ? [root] : []; path.length > 0;) {
      const node = path[path.length - 1];
      nodeOf[node] = OPEN;
      const missing = logic.pins[node].find((pin) => nodeOf[pin] === UNSEEN);
      if (missing === undefined) nodeOf[path.pop() as number] = copy(node);
      else path.push(missing);
    }
    return nodeOf[root];
  };

  const outputs = flat.ports.flatMap(({ direction, bits }) => (direction === 'output' ? bits.map(visit) : []));
  const kept = new Map<Storage['process'], boolean>();
  const bits: Omit<StoredBit, 'written'>[] = [];
  // The list grows as its data is followed.
  for (const node of stored) {
    const storage = flat.storage.get(node) as Storage;
    const { type, data, trigger, overrides, process, isInMemory } = storage;
    const origin = logic.origins[node];
    const module = storage.name?.signal.owner ?? instances[origin.instance].source;
    if (module && process && !kept.has(process)) kept.set(process, isProcessKept(module, process));
    bits.push({
      node: nodeOf[node],
      storage,
      origin,
      next: visit(data),
      controls: [trigger, ...overrides].map((control) => visit(control.node)),
      forced: overrides.map(({ value }) => visit(value)),
      levels: `${type} ${[trigger, ...overrides].map(({ level }) => level).join('')}`,
      region: regionOf(node),
      isKept: type === 'flipFlop' && !isInMemory && (kept.get(process) ?? false),
    });
  }
  const written = withoutFeedback(builder, origins, bits, outputs);
  return {
    graph: builder.graph([], outputs),
    bits: bits.map((bit, at) => ({ ...bit, written: written[at] })),
    origins,
    nodeOf,
  };
}

/**
 * Synthesis makes an enable of the multiplexers that bring a flip-flop its own value, if nothing else reads them. Copies
 * with equal enables then merge, though each fed itself. Gives `written` for each bit.
 */
function withoutFeedback(
  builder: GraphBuilder,
  origins: readonly Origin[],
  bits: readonly Omit<StoredBit, 'written'>[],
  outputs: readonly number[],
): number[] {
  const graph = builder.graph([], outputs);
  const readers = new Int32Array(graph.size);
  for (const nodes of [graph.fanins, outputs, bits.map(({ next }) => next)]) for (const node of nodes) readers[node]++;
  const isPrivateChoice = (node: number): boolean =>
    readers[node] === 1 && origins[node].isChoice === true && isGate(kindOf(graph, node));
  const oldValue = builder.add(Kind.Input);
  return bits.map(({ node: own, next }) => {
    const tree = [next].filter(isPrivateChoice);
    // An OR may gather the arms of a `case`, and then has no select.
    for (const node of tree)
      tree.push(
        ...faninsOf(graph, node)
          .subarray(Number(kindOf(graph, node) !== Kind.Or))
          .filter(isPrivateChoice),
      );
    const moved = new Map([[own, oldValue]]);
    for (const node of tree.reverse()) {
      const pins = faninsOf(graph, node);
      const others = pins.map((pin, at) => (at === 0 && pin === own ? pin : (moved.get(pin) ?? pin)));
      if (others.some((pin, at) => pin !== pins[at])) moved.set(node, builder.add(kindOf(graph, node), others));
    }
    return moved.get(next) ?? next;
  });
}
