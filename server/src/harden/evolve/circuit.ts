import { GraphBuilder } from '../../netlist/builder.ts';
import { isGate, Kind } from '../../netlist/kind.ts';
import { cellArea } from '../../netlist/measures.ts';
import { endpointsOf, faninsOf, gatesOf, type Graph, kindOf, sourcesOf } from '../../netlist/netlist.ts';

export interface Gene {
  readonly kind: Kind;
  readonly pins: readonly number[];
  /** The node of the original that it stands for, if any. */
  readonly origin: number | undefined;
}

/** A chromosome: a row of nodes, the inputs first, each reading earlier ones. A node that reaches no output is spare. */
export interface Circuit {
  readonly inputs: number;
  readonly genes: readonly Gene[];
  readonly outputs: readonly number[];
}

export function geneOf(kind: Kind, pins: readonly number[], origin?: number): Gene {
  return { kind, pins, origin };
}

export function withPins({ kind, pins, origin }: Gene, moved: ArrayLike<number>): Gene {
  return geneOf(
    kind,
    pins.map((pin) => moved[pin]),
    origin,
  );
}

/** The logic between a graph's sources and its endpoints, without dead gates. */
export function circuitOf(graph: Graph): Circuit {
  const sources = sourcesOf(graph);
  const order = [...sources, ...gatesOf(graph)];
  const moved = new Int32Array(graph.size);
  order.forEach((node, place) => (moved[node] = place));
  const genes = order.map((node) => {
    const kind = kindOf(graph, node);
    return withPins(geneOf(isGate(kind) ? kind : Kind.Input, [...faninsOf(graph, node)], node), moved);
  });
  return withoutSpares({ inputs: sources.length, genes, outputs: endpointsOf(graph).map((node) => moved[node]) });
}

export function graphOfCircuit({ inputs, genes, outputs }: Circuit): Graph {
  const builder = new GraphBuilder();
  const nodes = genes.map(({ kind, pins }) => builder.add(kind, pins));
  return builder.graph(nodes.slice(0, inputs), outputs);
}

/** For each node, the outputs and the pins of active gates that read it. A spare node has none. */
export function sinksOf({ inputs, genes, outputs }: Circuit): number[] {
  const sinks = new Array<number>(genes.length).fill(0);
  for (const node of outputs) sinks[node]++;
  for (let node = genes.length - 1; node >= inputs; node--)
    if (sinks[node] > 0) for (const pin of genes[node].pins) sinks[pin]++;
  return sinks;
}

/** Only the nodes of `order`, which must hold the inputs, and whatever its nodes read before them. */
export function reordered({ inputs, genes, outputs }: Circuit, order: readonly number[]): Circuit {
  const moved = new Array<number>(genes.length).fill(0);
  order.forEach((node, place) => (moved[node] = place));
  const keepsPins = ({ pins }: Gene): boolean => pins.every((pin) => moved[pin] === pin);
  return {
    inputs,
    genes: order.map((node) => (keepsPins(genes[node]) ? genes[node] : withPins(genes[node], moved))),
    outputs: outputs.map((node) => moved[node]),
  };
}

export function withoutSpares(circuit: Circuit): Circuit {
  const sinks = sinksOf(circuit);
  return reordered(
    circuit,
    [...sinks.keys()].filter((node) => node < circuit.inputs || sinks[node] > 0),
  );
}

export function gateCount({ inputs, genes }: Circuit): number {
  return genes.length - inputs;
}

/** Of the active gates. */
export function circuitArea(circuit: Circuit, sinks = sinksOf(circuit)): number {
  return circuit.genes.reduce(
    (area, { kind, pins }, node) => area + (sinks[node] > 0 ? cellArea(kind, pins.length) : 0),
    0,
  );
}
