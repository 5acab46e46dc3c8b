import type { Work } from '../../engines/work.ts';
import { Arena, type Context } from './arena.ts';
import type { Block } from './block.ts';
import type { Circuit } from './circuit.ts';
import type { Dice } from '../../engines/random.ts';
import { fitnessOf, type Objective } from './objective.ts';
import type { Score } from './score.ts';
import { evolveBlock } from './search.ts';
import type { VectorSource } from './vectors.ts';

/** Every child is checked on all vectors of its block's inputs, so no SAT call is needed, and no hard fault is missed. */
export const MAX_BLOCK_INPUTS = 10;

/** A small block has few ways to be wired, and settles early. */
const FLIGHTS_PER_PAIR_OF_NODES = 150;
/** What a whole run may spend by default. A flight costs about its block's nodes, more with many vectors. */
const NODE_FLIGHTS = 8e6;
const VECTORS_AT_TWICE_THE_COST = 1024;
/** The XORs that P_fault grows pass on every flip, so they take longer to simulate. */
const FLIGHT_COSTS: Readonly<Record<Objective, number>> = { errors: 1, pfault: 2 };
const FLIGHTS_PER_GENERATION = 6;
const MIN_GENERATIONS = 10;

export interface Job {
  readonly objective: Objective;
  readonly isFrozen: boolean;
  /** The most gates, as a multiple of the original's. */
  readonly size: number;
  readonly population: number;
  /** For each block. */
  readonly generations?: number;
  /** The most gates in a block, where the user asks for composition. */
  readonly window?: number;
  /** The most area that the logic may have. */
  readonly areaLimit: number;
  /** The design's last so many inputs are flip-flops, and its last outputs their D pins. */
  readonly flipFlops: number;
  readonly workload?: VectorSource;
  readonly measure: (design: Circuit) => Promise<Score>;
  readonly dice: Dice;
  readonly work: Work;
}

/** One block, and its part of what the run may spend. */
export interface Assignment {
  readonly block: Block;
  readonly context?: Context;
  /** Of the whole design. */
  readonly score: Score;
  readonly spares: number;
  readonly addedArea: number;
  readonly effortShare: number;
  readonly title: string;
}

/** The block's Pareto front; the last is the fittest. */
export function evolveAssigned(job: Job, assignment: Assignment): Promise<Circuit[]> {
  const { block, context, score, spares, addedArea, effortShare, title } = assignment;
  const { circuit } = block;
  const nodes = circuit.genes.length + spares;
  const arena = new Arena(block, nodes, context);
  const rules = job.isFrozen
    ? { firstFree: circuit.genes.length, readable: circuit.outputs }
    : { firstFree: circuit.inputs, readable: Array.from({ length: circuit.inputs }, (_, input) => input) };
  const vectors = 2 ** circuit.inputs + (context?.vectors.count ?? 0);
  const flights = Math.min(
    FLIGHTS_PER_PAIR_OF_NODES * (nodes - rules.firstFree) ** 2,
    (NODE_FLIGHTS * effortShare) / (FLIGHT_COSTS[job.objective] * nodes * (1 + vectors / VECTORS_AT_TWICE_THE_COST)),
  );
  return evolveBlock(
    {
      arena,
      rules,
      fitness: fitnessOf(job.objective, score, arena.seed.score),
      spares,
      areaLimit: arena.seed.score.area + addedArea,
      population: job.population,
      generations: job.generations ?? Math.max(MIN_GENERATIONS, Math.ceil(flights / FLIGHTS_PER_GENERATION)),
      title,
    },
    job.dice,
    job.work,
  );
}
