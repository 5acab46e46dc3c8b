import { onesIn } from '../../../engines/bits.ts';
import type { Side } from '../approximate.ts';
import {
  FIRST_INPUT,
  firstNode,
  GENES_PER_NODE,
  type Genome,
  markActive,
  outputGenes,
  readsA,
  readsB,
} from './genome.ts';

const WORD_INPUTS = 5;
/** Most mutants fail within the first few words, so the runs of words start short. */
const FIRST_RUN = 4;
const LONGEST_RUN = 512;

/** Every vector, and the original's answer to each. With under five inputs the vectors repeat to fill a word. */
export interface TruthTables {
  readonly words: number;
  /** The constants and the inputs, one after another. */
  readonly terminals: Int32Array;
  readonly outputs: readonly Int32Array[];
}

export function wordsFor(inputs: number): number {
  return 2 ** Math.max(0, inputs - WORD_INPUTS);
}

/** The vectors come shuffled, so that any run of them is a fair sample. */
export function truthTablesOf(original: Genome): TruthTables {
  const words = wordsFor(original.inputs);
  const bits = Math.max(original.inputs, WORD_INPUTS);
  const values = new Int32Array((firstNode(original) + original.nodes) * words).fill(~0, words, 2 * words);
  for (let place = 0; place < 32 * words; place++) {
    let vector = place;
    for (const odd of [0x85ebca6b, 0xc2b2ae35]) {
      vector = Math.imul(vector, odd) & (2 ** bits - 1);
      vector ^= vector >> (bits >> 1);
    }
    for (let input = 0; input < original.inputs; input++)
      values[(FIRST_INPUT + input) * words + (place >> 5)] |= ((vector >> input) & 1) << place;
  }
  const { genes } = original;
  for (let node = 0, gene = 0; node < original.nodes; node++, gene += GENES_PER_NODE)
    compute(
      values,
      genes[gene + 2],
      genes[gene] * words,
      genes[gene + 1] * words,
      (firstNode(original) + node) * words,
      0,
      words,
    );
  return {
    words,
    terminals: values.slice(0, firstNode(original) * words),
    outputs: Array.from(outputGenes(original), (signal) => values.slice(signal * words, (signal + 1) * words)),
  };
}

export interface Score {
  /** Wrong output bits over all vectors. Infinite if one errs in the forbidden direction, or past the limit given. */
  readonly distance: number;
  readonly active: number;
}

/** Scores the mutants of one parent, computing only the nodes that differ from the parent's. */
export class Scorer {
  /** Two places for each node: one holds the parent's values, and the other a mutant's. */
  private readonly values: Int32Array;
  /** By signal, where the values start. */
  private parentAt: Int32Array;
  private mutantAt: Int32Array;
  private wasActive: Uint8Array;
  private isActive: Uint8Array;
  private readonly changed: Int32Array;
  private distances: number[];
  private mutantDistances: number[] = [];

  constructor(
    private readonly tables: TruthTables,
    private readonly side: Side,
    public parent: Genome,
  ) {
    const signals = firstNode(parent) + parent.nodes;
    this.values = new Int32Array((signals + parent.nodes) * tables.words);
    this.values.set(tables.terminals);
    this.parentAt = Int32Array.from({ length: signals }, (_, signal) => signal * tables.words);
    this.mutantAt = this.parentAt.slice();
    [this.wasActive, this.isActive] = [new Uint8Array(signals), new Uint8Array(signals)];
    this.changed = new Int32Array(parent.nodes);
    this.distances = tables.outputs.map(() => NaN);
  }

  /** Makes a valid genome the parent. The first call must be with the one that the scorer was made for. */
  adopt(genome: Genome): Score {
    const score = this.score(genome);
    this.parent = genome;
    [this.parentAt, this.mutantAt] = [this.mutantAt, this.parentAt];
    [this.wasActive, this.isActive] = [this.isActive, this.wasActive];
    [this.distances, this.mutantDistances] = [this.mutantDistances, this.distances];
    return score;
  }

  /** With fewer `words` than all, the outputs that changed are judged on a sample. */
  score(mutant: Genome, limit = Infinity, words = this.tables.words): Score {
    const { values, mutantAt, changed, mutantDistances, tables } = this;
    const { genes } = mutant;
    const first = firstNode(mutant);
    const active = markActive(mutant, this.isActive);
    const count = this.findChanges(mutant);
    const ports = GENES_PER_NODE * mutant.nodes;
    const open: number[] = [];
    let distance = 0;
    for (let output = 0; output < tables.outputs.length; output++) {
      const isSame =
        mutantAt[genes[ports + output]] === this.parentAt[this.parent.genes[ports + output]] &&
        this.distances[output] >= 0;
      distance += mutantDistances[output] = isSame ? this.distances[output] : 0;
      if (!isSame) open.push(output);
    }
    const upper = -this.side;
    for (
      let from = 0, run = FIRST_RUN;
      from < words && open.length > 0;
      from += run, run = Math.min(2 * run, LONGEST_RUN)
    ) {
      const to = Math.min(words, from + run);
      for (let at = 0; at < count; at++) {
        const gene = GENES_PER_NODE * changed[at];
        compute(
          values,
          genes[gene + 2],
          mutantAt[genes[gene]],
          mutantAt[genes[gene + 1]],
          mutantAt[first + changed[at]],
          from,
          to,
        );
      }
      for (const output of open) {
        const good = tables.outputs[output];
        const start = mutantAt[genes[ports + output]];
        let wrongBits = 0;
        for (let word = from; word < to; word++) {
          const wrong = values[start + word] ^ good[word];
          if (wrong & (~good[word] ^ upper)) return { distance: Infinity, active };
          wrongBits += onesIn(wrong);
        }
        mutantDistances[output] += (wrongBits * tables.words) / words;
        distance += (wrongBits * tables.words) / words;
      }
      if (distance > limit) return { distance: Infinity, active };
    }
    return { distance, active };
  }

  /** Lists the active nodes whose values may not be the parent's, and gives each its other place. */
  private findChanges(mutant: Genome): number {
    const { parentAt, mutantAt, isActive, wasActive, changed } = this;
    const { genes, nodes } = mutant;
    const before = this.parent.genes;
    const { words } = this.tables;
    let count = 0;
    for (let node = 0, gene = 0, signal = firstNode(mutant); node < nodes; node++, gene += GENES_PER_NODE, signal++) {
      mutantAt[signal] = parentAt[signal];
      if (!isActive[signal]) continue;
      const table = genes[gene + 2];
      const isSame =
        wasActive[signal] &&
        table === before[gene + 2] &&
        (!readsA(table) || mutantAt[genes[gene]] === parentAt[before[gene]]) &&
        (!readsB(table) || mutantAt[genes[gene + 1]] === parentAt[before[gene + 1]]);
      if (isSame) continue;
      mutantAt[signal] = (2 * signal + nodes) * words - parentAt[signal];
      changed[count++] = node;
    }
    return count;
  }
}

/** Any function of two pins is an XOR of some of 1, a, b and their product. */
function compute(
  values: Int32Array,
  table: number,
  a: number,
  b: number,
  result: number,
  from: number,
  to: number,
): void {
  const one = -(table & 1);
  const timesA = -((table ^ (table >> 1)) & 1);
  const timesB = -((table ^ (table >> 2)) & 1);
  const timesBoth = timesA ^ -(((table >> 2) ^ (table >> 3)) & 1);
  for (let word = from; word < to; word++) {
    const onA = values[a + word];
    values[result + word] = one ^ (timesA & onA) ^ (values[b + word] & (timesB ^ (timesBoth & onA)));
  }
}
