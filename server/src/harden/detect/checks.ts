import type { Dice } from '../../engines/random.ts';
import { ROW_GRAIN, type Signatures } from '../../engines/signatures.ts';
import { type Graph, sourcesOf } from '../../netlist/netlist.ts';
import type { Failures } from '../../analysis/failures.ts';

const RANDOM_BITS = 1024;
const LEARNT_BITS = 2048;
const MOST_ENUMERATED = 12;

/** Vectors with no fault, on which nothing may object: all that there are, or random ones and then the solver's. */
export class Checks {
  readonly bits: number;
  readonly isExhaustive: boolean;
  /** By source. */
  private readonly words: Uint32Array[];
  private learnt = 0;

  constructor(
    private readonly design: Graph,
    dice: Dice,
  ) {
    const sources = sourcesOf(design);
    this.isExhaustive = sources.length <= MOST_ENUMERATED;
    this.bits = this.isExhaustive ? Math.max(ROW_GRAIN, 2 ** sources.length) : RANDOM_BITS + LEARNT_BITS;
    this.words = sources.map(() => Uint32Array.from({ length: this.bits / 32 }, dice.word));
    if (!this.isExhaustive) return;
    dice.shuffle([...Array(this.bits).keys()]).forEach((vector, bit) =>
      this.set(
        bit,
        sources.map((_, source) => ((vector >> source) & 1) === 1),
      ),
    );
  }

  learn(values: readonly (boolean | undefined)[]): void {
    this.set(RANDOM_BITS + (this.learnt++ % LEARNT_BITS), values);
  }

  /** Makes them the first columns of a sample. */
  writeTo(rows: Signatures, { bad, nextState }: Failures): void {
    const span = rows.span(this.bits);
    sourcesOf(this.design).forEach((node, source) => rows.words(bad.value[node]).set(this.words[source]));
    bad.simulateFlipped(span, new Map());
    this.design.flipFlops.forEach(({ next }, index) => span.copy(nextState[index], bad.value[next]));
  }

  private set(bit: number, values: readonly (boolean | undefined)[]): void {
    values.forEach((value, source) => {
      if (value === true) this.words[source][bit >> 5] |= 1 << bit;
      if (value === false) this.words[source][bit >> 5] &= ~(1 << bit);
    });
  }
}
