import { type Circuit, type Gene, geneOf, withPins } from './circuit.ts';
import { Kind } from '../../netlist/kind.ts';

/** A part of a design that is evolved as one chromosome, and how it is joined to the rest. */
export interface Block {
  readonly circuit: Circuit;
  /** The design's node for each input and each output. */
  readonly inputNodes: readonly number[];
  readonly outputNodes: readonly number[];
  /** For each input and each output, the sinks that its net has outside the block. */
  readonly inputSinks: readonly number[];
  readonly outputSinks: readonly number[];
}

/** `gates` are in order, and no path leaves them and comes back. `sinks` are the design's. */
export function blockOfGates(design: Circuit, sinks: readonly number[], gates: readonly number[]): Block {
  const inside = new Map<number, number>();
  for (const gate of gates) for (const pin of design.genes[gate].pins) inside.set(pin, (inside.get(pin) ?? 0) + 1);
  const outside = (node: number): number => sinks[node] - (inside.get(node) ?? 0);
  const own = new Set(gates);
  const inputNodes = [...inside.keys()].filter((node) => !own.has(node));
  const outputNodes = gates.filter((gate) => outside(gate) > 0);
  const places = new Map([...inputNodes, ...gates].map((node, place) => [node, place]));
  const placeOf = (node: number): number => places.get(node) as number;
  const genes = gates.map((gate) => {
    const { kind, pins, origin } = design.genes[gate];
    return geneOf(kind, pins.map(placeOf), origin);
  });
  return {
    circuit: {
      inputs: inputNodes.length,
      genes: [...inputGenes(inputNodes), ...genes],
      outputs: outputNodes.map(placeOf),
    },
    inputNodes,
    outputNodes,
    inputSinks: inputNodes.map(outside),
    outputSinks: outputNodes.map(outside),
  };
}

/** Plain wires from `nodes` to the outputs that they drive: room for a tail. `sinks` are the design's. */
export function blockOfWires(nodes: readonly number[], sinks: readonly number[], ports: readonly number[]): Block {
  const outputSinks = nodes.map((node) => ports.filter((port) => port === node).length);
  return {
    circuit: { inputs: nodes.length, genes: inputGenes(nodes), outputs: [...nodes.keys()] },
    inputNodes: nodes,
    outputNodes: nodes,
    inputSinks: nodes.map((node, index) => sinks[node] - outputSinks[index]),
    outputSinks,
  };
}

/** Adds the gates of `circuit` to `genes`, reading `inputs`, and gives its outputs there. */
export function append(genes: Gene[], circuit: Circuit, inputs: readonly number[]): number[] {
  const moved = [...inputs];
  for (const gene of circuit.genes.slice(circuit.inputs)) moved.push(genes.push(withPins(gene, moved)) - 1);
  return circuit.outputs.map((node) => moved[node]);
}

function inputGenes(nodes: readonly number[]): Gene[] {
  return nodes.map(() => geneOf(Kind.Input, []));
}
