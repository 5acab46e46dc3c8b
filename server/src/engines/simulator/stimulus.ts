import { type Bit, endpointsOf, type Graph, sourcesOf } from '../../netlist/netlist.ts';
import { BLOCK_VECTORS } from './layout.ts';
import { heldInputs } from './program.ts';

/** The vectors to simulate. What a block holds depends on its number alone, so any thread may take it. */
export type Stimulus = Exhaustive | Random | Given;

export interface Exhaustive {
  readonly type: 'exhaustive';
  readonly vectors: number;
  /** From `freeSources`. */
  readonly sources: readonly number[];
}

export interface Random {
  readonly type: 'random';
  readonly vectors: number;
  readonly seed: number;
  /**
   * Each vector has the state of a run of its own from reset, and the runs are 0 to `cycles` - 1 cycles long in equal
   * shares. Without it, the state is as random as the inputs.
   */
  readonly cycles?: number;
  /** The synchronous resets of those runs, by their index among the inputs, each with its active level. */
  readonly resets?: ReadonlyMap<number, Bit>;
}

export interface Given {
  readonly type: 'given';
  /** One block at most. */
  readonly vectors: number;
  /** A block of words for each of the graph's sources. */
  readonly words: Uint32Array;
}

export function blockCount({ vectors }: Stimulus): number {
  return Math.ceil(vectors / BLOCK_VECTORS);
}

export function vectorsInBlock({ vectors }: Stimulus, block: number): number {
  return Math.min(BLOCK_VECTORS, vectors - block * BLOCK_VECTORS);
}

/** The indices of the sources that something reads, asynchronous resets aside. */
export function freeSources(graph: Graph): number[] {
  const read = new Uint8Array(graph.size);
  for (const node of graph.fanins) read[node] = 1;
  for (const node of endpointsOf(graph)) read[node] = 1;
  const held = heldInputs(graph);
  return sourcesOf(graph).flatMap((node, index) => (read[node] && !held.has(index) ? [index] : []));
}

export function allVectors(graph: Graph): Exhaustive {
  const sources = freeSources(graph);
  return { type: 'exhaustive', vectors: 2 ** sources.length, sources };
}
