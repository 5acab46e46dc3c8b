import { claimed, type Shares, type Task, type Work } from '../work.ts';
import { LINE_FLIPS, LINE_FLIPS_AT_ONE, LINE_ONES } from './layout.ts';
import type { Program } from './program.ts';
import { Simulator } from './simulator.ts';
import { blockCount, type Stimulus, vectorsInBlock } from './stimulus.ts';

/** A thread takes about as long to start as this many gates take to simulate on one block. */
const GATE_BLOCKS_PER_THREAD = 200_000;
const MEMORY_FOR_ALL_THREADS = 280e6;
/** What a thread takes beside the kernel's memory: its heap, and its copies of the program and the counts. */
const THREAD_BYTES = 12e6;
const THREAD_BYTES_PER_GATE = 250;

export interface FlipJob {
  readonly program: Program;
  readonly stimulus: Stimulus;
  /** Also count `flipsAtOne`. */
  readonly byValue?: boolean;
}

/** Numbers of vectors, for each node. */
export interface FlipCounts {
  readonly vectors: number;
  readonly ones: Uint32Array;
  /** On which a flip of the node changes an endpoint. */
  readonly flips: Uint32Array;
  /** Those of `flips` on which the node is 1: they detect it stuck at 0, and the others stuck at 1. */
  readonly flipsAtOne: Uint32Array;
}

export const flipTask: Task<FlipJob, FlipCounts> = {
  name: 'flips',
  run({ program, stimulus, byValue = false }, claim) {
    const simulator = new Simulator(program);
    let vectors = 0;
    for (const block of claimed(claim)) {
      simulator.apply(stimulus, block);
      simulator.countFlips(byValue);
      vectors += vectorsInBlock(stimulus, block);
    }
    const [ones, flips, flipsAtOne] = [LINE_ONES, LINE_FLIPS, LINE_FLIPS_AT_ONE].map((field) =>
      simulator.lineCounts(field),
    );
    const perNode = (count: (row: number, inverted: number) => number): Uint32Array =>
      new Uint32Array(program.rowOf).map((row) => count(row >> 1, row & 1));
    return {
      vectors,
      ones: perNode((row, inverted) => (inverted ? vectors - ones[row] : ones[row])),
      flips: perNode((row) => flips[row]),
      flipsAtOne: perNode((row, inverted) => (inverted && byValue ? flips[row] - flipsAtOne[row] : flipsAtOne[row])),
    };
  },
};

/** Flips every node on every vector, with no fault dropping. */
export async function countFlips(job: FlipJob, work: Work): Promise<FlipCounts> {
  const shares = simulationShares(job.program, job.stimulus);
  return (await work.share(flipTask, job, shares)).reduce((a, b) => {
    const sum = (field: 'ones' | 'flips' | 'flipsAtOne'): Uint32Array =>
      a[field].map((count, node) => count + b[field][node]);
    return { vectors: a.vectors + b.vectors, ones: sum('ones'), flips: sum('flips'), flipsAtOne: sum('flipsAtOne') };
  });
}

export function simulationShares({ sizes, layout }: Program, stimulus: Stimulus): Shares {
  const pieces = blockCount(stimulus);
  // A fault-free cycle costs about a thirtieth of flipping every line.
  const passes = 1 + (stimulus.type === 'random' ? (stimulus.cycles ?? 0) / 30 : 0);
  const worthwhile = Math.ceil((sizes.gates * pieces * passes) / GATE_BLOCKS_PER_THREAD);
  const bytes = layout.scratch + THREAD_BYTES + THREAD_BYTES_PER_GATE * sizes.gates;
  return { pieces, threads: Math.min(worthwhile, Math.max(2, Math.floor(MEMORY_FOR_ALL_THREADS / bytes))) };
}

/** On how many vectors the node stuck at `value` is detected. */
export function detections({ flips, flipsAtOne }: FlipCounts, node: number, value: number): number {
  return value ? flips[node] - flipsAtOne[node] : flipsAtOne[node];
}
