import { isGate, Kind, kindLabel } from './kind.ts';
import type { Span } from './source.ts';

export type Bit = 0 | 1;

/** An input that clocks or resets a flip-flop. A clock is active on its edge to `level`, a reset while at `level`. */
export interface Control {
  readonly input: number;
  readonly level: Bit;
}

export interface AsyncReset extends Control {
  readonly value: Bit;
}

export interface FlipFlop {
  readonly node: number;
  /** The node on its D pin. */
  readonly next: number;
  readonly init?: Bit;
  /** Absent where the format has one implicit clock. */
  readonly clock?: Control;
  /** Highest priority first. */
  readonly resets: readonly AsyncReset[];
}

/**
 * The logic of a design, cut at its flip-flops. A node is an index into these arrays, and follows all its fan-ins.
 * It has no names, so it is cheap to send to another thread.
 */
export interface Graph {
  readonly size: number;
  readonly kind: Uint8Array;
  /** The pins of node `n` are `fanins[faninStart[n]]` up to `fanins[faninStart[n + 1]]`. */
  readonly faninStart: Int32Array;
  readonly fanins: Int32Array;
  /** In port order, without the inputs that only clock flip-flops. */
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
  readonly flipFlops: readonly FlipFlop[];
  /** Inputs that reset the design through its logic. A run from reset starts with them active, and then holds them off. */
  readonly syncResets?: readonly Control[];
  /** The nodes of library cells. One that is only a part of its cell maps to nothing, and is no site. */
  readonly cells?: ReadonlyMap<number, Cell | undefined>;
}

export interface Cell {
  readonly type: string;
  readonly area: number;
}

export interface BusRange {
  readonly left: number;
  readonly right: number;
}

export interface Port {
  readonly name: string;
  readonly direction: 'input' | 'output';
  readonly range?: BusRange;
  /** From the left index to the right one. */
  readonly nodes: readonly number[];
  /** If it is declared as an array, the indices of its words, from the left. */
  readonly words?: readonly number[];
}

export interface Netlist extends Graph {
  readonly name: string;
  /** Unique; a gate or flip-flop is named after the net that it drives. */
  readonly names: readonly string[];
  /** File, start and end for each node; see `spanOf`. */
  readonly spans: Int32Array;
  readonly ports: readonly Port[];
  /** It was made from RTL with a sum, a difference or a product. */
  readonly hasArithmetic?: boolean;
}

export function graphOf(graph: Graph): Graph {
  const { size, kind, faninStart, fanins, inputs, outputs, flipFlops, syncResets, cells } = graph;
  return { size, kind, faninStart, fanins, inputs, outputs, flipFlops, syncResets, cells };
}

export function kindOf(graph: Graph, node: number): Kind {
  return graph.kind[node];
}

export function faninsOf(graph: Graph, node: number): Int32Array {
  return graph.fanins.subarray(graph.faninStart[node], graph.faninStart[node + 1]);
}

export function pinCount(graph: Graph, node: number): number {
  return graph.faninStart[node + 1] - graph.faninStart[node];
}

export function spanOf(netlist: Netlist, node: number): Span {
  const { spans } = netlist;
  return { file: spans[3 * node], start: spans[3 * node + 1], end: spans[3 * node + 2] };
}

export function nodesWhere(graph: Graph, test: (node: number) => boolean): number[] {
  const nodes: number[] = [];
  for (let node = 0; node < graph.size; node++) if (test(node)) nodes.push(node);
  return nodes;
}

export function gatesOf(graph: Graph): number[] {
  return nodesWhere(graph, (node) => isGate(kindOf(graph, node)));
}

/** The places that an upset can strike: gates and flip-flops. */
export function sitesOf(graph: Graph): number[] {
  const { cells } = graph;
  return nodesWhere(graph, (node) =>
    cells?.has(node) ? cells.get(node) !== undefined : kindOf(graph, node) !== Kind.Input,
  );
}

/** The type of a site's library cell, or else of its gate. */
export function siteLabel(graph: Graph, node: number): string {
  return graph.cells?.get(node)?.type ?? kindLabel(kindOf(graph, node));
}

/** Where a cycle's logic starts: the inputs, then the flip-flops. */
export function sourcesOf(graph: Graph): number[] {
  return [...graph.inputs, ...graph.flipFlops.map(({ node }) => node)];
}

/** Where a cycle's logic ends: the outputs, then the D pins. */
export function endpointsOf(graph: Graph): number[] {
  return [...graph.outputs, ...graph.flipFlops.map(({ next }) => next)];
}

/** The value that a simulation starts from. */
export function startValue(flipFlop: FlipFlop): Bit {
  return flipFlop.resets.at(0)?.value ?? flipFlop.init ?? 0;
}

export function busIndices({ left, right }: BusRange): number[] {
  const step = left > right ? -1 : 1;
  return Array.from({ length: Math.abs(left - right) + 1 }, (_, offset) => left + step * offset);
}

export function bitNames({ name, range }: { name: string; range?: BusRange }): string[] {
  return range ? busIndices(range).map((index) => `${name}[${index}]`) : [name];
}

/** One name for each of `outputs`. It may differ from the name of the node behind it. */
export function outputNames(netlist: Netlist): string[] {
  return netlist.ports.filter((port) => port.direction === 'output').flatMap(bitNames);
}

/** One name for each of `endpointsOf`. A D pin goes by the name of its flip-flop. */
export function endpointNames(netlist: Netlist): string[] {
  return [...outputNames(netlist), ...netlist.flipFlops.map(({ node }) => netlist.names[node])];
}

/** How many different clocks, or edges of one clock, the flip-flops have. */
export function clockEdges({ flipFlops }: Graph): number {
  return new Set(flipFlops.map(({ clock }) => (clock ? 2 * clock.input + clock.level : -1))).size;
}
