import { allVectors, type Stimulus } from '../engines/simulator/stimulus.ts';
import type { Graph } from '../netlist/netlist.ts';
import { Refusal } from '../netlist/problem.ts';
import type { Profile } from './profile.ts';

export const DEFAULT_VECTORS = 65_536;
export const DEFAULT_SEED = 1;
/** Counts are kept in 32 bits. */
export const MAX_VECTORS = 2 ** 31;

const RUN_CYCLES = 256;
const MAX_EXHAUSTIVE_SOURCES = 28;
/** Unasked, all vectors are run up to this many, if the nodes times the vectors stay within about a second's work. */
const CHEAP_VECTORS = 2 ** 20;
const CHEAP_NODE_VECTORS = 2 ** 32;

export type StateModel = 'reachable' | 'free';

export interface SamplingOptions {
  readonly vectors?: number | 'all';
  readonly state?: StateModel;
  readonly seed?: number;
}

/** What failure rates are measured under. */
export interface Conditions {
  readonly profile?: Profile;
}

/** How a figure was obtained. */
export interface Sampling {
  readonly exact: boolean;
  readonly vectors: number;
  /** Absent without flip-flops. */
  readonly state?: StateModel;
  /** The longest run from reset, where states are reachable ones. */
  readonly cycles?: number;
  /** Absent where nothing is random. */
  readonly seed?: number;
  /** Of a residual, unless it is `logical`. */
  readonly profile?: Profile;
}

/** All vectors where that is asked for, cheap, or no more than the sample would be. Reachable states are always sampled. */
export function chooseStimulus(graph: Graph, options: SamplingOptions, defaultVectors = DEFAULT_VECTORS): Stimulus {
  const { vectors: asked, state = 'reachable', seed = DEFAULT_SEED } = options;
  const vectors = typeof asked === 'number' ? asked : defaultVectors;
  if (graph.flipFlops.length > 0 && state === 'reachable') {
    const resets = new Map(graph.syncResets?.map(({ input, level }) => [graph.inputs.indexOf(input), level]));
    return { type: 'random', vectors, seed, cycles: RUN_CYCLES, resets };
  }
  const all = allVectors(graph);
  if (asked === 'all' && all.sources.length > MAX_EXHAUSTIVE_SOURCES) {
    const size = `${all.sources.length} free inputs and flip-flops, and the limit is ${MAX_EXHAUSTIVE_SOURCES}`;
    throw new Refusal(`--vectors all is out of reach: the design has ${size}; give a number of vectors`);
  }
  const isCheap = all.vectors <= CHEAP_VECTORS && all.vectors * graph.size <= CHEAP_NODE_VECTORS;
  return asked === 'all' || all.vectors <= vectors || (asked === undefined && isCheap)
    ? all
    : { type: 'random', vectors, seed };
}

export function samplingOf(graph: Graph, stimulus: Stimulus): Sampling {
  const random = stimulus.type === 'random' ? stimulus : undefined;
  const state = random?.cycles === undefined ? 'free' : 'reachable';
  return {
    exact: stimulus.type === 'exhaustive',
    vectors: stimulus.vectors,
    state: graph.flipFlops.length > 0 ? state : undefined,
    cycles: random?.cycles,
    seed: random?.seed,
  };
}
