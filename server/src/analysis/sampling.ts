import { Dice } from '../engines/random.ts';
import { allVectors, atCycles, type Recorded, type Stimulus, workloadOf } from '../engines/simulator/stimulus.ts';
import type { Graph } from '../netlist/netlist.ts';
import { Refusal } from '../netlist/problem.ts';
import { runningCycles, type Trace, type Workload, type WorkloadSummary } from '../netlist/workload.ts';
import type { NumberOutput } from './numbers.ts';
import type { Profile } from './profile.ts';
import type { Technology } from './technology.ts';

export const DEFAULT_VECTORS = 65_536;
export const DEFAULT_SEED = 1;
/** Counts are kept in 32 bits. */
export const MAX_VECTORS = 2 ** 31;

export const RUN_CYCLES = 256;
const MAX_EXHAUSTIVE_SOURCES = 28;
/** Unasked, all vectors are run up to this many, if the nodes times the vectors stay within about a second's work. */
const CHEAP_VECTORS = 2 ** 20;
const CHEAP_NODE_VECTORS = 2 ** 32;

export type StateModel = 'reachable' | 'free';

export interface SamplingOptions {
  readonly vectors?: number | 'all';
  readonly state?: StateModel;
  readonly seed?: number;
  readonly workload?: Workload;
}

/** What failure rates are measured under. */
export interface Conditions {
  readonly profile?: Profile;
  readonly technology?: Technology;
  /** Only under the `precision` profile. */
  readonly numbers?: readonly NumberOutput[];
  readonly workload?: Workload;
  /** A scheme chooses under `workload`, and its result is measured under this one. */
  readonly testWorkload?: Workload;
}

/** How a figure was obtained. */
export interface Sampling {
  readonly exact: boolean;
  readonly vectors: number;
  /** Absent without flip-flops. */
  readonly state?: StateModel | 'workload';
  readonly workload?: WorkloadSummary;
  /** The longest run from reset, where states are reachable ones. */
  readonly cycles?: number;
  /** Absent where nothing is random. */
  readonly seed?: number;
  /** Those of the campaign behind a profile that follows errors further. */
  readonly runs?: number;
  /** Of a residual, unless it is `logical`. */
  readonly profile?: Profile;
}

/** All vectors where that is asked for, cheap, or no more than the sample would be. Reachable states are always sampled. */
export function chooseStimulus(graph: Graph, options: SamplingOptions, defaultVectors = DEFAULT_VECTORS): Stimulus {
  const { vectors: asked, state = 'reachable', seed = DEFAULT_SEED, workload } = options;
  const vectors = typeof asked === 'number' ? asked : defaultVectors;
  const resets = new Map(graph.syncResets?.map(({ input, level }) => [graph.inputs.indexOf(input), level]));
  if (workload?.type === 'trace') return { ...sampleOfTrace(graph, workload, options, vectors), resets };
  if (graph.flipFlops.length > 0 && state === 'reachable')
    return { type: 'random', vectors, seed, cycles: RUN_CYCLES, resets, workload };
  if (workload) return { type: 'random', vectors, seed, workload };
  const all = allVectors(graph);
  if (asked === 'all' && all.sources.length > MAX_EXHAUSTIVE_SOURCES) {
    const size = `${all.sources.length} free inputs and flip-flops, and the limit is ${MAX_EXHAUSTIVE_SOURCES}`;
    throw new Refusal(`--vectors all is out of reach: the design has ${size}; give a number of vectors`);
  }
  return asked === 'all' || all.vectors <= vectors || (asked === undefined && isCheap(graph, all.vectors))
    ? all
    : { type: 'random', vectors, seed };
}

/** Each block is a fair sample of the cycles, and no cycle comes twice. */
function sampleOfTrace(graph: Graph, trace: Trace, options: SamplingOptions, vectors: number): Recorded {
  const { vectors: asked, seed = DEFAULT_SEED } = options;
  const cycles = runningCycles(trace);
  const isStateFree = options.state === 'free' && graph.flipFlops.length > 0;
  const takesAll = asked === 'all' || (asked === undefined && !trace.isSequential && isCheap(graph, cycles.length));
  const count = takesAll ? cycles.length : Math.min(vectors, cycles.length);
  const dice = new Dice(seed);
  for (let at = 0; at < count; at++) {
    const other = at + dice.below(cycles.length - at);
    [cycles[at], cycles[other]] = [cycles[other], cycles[at]];
  }
  // With random states, a short trace is worth running several times.
  const rows = isStateFree
    ? new Uint32Array(Math.max(count, vectors)).map((_, at) => cycles[at % count])
    : cycles.subarray(0, count);
  return {
    ...atCycles(trace, rows, seed),
    isWhole: count === cycles.length && trace.isExact && !isStateFree,
    isStateFree,
  };
}

function isCheap(graph: Graph, vectors: number): boolean {
  return vectors <= CHEAP_VECTORS && vectors * graph.size <= CHEAP_NODE_VECTORS;
}

export function samplingOf(graph: Graph, stimulus: Stimulus): Sampling {
  const workload = workloadOf(stimulus)?.summary;
  if (stimulus.type === 'recorded') {
    const { isWhole: exact, vectors, isStateFree, seed } = stimulus;
    const state = isStateFree ? 'free' : 'workload';
    return {
      exact,
      vectors,
      state: graph.flipFlops.length > 0 ? state : undefined,
      seed: exact ? undefined : seed,
      workload,
    };
  }
  const random = stimulus.type === 'random' ? stimulus : undefined;
  const state = random?.cycles === undefined ? 'free' : 'reachable';
  return {
    exact: stimulus.type === 'exhaustive',
    vectors: stimulus.vectors,
    state: graph.flipFlops.length > 0 ? state : undefined,
    cycles: random?.cycles,
    seed: random?.seed,
    workload,
  };
}
