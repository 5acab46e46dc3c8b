import { Aig } from '../../engines/aig/aig.ts';
import { AigLanes } from '../../engines/aig/lanes.ts';
import type { Word } from '../../engines/aig/words.ts';
import type { Dice } from '../../engines/random.ts';
import { levelsByReset } from '../sequential/starts.ts';
import type { Samples } from './hull.ts';
import { FIRST_ARBITRARY, isAllowed, type Machine } from './machine.ts';
import { stepOf } from './step.ts';

/** States in words, with the lanes that count. */
export interface Batch {
  readonly samples: Samples;
  readonly valid: Int32Array;
}

/** Takes 32 states of a machine one cycle on. */
export class Sampler {
  private readonly lanes: AigLanes;
  private readonly inputs: readonly number[];
  private readonly state: readonly number[];
  private readonly next: readonly number[];
  private readonly allowed: number;
  private readonly resets: ReadonlyMap<number, number>;

  constructor(
    private readonly machine: Machine,
    private readonly dice: Dice,
  ) {
    const { graph } = machine;
    const aig = new Aig();
    this.inputs = graph.inputs.map(() => aig.input());
    this.state = graph.flipFlops.map(() => aig.input());
    const step = stepOf(aig, graph, this.inputs, this.state);
    this.next = step.next;
    this.allowed = isAllowed(aig, machine, step);
    this.lanes = new AigLanes(aig, aig.cone([...this.next, this.allowed]));
    this.resets = levelsByReset(graph);
  }

  starts(): Int32Array {
    const arbitrary = new Map<number, number>();
    return Int32Array.from(this.machine.start, (value) => {
      if (value >= FIRST_ARBITRARY && !arbitrary.has(value)) arbitrary.set(value, this.dice.word());
      return arbitrary.get(value) ?? -value;
    });
  }

  randomInputs(): number[] {
    return this.machine.graph.inputs.map((node) => {
      const level = this.resets.get(node);
      return level === undefined ? this.dice.word() : this.dice.sparseWord(5) ^ (level - 1);
    });
  }

  /** Moves `state` on in the lanes that the assumptions allow, and gives those lanes. */
  step(state: Int32Array, inputs = this.randomInputs()): number {
    const { lanes } = this;
    this.inputs.forEach((literal, at) => lanes.set(literal, inputs[at]));
    this.state.forEach((literal, latch) => lanes.set(literal, state[latch]));
    lanes.settle();
    const allowed = lanes.get(this.allowed);
    this.next.forEach((literal, latch) => (state[latch] = (lanes.get(literal) & allowed) | (state[latch] & ~allowed)));
    return allowed;
  }

  /** `fill` leaves each word's states in the array that it is given, and says which lanes count. */
  batch(words: number, fill: (state: Int32Array, word: number) => number): Batch {
    const state = this.starts();
    const samples = this.state.map(() => new Int32Array(words));
    const valid = Int32Array.from({ length: words }, (_, word) => {
      const lanes = fill(state, word);
      samples.forEach((own, latch) => (own[word] = state[latch]));
      return lanes;
    });
    return { samples, valid };
  }
}

/** The value of some latches in each state of a batch. */
export function wordsIn({ samples, valid }: Batch, latches: readonly number[]): Word[] {
  const words: Word[] = [];
  valid.forEach((lanes, at) => {
    for (let lane = 0; lane < 32; lane++)
      if ((lanes >>> lane) & 1)
        words.push(latches.reduce((word, latch) => word + String((samples[latch][at] >>> lane) & 1), ''));
  });
  return words;
}
