import { chooseStimulus } from './sampling.ts';
import type { Dice } from '../engines/random.ts';
import { type Row, ROW_GRAIN, type Signatures } from '../engines/signatures.ts';
import { BLOCK_VECTORS, BLOCK_WORDS } from '../engines/simulator/layout.ts';
import { compile, type Program } from '../engines/simulator/program.ts';
import { Simulator } from '../engines/simulator/simulator.ts';
import { allVectors, blockCount, type Given, type Stimulus } from '../engines/simulator/stimulus.ts';
import { type Graph, sourcesOf } from '../netlist/netlist.ts';
import type { Workload } from '../netlist/workload.ts';

const POOL_VECTORS = 32 * BLOCK_VECTORS;
/** A block of reachable states takes hundreds of cycles to make. */
const STATE_POOL_VECTORS = 4 * BLOCK_VECTORS;
const CHECK_VECTORS = 1024;

/** The same vectors, states included, for a graph that has all of the design's sources as its inputs. */
export function cutAtFlipFlops(design: Graph, stimulus: Stimulus): Given {
  const simulator = new Simulator(compile(design));
  const size = BLOCK_WORDS * sourcesOf(design).length;
  const words = new Uint32Array(size * blockCount(stimulus));
  for (let block = 0; block < blockCount(stimulus); block++) {
    simulator.apply(stimulus, block);
    words.set(simulator.sourceWords(), block * size);
  }
  return { type: 'given', vectors: stimulus.vectors, words };
}

/**
 * The vectors of a search. A row starts with a sample of those that the design meets, which the score is taken on. Then
 * come checks, which count for nothing but must keep the bounds: random at first, then what the solver has found.
 */
export class Vectors {
  readonly sampleBits: number;
  readonly checkBits: number;
  /** The sample has every vector, so the solver has nothing to find. */
  readonly isExhaustive: boolean;
  private readonly stimulus: Stimulus;
  private readonly program: Program;
  private readonly blocks: Uint32Array[] = [];
  private readonly checks: Uint32Array[];
  private nextBlock = 0;
  private nextCheck = 0;

  constructor(design: Graph, wantedBits: number, dice: Dice, workload?: Workload) {
    const all = allVectors(design);
    const isSequential = design.flipFlops.length > 0;
    this.isExhaustive = !isSequential && !workload && all.vectors <= wantedBits;
    this.stimulus = this.isExhaustive
      ? all
      : chooseStimulus(design, {
          seed: dice.word() >>> 0,
          vectors: isSequential && workload?.type !== 'trace' ? STATE_POOL_VECTORS : POOL_VECTORS,
          workload,
        });
    // Blocks of all vectors in order are no fair sample.
    if (!this.isExhaustive && this.stimulus.type === 'exhaustive')
      this.stimulus = { type: 'random', vectors: POOL_VECTORS, seed: dice.word() >>> 0 };
    this.sampleBits = this.isExhaustive ? Math.max(ROW_GRAIN, all.vectors) : wantedBits;
    this.checkBits = this.isExhaustive ? 0 : CHECK_VECTORS;
    this.program = compile(design);
    this.checks = sourcesOf(design).map(() => Uint32Array.from({ length: this.checkBits / 32 }, dice.word));
  }

  /** A row for each source, with a sample that differs from the last one, so that no accident of it lasts. */
  draw(rows: Signatures): Row[] {
    const sources = this.checks.map(() => rows.take());
    for (let bit = 0; bit < this.sampleBits; bit += BLOCK_VECTORS) {
      const block = this.block(this.nextBlock++ % blockCount(this.stimulus));
      const words = Math.min(BLOCK_VECTORS, this.sampleBits - bit) / 32;
      sources.forEach((row, source) =>
        rows.words(row).set(block.subarray(source * BLOCK_WORDS, source * BLOCK_WORDS + words), bit / 32),
      );
    }
    this.writeChecks(rows, sources);
    return sources;
  }

  writeChecks(rows: Signatures, sources: readonly Row[]): void {
    sources.forEach((row, source) => rows.words(row).set(this.checks[source], this.sampleBits / 32));
  }

  /** Takes a vector in place of the oldest check. A source with no value keeps the old one, which may be of use too. */
  learn(values: readonly (boolean | undefined)[]): void {
    const bit = this.nextCheck++ % this.checkBits;
    values.forEach((value, source) => {
      if (value === true) this.checks[source][bit >> 5] |= 1 << bit;
      if (value === false) this.checks[source][bit >> 5] &= ~(1 << bit);
    });
  }

  private block(index: number): Uint32Array {
    if (!this.blocks[index]) {
      const simulator = new Simulator(this.program);
      simulator.apply(this.stimulus, index);
      this.blocks[index] = simulator.sourceWords();
    }
    return this.blocks[index];
  }
}
