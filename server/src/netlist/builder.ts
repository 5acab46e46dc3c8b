import type { Kind } from './kind.ts';
import { type Control, faninsOf, type FlipFlop, type Graph, kindOf, type Netlist, type Port } from './netlist.ts';
import type { Span } from './source.ts';

const NOWHERE: Span = { file: 0, start: 0, end: 0 };

/** Appends nodes in topological order. */
export class GraphBuilder {
  private readonly kinds: Kind[] = [];
  private readonly faninStart: number[] = [0];
  private readonly fanins: number[] = [];

  /** Starts with all nodes of a graph, under their own numbers. */
  static from(graph: Graph): GraphBuilder {
    const builder = new GraphBuilder();
    for (let node = 0; node < graph.size; node++) builder.add(kindOf(graph, node), faninsOf(graph, node));
    return builder;
  }

  get size(): number {
    return this.kinds.length;
  }

  add(kind: Kind, fanins: Iterable<number> = []): number {
    for (const fanin of fanins) this.fanins.push(fanin);
    this.faninStart.push(this.fanins.length);
    return this.kinds.push(kind) - 1;
  }

  graph(inputs: readonly number[], outputs: readonly number[], flipFlops: readonly FlipFlop[] = []): Graph {
    return {
      size: this.size,
      kind: new Uint8Array(this.kinds),
      faninStart: new Int32Array(this.faninStart),
      fanins: new Int32Array(this.fanins),
      inputs,
      outputs,
      flipFlops,
    };
  }
}

/** A `GraphBuilder` whose nodes have names and places in the source. */
export class NetlistBuilder {
  private readonly logic = new GraphBuilder();
  private readonly names: string[] = [];
  private readonly spans: number[] = [];

  add(kind: Kind, fanins: Iterable<number>, name: string, span: Span = NOWHERE): number {
    this.names.push(name);
    this.spans.push(span.file, span.start, span.end);
    return this.logic.add(kind, fanins);
  }

  netlist(name: string, ports: readonly Port[], flipFlops: readonly FlipFlop[]): Netlist {
    const nodesOf = (direction: Port['direction']): number[] =>
      ports.filter((port) => port.direction === direction).flatMap((port) => port.nodes);
    const graph = this.logic.graph(nodesOf('input'), nodesOf('output'), flipFlops);
    const clocks = pureClocks(graph);
    const inputs = graph.inputs.filter((input) => !clocks.has(input));
    // A spread would give each netlist a hidden class of its own, and undo the optimisation of all code that reads one.
    const { size, kind, faninStart, fanins, outputs } = graph;
    const spans = new Int32Array(this.spans);
    return { size, kind, faninStart, fanins, inputs, outputs, flipFlops, name, names: this.names, spans, ports };
  }
}

function pureClocks({ flipFlops, fanins, outputs }: Graph): Set<number> {
  const clocks = new Set(flipFlops.flatMap(({ clock }) => (clock ? [clock.input] : [])));
  if (clocks.size === 0) return clocks;
  for (const node of fanins) clocks.delete(node);
  for (const node of outputs) clocks.delete(node);
  for (const { next, resets } of flipFlops) {
    clocks.delete(next);
    for (const { input } of resets) clocks.delete(input);
  }
  return clocks;
}

export type NodeMap = (node: number) => number;

export function movePorts(ports: readonly Port[], moved: NodeMap): Port[] {
  return ports.map((port) => ({ ...port, nodes: port.nodes.map(moved) }));
}

export function moveFlipFlop(flipFlop: FlipFlop, moved: NodeMap): FlipFlop {
  const moveControl = <C extends Control>(control: C): C => ({ ...control, input: moved(control.input) });
  return {
    node: moved(flipFlop.node),
    next: moved(flipFlop.next),
    init: flipFlop.init,
    clock: flipFlop.clock && moveControl(flipFlop.clock),
    resets: flipFlop.resets.map(moveControl),
  };
}
