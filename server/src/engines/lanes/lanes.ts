import { Cycle, inputAt, rowWords, type Trace } from '../../netlist/workload.ts';
import { instantiateKernel, type KernelInstance } from '../simulator/kernel.ts';
import { compileCycle, type CompiledCycle } from './compile.ts';
import { OPERATION_WORDS, type Plan } from './plan.ts';

// These mirror server/kernel/lanes.ts.
export const LANES = 1024;
/** The lanes in use are a multiple of this. */
export const LANE_GRAIN = 128;
const ROW_BYTES = LANES / 8;
const ROW_WORDS = LANES / 32;
const PATCH_WORDS = 4;
const FIRST_ADDRESS = 1024;

/** Compiling a cycle costs about as much as interpreting it so many times. */
export const CYCLES_BEFORE_COMPILING = 1500;
/** The code of a larger design would not stay in any cache. */
const MOST_COMPILED_OPERATIONS = 400_000;

interface Kernel {
  setWidth(bytes: number): void;
  broadcast(firstRow: number, count: number, bits: number): void;
  settle(firstOperation: number, endOperation: number, firstPatch: number, endPatch: number): void;
  differences(out: number, firstOperand: number, endOperand: number): void;
  latch(firstRow: number, firstOperand: number, endOperand: number): void;
  moveLanes(firstRow: number, count: number, from: number, to: number, targets: number): void;
}

/** The inputs of a run, cycle by cycle. */
export type Drive = Pick<Trace, 'inputs' | 'kinds' | 'rows'>;

/** What is done to a node in one lane. */
export interface Patch {
  readonly node: number;
  readonly lane: number;
  readonly value: 0 | 1 | 'flipped';
}

/** Addresses, from the first to the end. */
type Range = readonly [first: number, end: number];

let instance: KernelInstance<Kernel> | undefined;

/** Copies of a design that run side by side on the same inputs. It is good until the next is made on this thread. */
export class Lanes {
  private readonly kernel: Kernel;
  private readonly words: Int32Array;
  private readonly at: Record<'operations' | 'next' | 'patches' | 'bits' | 'targets' | 'masks' | 'rows', Range>;
  /** The rows to compare, for each bank. */
  private readonly compared: Record<'outputs' | 'state', Range>[];
  /** A compiled cycle writes the next state into spare rows, so that a clock edge only changes the bank. */
  private bank = 0;
  private hasNextState = false;
  private endPatch: number;

  private widthBytes = ROW_BYTES;
  private interpreted = 0;
  private compiled?: CompiledCycle;

  /** The first `outputs` of the plan's watched nets are compared. */
  constructor(
    private readonly plan: Plan,
    outputs: number,
    mostPatches: number,
  ) {
    const { operations, watched, next, inputs } = plan;
    let end = FIRST_ADDRESS;
    const take = (words: number): Range => {
      const first = Math.ceil(end / ROW_BYTES) * ROW_BYTES;
      return [first, (end = first + 4 * words)];
    };
    const at = (this.at = {
      operations: take(operations.length),
      next: take(next.length),
      patches: take(PATCH_WORDS * mostPatches),
      bits: take(rowWords(Math.max(inputs, next.length))),
      targets: take(LANES),
      masks: take(2 * ROW_WORDS),
      rows: take((plan.rows + next.length + 1) * ROW_WORDS),
    });
    this.compared = [0, 1].map(() => ({ outputs: take(outputs), state: take(next.length) }));
    const { kernel, reserve } = (instance ??= instantiateKernel<Kernel>('lanes.wasm'));
    this.kernel = kernel;
    this.words = new Int32Array(reserve(end)).fill(0, 0, end / 4);
    const addressOf = (operand: number, bank: number): number => this.rowAt(operand >> 1, bank) + (operand & 1);
    const isFlag = (index: number): boolean => index % OPERATION_WORDS === OPERATION_WORDS - 1;
    this.write(
      at.operations,
      operations.map((word, index) => (isFlag(index) ? word : addressOf(word, 0))),
    );
    this.write(
      at.next,
      next.map((operand) => addressOf(operand, 0)),
    );
    this.compared.forEach((lists, bank) => {
      this.write(
        lists.outputs,
        watched.subarray(0, outputs).map((operand) => addressOf(operand, bank)),
      );
      this.write(
        lists.state,
        next.map((_, flipFlop) => this.rowAt(inputs + flipFlop, bank)),
      );
    });
    [this.endPatch] = at.patches;
    this.use(LANES);
  }

  /** Only so many lanes are simulated from now on, or the next multiple of `LANE_GRAIN`. */
  use(lanes: number): void {
    this.widthBytes = (Math.ceil(lanes / LANE_GRAIN) * LANE_GRAIN) / 8;
    this.kernel.setWidth(this.widthBytes);
  }

  /** The state of lane 0, packed. */
  state(): Uint32Array {
    const bits = new Uint32Array(rowWords(this.plan.next.length));
    this.plan.next.forEach((_, at) => (bits[at >> 5] |= this.bit(2 * (this.plan.inputs + at), 0) << at));
    return bits;
  }

  /** Gives all lanes a packed state. */
  load(state: Uint32Array): void {
    this.write(this.at.bits, state);
    this.kernel.broadcast(this.rowAt(this.plan.inputs), this.plan.next.length, this.at.bits[0]);
  }

  /** They hold in each cycle, until others are set. They must be in the order of `readyAfter`. */
  setPatches(patches: readonly Patch[]): void {
    const { words, plan, at } = this;
    let word = at.patches[0] / 4;
    for (const { node, lane, value } of patches) {
      const [operand, bit] = [plan.operandOf[node], 1 << (lane & 7)];
      if (operand < 0) continue;
      words[word++] = at.operations[0] + 4 * OPERATION_WORDS * plan.readyAfter[node];
      words[word++] = this.rowAt(operand >> 1, 0) + (lane >> 3);
      words[word++] = value === 'flipped' ? ~0 : ~bit;
      words[word++] = value === 'flipped' || value !== (operand & 1) ? bit : 0;
    }
    this.endPatch = 4 * word;
  }

  /** Applies the inputs of a cycle. Says whether it counts and ends in a clock edge, which the pulse of a reset does not. */
  settle(drive: Drive, cycle: number): boolean {
    const { kernel, at, words } = this;
    const kind: Cycle = drive.kinds[cycle];
    if (kind !== Cycle.Run) this.applyResets(drive, cycle);
    const size = rowWords(drive.inputs);
    for (let word = 0; word < size; word++) words[at.bits[0] / 4 + word] = drive.rows[cycle * size + word];
    kernel.broadcast(at.rows[0], drive.inputs, at.bits[0]);
    const compiled = this.endPatch > at.patches[0] ? undefined : this.compiledCycle();
    this.hasNextState = compiled !== undefined;
    if (compiled) compiled(this.widthBytes, this.offsetOf(this.bank), this.offsetOf(1 - this.bank));
    else this.interpret();
    return kind !== Cycle.Pulse;
  }

  /** The clock edge that ends the cycle that has settled. */
  clock(drive: Drive, cycle: number): void {
    const kind: Cycle = drive.kinds[cycle];
    if (this.hasNextState) this.bank = 1 - this.bank;
    else this.kernel.latch(this.rowAt(this.plan.inputs), this.at.next[0], this.at.next[1]);
    if (kind !== Cycle.Run) this.applyResets(drive, cycle);
  }

  /** A bit for each lane in use that differs there from lane 0. The words are good until the next call. */
  differences(where: 'outputs' | 'state'): Int32Array {
    const { masks } = this.at;
    this.kernel.differences(masks[0], ...this.compared[this.bank][where]);
    return this.words.subarray(masks[0] / 4, masks[0] / 4 + ROW_WORDS);
  }

  /** The values of an operand in 32 lanes. */
  word(operand: number, index: number): number {
    return this.words[this.rowAt(operand >> 1) / 4 + index] ^ -(operand & 1);
  }

  bit(operand: number, lane: number): number {
    return (this.word(operand, lane >> 5) >>> lane) & 1;
  }

  /** Copies the state of some lanes into others. */
  move(moves: readonly (readonly [from: number, to: number])[]): void {
    const { words, at, plan } = this;
    const [from, to] = [at.masks[0], at.masks[0] + ROW_BYTES];
    words.fill(0, from / 4, at.masks[1] / 4);
    for (const [source, target] of moves) {
      words[from / 4 + (source >> 5)] |= 1 << source;
      words[to / 4 + (target >> 5)] |= 1 << target;
      words[at.targets[0] / 4 + source] = target;
    }
    this.kernel.moveLanes(this.rowAt(plan.inputs), plan.next.length, from, to, at.targets[0]);
  }

  private interpret(): void {
    const { at, plan } = this;
    const [from, to] = [this.rowAt(plan.inputs) / 4, this.rowAt(plan.inputs, 0) / 4];
    if (from !== to) this.words.copyWithin(to, from, from + ROW_WORDS * plan.next.length);
    this.bank = 0;
    this.kernel.settle(at.operations[0], at.operations[1], at.patches[0], this.endPatch);
  }

  private compiledCycle(): CompiledCycle | undefined {
    const { plan } = this;
    const fits = plan.operations.length <= OPERATION_WORDS * MOST_COMPILED_OPERATIONS;
    if (!this.compiled && ++this.interpreted > CYCLES_BEFORE_COMPILING && fits)
      this.compiled = compileCycle(plan, (row) => this.rowAt(row, 0), (instance as KernelInstance<Kernel>).memory);
    return this.compiled;
  }

  private applyResets(drive: Drive, cycle: number): void {
    for (const { flipFlop, input, level, value } of this.plan.asyncResets) {
      const first = this.rowAt(this.plan.inputs + flipFlop) / 4;
      if (inputAt(drive, cycle, input) === level) this.words.fill(-value, first, first + ROW_WORDS);
    }
  }

  private rowAt(row: number, bank = this.bank): number {
    const { inputs, next } = this.plan;
    const isState = row >= inputs && row < inputs + next.length;
    return this.at.rows[0] + ROW_BYTES * row + (isState ? this.offsetOf(bank) : 0);
  }

  /** With half a row more, the low lanes of the two banks do not compete for the same lines of the cache. */
  private offsetOf(bank: number): number {
    return bank * (ROW_BYTES * (this.plan.rows - this.plan.inputs) + ROW_BYTES / 2);
  }

  private write([first]: Range, words: ArrayLike<number>): void {
    this.words.set(words, first / 4);
  }
}
