import { onesIn } from '../bits.ts';
import type { Dice } from '../random.ts';
import type { LinearCode } from './linear-code.ts';
import { Matrix } from './matrix.ts';

export interface Recipe {
  readonly checkBits: number;
  readonly dataBits: number;
  readonly pairs: number;
  /** The columns that data bits may have, lightest first. */
  readonly candidates: readonly number[];
  /** What an XOR and a miscorrected double error cost. */
  readonly xorPrice: number;
  readonly aliasPrice: number;
  /** What a clash costs at the start and at the end, and the temperature likewise. */
  readonly clashPrices: readonly [number, number];
  readonly temperatures: readonly [number, number];
  readonly steps: number;
}

export interface Found {
  readonly code: LinearCode;
  readonly cost: number;
}

const STAGES = 200;

/** The cheapest decodable code that the walk met, if it met any. */
export function annealCode(recipe: Recipe, dice: Dice): Found | undefined {
  const { checkBits, dataBits, pairs, candidates, xorPrice, aliasPrice, steps } = recipe;
  const lightest = candidates.slice(0, dataBits);
  const meanRow = lightest.reduce((all, column) => all + onesIn(column), 0) / checkBits;
  // The check bit is one more leaf of its tree.
  const widestRow = 2 ** Math.ceil(Math.log2(meanRow + 1)) - 1;
  const matrix = new Matrix({ checkBits, pairs, columns: dice.shuffle(lightest) }, widestRow, aliasPrice > 0);
  let best: Found | undefined;
  for (let stage = 0; stage < STAGES; stage++) {
    const between = ([start, end]: readonly [number, number]): number => start * (end / start) ** (stage / STAGES);
    const [clashPrice, temperature] = [between(recipe.clashPrices), between(recipe.temperatures)];
    const costNow = (): number =>
      clashPrice * matrix.clashes + xorPrice * (matrix.xors + matrix.excess) + aliasPrice * matrix.aliases;
    let cost = costNow();
    const isTaken = (): boolean => {
      const rise = costNow() - cost;
      return rise <= 0 || dice.chance(Math.exp(-rise / temperature));
    };
    for (let step = 0; step < steps / STAGES; step++) {
      move(matrix, recipe, dice, isTaken);
      cost = costNow();
      if (matrix.clashes === 0 && cost < (best?.cost ?? Infinity))
        best = { cost, code: { checkBits, pairs, columns: Array.from(matrix.columns.subarray(0, dataBits)) } };
    }
  }
  return best;
}

function move(matrix: Matrix, { dataBits, pairs, candidates }: Recipe, dice: Dice, isTaken: () => boolean): void {
  const [a, b, kind] = [dice.below(dataBits), dice.below(dataBits), dice.below(8)];
  // Turning the free end round changes just one pair, which is what gets a nearly full code out of its last clash.
  const [first, last] = kind === 0 ? [0, a] : [Math.min(a, b), Math.max(a, b)];
  if (kind >= 6) {
    const column = candidates[dice.below(kind === 6 ? candidates.length : Math.min(candidates.length, 2 * dataBits))];
    if (matrix.isColumn[column]) return;
    const old = matrix.replace(a, column);
    if (!isTaken()) matrix.replace(a, old);
  } else if (kind < 5 && (last <= pairs || first >= pairs)) {
    matrix.turn(first, last, 1);
    if (isTaken()) matrix.reverse(first, last);
    else matrix.turn(first, last, -1);
  } else if (last > first + 1) {
    matrix.swap(first, last);
    if (!isTaken()) matrix.swap(first, last);
  }
}
