import { rowWords } from '../../netlist/workload.ts';
import type { Target } from './target.ts';
import type { TraceBuilder } from './trace-builder.ts';

const SAMPLES_WITH_OUTPUTS = 8192;

/** The outputs in one row of the trace: a bit for each, and one that says that it is not x or z. */
export interface DumpedOutputs {
  readonly row: number;
  readonly time: number;
  readonly values: Uint32Array;
  readonly known: Uint32Array;
}

/**
 * Turns changes in time into cycles: the values just before each edge of the clock or, without one, just before each
 * change of the inputs. Its columns are the inputs, then the clock and the outputs, each in words of their own.
 */
export class Sampler {
  readonly clockColumn: number;
  readonly firstOutput: number;
  /** As they are now. A column that turns x or z loses its bit in `known`, and keeps its value. */
  readonly values: Uint32Array;
  readonly known: Uint32Array;
  readonly outputs: DumpedOutputs[] = [];
  /** How often cycles went on after a $dumpoff. */
  gaps = 0;
  private readonly inputWords: number;
  /** As they were at the end of the last time step. */
  private readonly settled: Uint32Array;
  private readonly settledKnown: Uint32Array;
  private readonly asynchronous: Target['resets'];
  private isAfterGap = false;

  constructor(
    private readonly target: Target,
    private readonly builder: TraceBuilder,
    private readonly isClocked: boolean,
  ) {
    this.inputWords = rowWords(target.inputs.length);
    this.clockColumn = 32 * this.inputWords;
    this.firstOutput = this.clockColumn + 32;
    const words = rowWords(this.firstOutput + target.outputs);
    [this.values, this.settled] = [builder.firstValues(words), builder.firstValues(words)];
    [this.known, this.settledKnown] = [new Uint32Array(words), new Uint32Array(words)];
    this.asynchronous = target.resets.filter(({ isAsynchronous }) => isAsynchronous);
  }

  /** Ends a time step in which a column was written. */
  settle(time: number): void {
    const { values, known, settled, settledKnown, inputWords } = this;
    if (!this.isClocked) {
      let change = 0;
      for (let word = 0; word < inputWords; word++)
        change |= (values[word] ^ settled[word]) | (known[word] ^ settledKnown[word]);
      if (change !== 0) this.sample(time);
    } else if (this.turnsTo(this.clockColumn, this.target.clock?.level ?? 1)) this.sample(time);
    else
      for (const { input, level } of this.asynchronous)
        if (this.turnsTo(input, 1 - level)) this.builder.add(settled, settledKnown, true);
    for (let word = 0; word < values.length; word++) {
      settled[word] = values[word];
      settledKnown[word] = known[word];
    }
  }

  /** At the end of the dump, or of a stretch of it. */
  pause(time: number): void {
    this.settle(time);
    if (!this.isClocked) this.sample(time);
    this.known.fill(0);
    this.settledKnown.fill(0);
    this.isAfterGap = this.builder.cycles > 0;
  }

  private turnsTo(column: number, level: number): boolean {
    const { values, known, settled, settledKnown } = this;
    const word = column >> 5;
    const changed = (values[word] ^ settled[word]) & known[word] & settledKnown[word];
    return ((changed >>> column) & 1) === 1 && ((values[word] >>> column) & 1) === level;
  }

  private sample(time: number): void {
    const { settled, settledKnown, builder, outputs, target } = this;
    let anyKnown = 0;
    for (let word = 0; word < this.inputWords; word++) anyKnown |= settledKnown[word];
    // With every input x or z, this is no vector.
    if (anyKnown === 0 && !target.isSequential) return;
    const row = builder.add(settled, settledKnown);
    if (this.isAfterGap) this.gaps++;
    this.isAfterGap = false;
    if (row < 0 || builder.cycles > SAMPLES_WITH_OUTPUTS) return;
    const first = this.firstOutput / 32;
    outputs.push({ row, time, values: settled.slice(first), known: settledKnown.slice(first) });
  }
}
