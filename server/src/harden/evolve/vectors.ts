import type { Dice } from '../../engines/random.ts';
import { BLOCK_VECTORS, BLOCK_WORDS } from '../../engines/simulator/layout.ts';
import { blockCount, type Given } from '../../engines/simulator/stimulus.ts';

/** Input vectors, 32 to a word. */
export interface Vectors {
  readonly count: number;
  readonly words: number;
  /** A row of words for each input. */
  readonly rows: Int32Array;
}

/** Gives so many vectors at most. Each input is a bit of its own in `Vectors`, in the order of the sources. */
export type VectorSource = (most: number, dice: Dice) => Vectors;

export function packed(inputs: number, count: number, bitOf: (vector: number, input: number) => number): Vectors {
  const words = Math.ceil(count / 32);
  const rows = new Int32Array(inputs * words);
  for (let input = 0; input < inputs; input++)
    for (let vector = 0; vector < count; vector++)
      rows[input * words + (vector >> 5)] |= bitOf(vector, input) << vector;
  return { count, words, rows };
}

export function everyVector(inputs: number): Vectors {
  return packed(inputs, 2 ** inputs, (vector, input) => (vector >> input) & 1);
}

export function uniformVectors(inputs: number): VectorSource {
  return (most, dice) => (2 ** inputs <= most ? everyVector(inputs) : packed(inputs, most, () => dice.word() & 1));
}

/** All of some vectors if there is room, and else a sample of them. */
export function drawnFrom(given: Given): VectorSource {
  const sources = given.words.length / blockCount(given) / BLOCK_WORDS;
  return (most, dice) => {
    const count = Math.min(most, given.vectors);
    const picks = Array.from({ length: count }, (_, at) => (count < given.vectors ? dice.below(given.vectors) : at));
    return packed(sources, count, (vector, source) => {
      const [block, place] = [Math.floor(picks[vector] / BLOCK_VECTORS), picks[vector] % BLOCK_VECTORS];
      return (given.words[(block * sources + source) * BLOCK_WORDS + (place >> 5)] >>> place) & 1;
    });
  };
}

/** A row with a 1 for each vector; the last word may be short. */
export function validRow({ count, words }: Vectors): Int32Array {
  return Int32Array.from({ length: words }, (_, word) => (32 * (word + 1) <= count ? -1 : 2 ** (count % 32) - 1));
}
