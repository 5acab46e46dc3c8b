import { createHash } from 'node:crypto';
import { Refusal } from '../../netlist/problem.ts';
import { Cycle, inputAt, rowWords, type Trace, type WorkloadSummary } from '../../netlist/workload.ts';
import { listInputs, type Target } from './target.ts';

const RESET_CYCLES = 4;
/** With inputs left to chance, a short trace is run again and again until it has about this many cycles. */
const CYCLES_WITH_CHANCE = 65_536;
/** An interval needs a few blocks of vectors. */
const FEWEST_CYCLES_WITH_CHANCE = 8192;
const FIRST_ROWS = 1024;

export interface TraceOptions {
  /** Of a longer file, a sequential design gets the first so many cycles, and another a sample of so many. */
  readonly maxCycles: number;
  /** Stop reading once there are that many. */
  readonly stopsEarly?: boolean;
  /** Seeded words, for that sample and for the inputs that have no value. */
  readonly random: () => number;
}

/** Collects the cycles of a file within bounded memory, and completes them. */
export class TraceBuilder {
  /** The cycles so far, kept or not. */
  cycles = 0;
  private readonly words: number;
  private rows: Uint32Array;
  private readonly pulses = new Set<number>();
  private kept = 0;
  private readonly everKnown: Uint32Array;
  private readonly everUnknown: Uint32Array;

  constructor(
    private readonly target: Target,
    private readonly options: TraceOptions,
  ) {
    this.words = rowWords(target.inputs.length);
    this.rows = new Uint32Array(FIRST_ROWS * this.words);
    this.everKnown = new Uint32Array(this.words);
    this.everUnknown = new Uint32Array(this.words);
  }

  get isDone(): boolean {
    return this.options.stopsEarly === true && this.cycles > this.options.maxCycles;
  }

  /** The values before any is known: 0, but resets active. An input that is x or z keeps its last value. */
  firstValues(words = this.words): Uint32Array {
    const values = new Uint32Array(words);
    for (const { input, level } of this.target.resets) values[input >> 5] |= level << input;
    return values;
  }

  /** Both have a bit for each input, and may go on. Gives the row, or -1 if the cycle is not kept. */
  add(values: Uint32Array, known: Uint32Array, isPulse = false): number {
    const { words, everKnown, everUnknown } = this;
    const { maxCycles, random, stopsEarly } = this.options;
    if (!isPulse) this.cycles++;
    let row = this.kept;
    if (row < maxCycles) this.kept++;
    else
      row = this.target.isSequential || stopsEarly ? maxCycles : Math.floor(((random() >>> 0) / 2 ** 32) * this.cycles);
    if (row >= maxCycles) return -1;
    if (row * words >= this.rows.length) {
      const larger = new Uint32Array(Math.min(2 * row, maxCycles) * words);
      larger.set(this.rows);
      this.rows = larger;
    }
    for (let word = 0; word < words; word++) {
      this.rows[row * words + word] = values[word];
      everKnown[word] |= known[word];
      everUnknown[word] |= ~known[word];
    }
    if (isPulse) this.pulses.add(row);
    return row;
  }

  /** `firstRow` is where the rows that `add` gave start in the trace. */
  finish(about: Omit<WorkloadSummary, 'undriven' | 'cycles'>): { trace: Trace; firstRow: number } {
    const { target, words, kept, cycles } = this;
    const { inputs, resets, isSequential } = target;
    const has = (bits: Uint32Array, input: number): boolean => ((bits[input >> 5] >>> input) & 1) === 1;
    const isUndriven = (input: number): boolean => !has(this.everKnown, input);
    const ownResets = resets.filter(({ input }) => isUndriven(input));
    const isOwnReset = (input: number): boolean => ownResets.some((reset) => reset.input === input);
    const unread = new Set(target.unread.filter((input) => isUndriven(input) && !isOwnReset(input)));
    const isRandom = (input: number): boolean => isUndriven(input) && !isOwnReset(input) && !unread.has(input);
    const random = new Uint32Array(words);
    inputs.forEach((_, input) => (random[input >> 5] |= Number(isRandom(input)) << input));
    const hasChance = random.some((word) => word !== 0);

    const resetRows = ownResets.some(({ isAsynchronous }) => !isAsynchronous) ? RESET_CYCLES : 0;
    const firstRow = Number(isSequential) + resetRows;
    const length = firstRow + kept;
    const wanted = Math.max(FEWEST_CYCLES_WITH_CHANCE, Math.min(CYCLES_WITH_CHANCE, this.options.maxCycles));
    const runs = hasChance ? Math.ceil(wanted / Math.max(1, kept)) : 1;
    const rows = new Uint32Array(new SharedArrayBuffer(4 * words * length * runs));
    const kinds = new Uint8Array(new SharedArrayBuffer(length * runs));
    const [table, own] = [{ rows, inputs: inputs.length }, this.rows];
    for (let row = 0; row < kinds.length; row++) {
      const given = (row % length) - firstRow;
      for (let word = 0; word < words; word++) {
        const value = own[Math.max(0, given) * words + word];
        rows[row * words + word] = random[word] ? value ^ (random[word] & this.options.random()) : value;
      }
      // A reset that has no value was stored as active.
      if (given >= 0) for (const { input } of ownResets) rows[row * words + (input >> 5)] ^= 1 << input;
      const isReset = resets.some(({ input, level }) => inputAt(table, row, input) === level);
      if (isSequential && row % length === 0) kinds[row] = Cycle.Restart;
      else if (this.pulses.has(given)) kinds[row] = Cycle.Pulse;
      else kinds[row] = isReset ? Cycle.Reset : Cycle.Run;
    }
    if (!kinds.includes(Cycle.Run)) {
      const active = listInputs(target, (input) => resets.some((reset) => reset.input === input));
      throw new Refusal(
        `${about.file} never takes the design out of its reset by ${active}; --reset names the resets and their levels`,
      );
    }

    const isPatchy = (input: number): boolean => !isUndriven(input) && has(this.everUnknown, input);
    const used = kept - this.pulses.size;
    const cases: [boolean, string][] = [
      [hasChance, `the workload does not drive ${listInputs(target, isRandom)}; what it does not drive is random`],
      [
        unread.size > 0,
        `the workload does not drive ${listInputs(target, (input) => unread.has(input))}, which nothing reads`,
      ],
      [
        ownResets.length > 0,
        `the workload does not drive the reset ${listInputs(target, isOwnReset)}, which is active before it and then stays off`,
      ],
      [
        inputs.some((_, input) => isPatchy(input)),
        `where the workload has x or z on ${listInputs(target, isPatchy)}, the last 0 or 1 is taken`,
      ],
      [this.isDone, `only the first ${used} ${isSequential ? 'cycles' : 'vectors'} of the workload are used here`],
      [
        used < cycles && !this.isDone,
        `${isSequential ? `the first ${used}` : `a random ${used}`} of the workload's ${cycles} ${isSequential ? 'cycles' : 'vectors'} are used; --workload-cycles takes more`,
      ],
    ];
    const summary = {
      ...about,
      cycles: this.isDone ? undefined : cycles,
      undriven: inputs.filter((_, input) => isUndriven(input)),
      notes: [...cases.flatMap(([applies, note]) => (applies ? [note] : [])), ...about.notes],
    };
    const id = createHash('sha256').update(rows).update(kinds).digest('hex');
    const isExact = !hasChance && (isSequential || used === cycles);
    return { trace: { type: 'trace', summary, id, ...table, kinds, isSequential, isExact }, firstRow };
  }
}
