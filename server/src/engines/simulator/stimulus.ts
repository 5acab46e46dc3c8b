import { type Bit, endpointsOf, type Graph, sourcesOf } from '../../netlist/netlist.ts';
import type { InputChances, Trace, Workload } from '../../netlist/workload.ts';
import { BLOCK_VECTORS } from './layout.ts';
import { heldInputs } from './program.ts';

/** The vectors to simulate. What a block holds depends on its number alone, so any thread may take it. */
export type Stimulus = Exhaustive | Random | Given | Recorded;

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
  /** How often each input is 1, if that is not half of the time. */
  readonly workload?: InputChances;
}

export interface Given {
  readonly type: 'given';
  readonly vectors: number;
  /** For one block after another, its words for each of the graph's sources. */
  readonly words: Uint32Array;
}

/** Cycles of a trace. It serves any graph with the trace's inputs, which is in the state that it has come to by then. */
export interface Recorded {
  readonly type: 'recorded';
  readonly vectors: number;
  readonly workload: Trace;
  /** The row of each vector. They are repeated to fill the last block. */
  readonly rows: Uint32Array;
  /** The rows are all that figures can be taken on. */
  readonly isWhole: boolean;
  readonly seed: number;
  /** The state is random, and not that of the trace. */
  readonly isStateFree?: boolean;
  /** The synchronous resets, as in `Random`. Later cycles hold them off. */
  readonly resets?: ReadonlyMap<number, Bit>;
  /** What the inputs after the trace's own are. Without it, they are random. */
  readonly later?: readonly LaterInput[];
}

/** An input of an unrolled graph: one of the first cycle's, by its index, so many cycles later. */
export interface LaterInput {
  readonly input: number;
  readonly ahead: number;
}

/** The given rows of a trace, in that order. `runningCycles` gives all, one after another. */
export function atCycles(workload: Trace, cycles: ArrayLike<number>, seed = 0): Recorded {
  const vectors = cycles.length;
  const rows = new Uint32Array(Math.ceil(vectors / BLOCK_VECTORS) * BLOCK_VECTORS).map((_, at) => cycles[at % vectors]);
  return { type: 'recorded', vectors, workload, rows, isWhole: false, seed };
}

/** The same vectors for a graph whose inputs go on with those of later cycles. */
export function withLaterInputs(stimulus: Stimulus, later: readonly LaterInput[]): Stimulus {
  if (stimulus.type === 'recorded') return { ...stimulus, later };
  if (stimulus.type !== 'random' || !stimulus.workload) return stimulus;
  const { chances } = stimulus.workload;
  return {
    ...stimulus,
    workload: { ...stimulus.workload, chances: [...chances, ...later.map(({ input }) => chances[input])] },
  };
}

export function workloadOf(stimulus: Stimulus): Workload | undefined {
  return 'workload' in stimulus ? stimulus.workload : undefined;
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
