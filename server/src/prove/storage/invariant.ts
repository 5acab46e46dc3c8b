import { type Aig, FALSE, TRUE } from '../../engines/aig/aig.ts';
import { allOf, anyOf } from '../../engines/aig/words.ts';
import { Frame, type Product, settled, type State } from '../sequential/frame.ts';
import { DESIGN } from '../sequential/protection.ts';
import { encoded } from './decoder.ts';
import { type Codeword, present, type Storage, type Store } from './storage.ts';

export interface Goal {
  /** What it means if the literal can be true. */
  readonly failure: string;
  readonly violated: number;
}

export function isCleared({ clears }: Store, frame: Frame): number {
  return anyOf(
    frame.aig,
    clears.map(({ input, level }) => frame.at(DESIGN, input) ^ level ^ 1),
  );
}

/** Twins are equal, and each valid word has the checks that its decoders expect. */
export class Invariant {
  private readonly wordOfCheck = new Map<number, { store: Store; word: Codeword; bit: number }>();

  constructor(
    readonly storage: Storage,
    readonly product: Product,
    readonly twins: ReadonlyMap<number, number>,
  ) {
    for (const store of storage.stores)
      for (const word of store.words)
        word.checks.forEach(
          (node, bit) => node !== undefined && this.wordOfCheck.set(this.latchOf(node), { store, word, bit }),
        );
  }

  latchOf(node: number): number {
    return this.product.latchOf(DESIGN, node) as number;
  }

  isValid({ valid }: Codeword, state: State): number {
    return valid === undefined ? TRUE : state(this.latchOf(valid));
  }

  isBroken(aig: Aig, store: Store, word: Codeword, state: State): number {
    const wrong = this.checksFor(aig, store, word, state).map((literal, bit) => {
      const node = word.checks[bit];
      return literal === undefined || node === undefined ? FALSE : aig.xor(literal, state(this.latchOf(node)));
    });
    return aig.and(this.isValid(word, state), anyOf(aig, wrong));
  }

  /**
   * A cycle from any state that it allows. The design reads each decoder's data where it has the corrected value, so
   * that its logic is the original's again. The goals are that each decoder has a codeword, which makes that right.
   */
  anyFrame(aig: Aig): { frame: Frame; goals: Goal[] } {
    const { stores } = this.storage;
    const checks = new Map<Codeword, (number | undefined)[]>();
    const state: State = settled((latch) => {
      const [twin, place] = [this.twins.get(latch), this.wordOfCheck.get(latch)];
      if (!place) return twin === undefined ? aig.input() : state(twin);
      const { store, word, bit } = place;
      if (!checks.has(word)) checks.set(word, this.checksFor(aig, store, word, state));
      return aig.mux(this.isValid(word, state), checks.get(word)?.[bit] ?? aig.input(), aig.input());
    });
    const decoders = stores.flatMap((store) => store.decoders);
    const dataOf = new Map(
      decoders.flatMap(({ data, corrected = [] }) => corrected.map((node, bit) => [node, data[bit]])),
    );
    const errors = new Set(decoders.map(({ error }) => error));
    const passedOn = (node: number, literal: number): number => {
      const data = dataOf.get(node);
      return errors.has(node) ? FALSE : data === undefined || data >= node ? literal : frame.at(DESIGN, data);
    };
    const frame = new Frame(aig, this.product, state, { passedOn: [undefined, passedOn] });
    const goals = stores.flatMap(({ name, decoders: own }) =>
      own.flatMap((decoder) =>
        decoder.checks.flatMap((node, bit): Goal[] => {
          const expected = decoder.expected[bit];
          if (node === undefined || expected === undefined) return [];
          const isWrong = aig.xor(frame.at(DESIGN, node), frame.at(DESIGN, expected));
          const violated = aig.and(this.isCoded(decoder, frame), isWrong);
          return [{ failure: `a read of '${name}' gets check bits that do not fit`, violated }];
        }),
      ),
    );
    return { frame, goals };
  }

  /** Whether the inputs of a decoder should be a codeword. */
  isCoded({ valid }: Codeword, frame: Frame): number {
    return valid === undefined || this.storage.isSwitched ? TRUE : frame.at(DESIGN, valid);
  }

  /** It holds again after the cycle. */
  stepGoals(frame: Frame): Goal[] {
    const { aig, product } = frame;
    const next = settled((latch) => frame.next(latch));
    return [
      ...Array.from(this.twins, ([latch, twin]) => ({
        failure: `the next value of '${product.nameOf(latch)}' differs from the original`,
        violated: aig.xor(next(latch), next(twin)),
      })),
      ...this.storage.stores.flatMap((store) =>
        store.words.map((word) => ({
          failure: `a write to '${store.name}' leaves check bits that do not fit`,
          violated: this.isBroken(aig, store, word, next),
        })),
      ),
    ];
  }

  /** A write makes its word valid, and it stays so. Without that, the claims about valid words would be empty. */
  validGoals(frame: Frame): Goal[] {
    const { aig, state } = frame;
    return this.storage.stores.flatMap((store) =>
      store.words.flatMap(({ data, valid }) => {
        if (valid === undefined) return [];
        const changes = present(data).map((node) => aig.xor(frame.next(this.latchOf(node)), state(this.latchOf(node))));
        const isDue = anyOf(aig, [store.isScrubbed ? TRUE : FALSE, state(this.latchOf(valid)), ...changes]);
        const violated = allOf(aig, [isDue, isCleared(store, frame) ^ 1, frame.next(this.latchOf(valid)) ^ 1]);
        return [{ failure: `a word of '${store.name}' is not valid after a write`, violated }];
      }),
    );
  }

  private checksFor(aig: Aig, { decoders }: Store, { data }: Codeword, state: State): (number | undefined)[] {
    const literals = data.map((node) => (node === undefined ? FALSE : state(this.latchOf(node))));
    return encoded(aig, this.storage.design, decoders, literals);
  }
}
