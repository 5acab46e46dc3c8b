import type { Bit } from '../../netlist/netlist.ts';
import { inputAt, type InputChances } from '../../netlist/workload.ts';
import { instantiateKernel, type Kernel, type KernelInstance } from './kernel.ts';
import { BLOCK_BYTES, BLOCK_VECTORS, BLOCK_WORDS, LINE_VALUE, LINE_WORDS, RUNNING, VALID } from './layout.ts';
import type { Program } from './program.ts';
import { statesAt } from './replay.ts';
import {
  blockCount,
  type Exhaustive,
  type LaterInput,
  type Random,
  type Recorded,
  type Stimulus,
  vectorsInBlock,
} from './stimulus.ts';

export const RESET_CYCLES = 4;
const VECTOR_BITS = Math.log2(BLOCK_VECTORS);
const COUNTING_WORDS = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];

let instance: KernelInstance | undefined;

/** A program loaded into this thread's one kernel. It is good until the next `Simulator` is made. */
export class Simulator {
  private readonly kernel: Kernel;
  private readonly words: Uint32Array;
  private readonly endLine: number;
  private replayed?: { readonly rows: Uint32Array; readonly states: Uint32Array };

  constructor(private readonly program: Program) {
    const { layout, sizes, tables } = program;
    const { kernel, reserve } = (instance ??= instantiateKernel());
    this.kernel = kernel;
    this.words = new Uint32Array(reserve(layout.end));
    this.words.set(tables, layout.gates / 4);
    this.fill(layout.sources, sizes.sources, 0);
    this.endLine = layout.lines + 4 * LINE_WORDS * sizes.lines;
    kernel.configure(
      layout.gates,
      sizes.gates,
      layout.values,
      layout.results,
      layout.scratch,
      layout.pending,
      layout.pendingWords,
    );
  }

  /** Simulates one block without a fault. */
  apply(stimulus: Stimulus, block: number): void {
    const { layout, inputs, sizes } = this.program;
    if (stimulus.type === 'given') {
      const size = stimulus.words.length / blockCount(stimulus);
      this.words.set(stimulus.words.subarray(block * size, (block + 1) * size), layout.sources / 4);
    } else if (stimulus.type === 'recorded') this.recall(stimulus, block);
    else if (stimulus.type === 'exhaustive') this.enumerate(stimulus, block);
    else if (stimulus.cycles === undefined) this.randomise(inputs + sizes.flipFlops, stimulus, block, 0);
    else this.runFromReset(stimulus, block);
    const vectors = vectorsInBlock(stimulus, block);
    this.fill(VALID, 1, 0);
    this.words.fill(~0, VALID / 4, VALID / 4 + (vectors >> 5));
    if (vectors % 32 > 0) this.words[VALID / 4 + (vectors >> 5)] = 2 ** (vectors % 32) - 1;
    this.kernel.simulate();
  }

  /**
   * Clocks the block that was applied, and gives it the inputs of so many cycles after its own: those that follow in a
   * trace, or else new random ones. Resets stay off.
   */
  step(stimulus: Random | Recorded, block: number, ahead: number): void {
    const { inputs, layout, sizes } = this.program;
    this.fill(RUNNING, 1, 1);
    this.kernel.clock(this.sourceAddress(inputs), layout.nextState, sizes.flipFlops);
    this.randomise(inputs, stimulus, block, -ahead);
    if (stimulus.type === 'recorded')
      for (let input = 0; input < stimulus.workload.inputs; input++)
        this.recallInput(stimulus, block, input, { input, ahead });
    for (const [input, level] of stimulus.resets ?? []) this.fill(this.sourceAddress(input), 1, 1 - level);
    this.holdResets();
    this.kernel.simulate();
  }

  /** The values of a node on the block that was applied. */
  valueWords(node: number): Uint32Array {
    const { layout, rowOf } = this.program;
    const first = this.words[layout.lines / 4 + LINE_WORDS * (rowOf[node] >> 1) + LINE_VALUE] / 4;
    return this.words.slice(first, first + BLOCK_WORDS).map((word) => word ^ -(rowOf[node] & 1));
  }

  /** The values of the inputs, and then of the flip-flops, on the block that was applied. */
  sourceWords(): Uint32Array {
    const first = this.sourceAddress(0) / 4;
    return this.words.slice(first, first + BLOCK_WORDS * (this.program.inputs + this.program.sizes.flipFlops));
  }

  /** Flips every line on the block that was applied, and adds to its counts. */
  countFlips(byValue: boolean): void {
    this.kernel.countFlips(this.program.layout.lines, this.endLine, byValue);
  }

  /** One column of the line table. */
  lineCounts(field: number): Uint32Array {
    const { layout, sizes } = this.program;
    return new Uint32Array(sizes.lines).map((_, row) => this.words[layout.lines / 4 + LINE_WORDS * row + field]);
  }

  /** Flips each of `rows` on the block that was applied, and reports every observed gate that changes. */
  spread(rows: readonly number[], hit: (index: number, gate: number, vectors: number) => void): void {
    const { lines, hits } = this.program.layout;
    this.kernel.sensitiseRegions(lines, this.endLine);
    rows.forEach((row, index) => {
      const end = this.kernel.spread(lines + 4 * LINE_WORDS * row, hits) >>> 2;
      for (let at = hits / 4; at < end; at += 2) hit(index, this.words[at], this.words[at + 1]);
    });
  }

  private enumerate({ sources }: Exhaustive, block: number): void {
    sources.forEach((source, bit) => {
      const first = this.sourceAddress(source) / 4;
      for (let word = 0; word < BLOCK_WORDS; word++) {
        this.words[first + word] = COUNTING_WORDS[bit] ?? -(((block * BLOCK_WORDS + word) >> (bit - 5)) & 1);
      }
    });
    this.holdResets();
  }

  private randomise(sources: number, { seed, workload }: Random | Recorded, block: number, draw: number): void {
    this.kernel.randomise(this.program.layout.sources, sources, seed, block, draw);
    if (workload?.type === 'chances') this.bias(workload);
    this.holdResets();
  }

  private bias({ chances }: InputChances): void {
    chances.forEach((chance, input) => {
      if (chance === 1) this.fill(this.sourceAddress(input), 1, 1);
      else if (chance !== 0.5) this.kernel.bias(this.sourceAddress(input), Math.floor(chance * 2 ** 32));
    });
  }

  private recall(stimulus: Recorded, block: number): void {
    const { workload, rows, later = [], isStateFree } = stimulus;
    const {
      inputs,
      sizes: { flipFlops },
    } = this.program;
    this.randomise(inputs + flipFlops, stimulus, block, 0);
    for (let input = 0; input < workload.inputs; input++) this.recallInput(stimulus, block, input, { input, ahead: 0 });
    later.forEach((column, at) => this.recallInput(stimulus, block, workload.inputs + at, column));
    if (flipFlops === 0 || isStateFree) return;
    if (this.replayed?.rows !== rows) this.replayed = { rows, states: statesAt(this.program, workload, rows) };
    const [states, first] = [
      this.replayed.states.subarray(block * BLOCK_WORDS * flipFlops),
      this.sourceAddress(inputs) / 4,
    ];
    for (let word = 0; word < BLOCK_WORDS; word++)
      for (let flipFlop = 0; flipFlop < flipFlops; flipFlop++)
        this.words[first + flipFlop * BLOCK_WORDS + word] = states[word * flipFlops + flipFlop];
  }

  /** After the last row, the inputs stay as they are. */
  private recallInput({ workload, rows }: Recorded, block: number, source: number, { input, ahead }: LaterInput): void {
    const [first, last] = [this.sourceAddress(source) / 4, workload.kinds.length - 1];
    for (let word = 0, vector = block * BLOCK_VECTORS; word < BLOCK_WORDS; word++) {
      let bits = 0;
      for (let bit = 0; bit < 32; bit++)
        bits |= inputAt(workload, Math.min(last, rows[vector++] + ahead), input) << bit;
      this.words[first + word] = bits;
    }
  }

  /** Vectors leave reset one group after another, in an order that gives a short block every length of run too. */
  private runFromReset(stimulus: Random, block: number): void {
    const { cycles = 1, resets = new Map<number, Bit>() } = stimulus;
    const { inputs, startState, layout } = this.program;
    const drive = (draw: number, isReset: boolean): void => {
      this.randomise(inputs, stimulus, block, draw);
      for (const [input, level] of resets) this.fill(this.sourceAddress(input), 1, isReset ? level : 1 - level);
    };
    const clock = (): void => {
      this.kernel.simulate();
      this.kernel.clock(this.sourceAddress(inputs), layout.nextState, startState.length);
    };
    startState.forEach((value, index) => this.fill(this.sourceAddress(inputs + index), 1, value));
    this.fill(RUNNING, 1, 1);
    for (let cycle = 0; resets.size > 0 && cycle < RESET_CYCLES; cycle++) {
      drive(cycles + cycle, true);
      clock();
    }
    this.fill(RUNNING, 1, 0);
    let running = 0;
    for (let cycle = 1; cycle < cycles; cycle++) {
      for (; running < (cycle * BLOCK_VECTORS) / cycles; running++) {
        const vector = reverseBits(running);
        this.words[RUNNING / 4 + (vector >> 5)] |= 1 << vector;
      }
      drive(cycle, false);
      clock();
    }
    drive(0, false);
  }

  private holdResets(): void {
    for (const [source, value] of this.program.held) this.fill(this.sourceAddress(source), 1, value);
  }

  private sourceAddress(source: number): number {
    return this.program.layout.sources + source * BLOCK_BYTES;
  }

  private fill(address: number, blocks: number, value: number): void {
    this.words.fill(-value, address / 4, address / 4 + blocks * BLOCK_WORDS);
  }
}

function reverseBits(vector: number): number {
  let reversed = 0;
  for (let bit = 0; bit < VECTOR_BITS; bit++) reversed = (reversed << 1) | ((vector >> bit) & 1);
  return reversed;
}
