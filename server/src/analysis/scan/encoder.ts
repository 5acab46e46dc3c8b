import { lowestBit, onesIn } from '../../engines/bits.ts';
import type { Dice } from '../../engines/random.ts';
import type { Loading } from './chains.ts';

/** The cells that a test needs, each as twice its number plus its value. */
export type Cube = readonly number[];

/** The tester bits of one test, as cubes narrow them down. */
export interface Encoder {
  /** Takes the cube if it fits with all before it, and says whether it did. A cube that does not fit leaves no trace. */
  add(cube: Cube): boolean;
  /** Tester bits that load every cube taken, and are otherwise random. */
  solve(dice: Dice): Uint8Array;
}

export function newEncoder(loading: Loading): Encoder {
  return loading.cells.every(({ length }) => length === 1) ? new WireEncoder(loading) : new XorEncoder(loading);
}

const UNSET = -1;

/** Where each cell is one tester bit. */
class WireEncoder implements Encoder {
  private readonly values: Int8Array;
  private readonly bitOf: Int32Array;

  constructor({ bits, cells }: Loading) {
    this.values = new Int8Array(bits).fill(UNSET);
    this.bitOf = new Int32Array(cells.map(([bit]) => bit));
  }

  add(cube: Cube): boolean {
    const { values, bitOf } = this;
    const fresh: number[] = [];
    for (const literal of cube) {
      const bit = bitOf[literal >> 1];
      if (values[bit] === UNSET) {
        values[bit] = literal & 1;
        fresh.push(bit);
      } else if (values[bit] !== (literal & 1)) {
        for (const own of fresh) values[own] = UNSET;
        return false;
      }
    }
    return true;
  }

  solve(dice: Dice): Uint8Array {
    return Uint8Array.from(this.values, (value) => (value === UNSET ? dice.word() & 1 : value));
  }
}

/** Gaussian elimination over GF(2). A row has a column for each tester bit, and then one for the constant 1. */
class XorEncoder implements Encoder {
  private readonly words: number;
  /** Each tester bit, as a sum of those that are still free. */
  private readonly forms: Int32Array;
  /** The independent equations of the cube at hand: sums that must be 0. */
  private equations = new Int32Array();

  constructor(private readonly loading: Loading) {
    this.words = (loading.bits >> 5) + 1;
    this.forms = new Int32Array(loading.bits * this.words);
    for (let bit = 0; bit < loading.bits; bit++) this.forms[bit * this.words + (bit >> 5)] = 1 << bit;
  }

  add(cube: Cube): boolean {
    const { words, forms } = this;
    const { bits, cells } = this.loading;
    if (this.equations.length < cube.length * words) this.equations = new Int32Array(cube.length * words);
    const { equations } = this;
    const pivots: number[] = [];
    for (const literal of cube) {
      const row = pivots.length;
      for (let word = 0; word < words; word++) {
        let total = word === words - 1 ? (literal & 1) << bits : 0;
        for (const bit of cells[literal >> 1]) total ^= forms[bit * words + word];
        equations[row * words + word] = total;
      }
      for (let earlier = 0; earlier < row; earlier++) this.eliminate(equations, row, earlier, pivots[earlier]);
      const pivot = this.firstColumn(row);
      if (pivot === bits) return false;
      if (pivot !== UNSET) pivots.push(pivot);
    }
    pivots.forEach((pivot, equation) => {
      for (let bit = 0; bit < bits; bit++) this.eliminate(forms, bit, equation, pivot);
    });
    return true;
  }

  solve(dice: Dice): Uint8Array {
    const { words, forms } = this;
    const { bits } = this.loading;
    const free = Int32Array.from({ length: words }, dice.word);
    free[words - 1] |= 1 << bits;
    return Uint8Array.from(
      { length: bits },
      (_, bit) => onesIn(free.reduce((total, word, at) => total ^ (word & forms[bit * words + at]), 0)) & 1,
    );
  }

  private eliminate(rows: Int32Array, row: number, equation: number, pivot: number): void {
    const { words, equations } = this;
    if (!(rows[row * words + (pivot >> 5)] & (1 << pivot))) return;
    for (let word = pivot >> 5; word < words; word++) rows[row * words + word] ^= equations[equation * words + word];
  }

  private firstColumn(row: number): number {
    const { words, equations } = this;
    for (let word = 0; word < words; word++)
      if (equations[row * words + word] !== 0) return 32 * word + lowestBit(equations[row * words + word]);
    return UNSET;
  }
}
