import type { Dice } from '../engines/random.ts';
import type { Row, Signatures } from '../engines/signatures.ts';
import { BLOCK_VECTORS, BLOCK_WORDS } from '../engines/simulator/layout.ts';
import { compile } from '../engines/simulator/program.ts';
import { Simulator } from '../engines/simulator/simulator.ts';
import { blockCount, type Stimulus, vectorsInBlock } from '../engines/simulator/stimulus.ts';
import type { Graph } from '../netlist/netlist.ts';

const POOL_BLOCKS = 32;
/** A block of reachable states takes hundreds of cycles to make. */
const STATE_POOL_BLOCKS = 8;

/** Some of the vectors that a design meets, to draw from 32 at a time. */
export class VectorPool {
  private readonly pool: Uint32Array[] = [];

  constructor(
    design: Graph,
    given: Stimulus,
    private readonly dice: Dice,
  ) {
    // Some blocks of all vectors in order are no fair sample.
    const stimulus: Stimulus =
      given.type === 'exhaustive' && blockCount(given) > POOL_BLOCKS
        ? { type: 'random', vectors: POOL_BLOCKS * BLOCK_VECTORS, seed: dice.word() >>> 0 }
        : given;
    const simulator = new Simulator(compile(design));
    const blocks = dice.shuffle(Array.from({ length: blockCount(stimulus) }, (_, block) => block));
    for (const block of blocks.slice(0, design.flipFlops.length > 0 ? STATE_POOL_BLOCKS : POOL_BLOCKS)) {
      simulator.apply(stimulus, block);
      const words = simulator.sourceWords();
      const count = words.length / BLOCK_WORDS;
      for (let word = 0, left = vectorsInBlock(stimulus, block); left > 0; word++, left -= 32) {
        const values = new Uint32Array(count + 1).map((_, source) => words[source * BLOCK_WORDS + word] ?? 0);
        values[count] = 2 ** Math.min(32, left) - 1;
        this.pool.push(values);
      }
    }
  }

  /** A word for each source, and then one that says which of its vectors exist. */
  someWords(): Uint32Array {
    // Turned by lot, since a place in a word may always hold the same values.
    const turn = this.dice.below(32);
    return this.dice.pick(this.pool).map((word) => (word << turn) | (word >>> (32 - turn)));
  }

  /** A row for each of the first `count` sources. */
  someRows(rows: Signatures, count: number): Row[] {
    const taken = Array.from({ length: count }, () => rows.take());
    const words = taken.map((row) => rows.words(row));
    for (let word = 0; word < rows.bits / 32; word++) {
      const drawn = this.someWords();
      words.forEach((row, source) => (row[word] = drawn[source]));
    }
    return taken;
  }
}
