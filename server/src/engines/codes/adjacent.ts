// Dutta's codes for upsets of two neighbouring bits (Synthesis for Circuit Reliability, UT Austin, 2007).
import { onesIn } from '../bits.ts';
import { Dice } from '../random.ts';
import { annealCode, type Found, type Recipe } from './anneal.ts';
import { isDecodable, type LinearCode, rowsOf } from './linear-code.ts';
import { tightPacketCode } from './tight-packet.ts';

export interface CodeSearch {
  readonly seed: number;
  /** Check bits beyond the fewest. */
  readonly extraBits?: number;
  /** Multiplies the steps of the search. */
  readonly effort?: number;
}

const STEPS_PER_BIT = 12_000;
const MOST_STEPS = 1_500_000;
const RESTARTS = 3;
const TIGHT_TRIES = 3000;

/** From the cheapest in XORs to the most likely to find any code. */
const PACKET_SCHEDULES: readonly Pick<Recipe, 'clashPrices' | 'temperatures'>[] = [
  { clashPrices: [1, 4], temperatures: [0.8, 0.1] },
  { clashPrices: [2, 6], temperatures: [1, 0.3] },
  { clashPrices: [4, 8], temperatures: [2, 0.5] },
];

/**
 * Corrects one wrong bit or two neighbours, and takes no double error for a single one. It has the fewest check bits
 * that can: the pairs of `n` bits need `n - 1` syndromes of even weight, and if those are all of them they add up to 0,
 * which makes the first and the last column equal.
 */
export function daecCode(dataBits: number, { seed, extraBits = 0, effort = 1 }: CodeSearch): LinearCode {
  let checkBits = 4;
  while (2 ** (checkBits - 1) <= dataBits + checkBits) checkBits++;
  checkBits += extraBits;
  const length = dataBits + checkBits;
  const shape = { checkBits, pairs: length - 1 };
  // No odd column gives all four check bits something to check.
  if (dataBits === 1) return { ...shape, columns: [2 ** checkBits - 1] };
  const recipe: Recipe = {
    ...shape,
    dataBits,
    candidates: columnsWhere(checkBits, (weight) => weight > 1 && weight % 2 === 1),
    // So that 1 % more XORs must save about 1 % of all double errors from miscorrection.
    ...{ xorPrice: length ** 2 / (6 * dataBits), aliasPrice: 1 },
    ...{ clashPrices: [0.2 * length, 2 * length], temperatures: [0.1 * length, 0.01 * length] },
    steps: stepsFor(dataBits, effort),
  };
  const dice = new Dice(seed);
  return cheapest(Array.from({ length: RESTARTS }, () => annealCode(recipe, dice))) ?? cyclicCode(dataBits, checkBits);
}

/** Corrects one wrong bit, and two neighbours of which one is in the low `header` bits. It flags all other neighbours. */
export function packetCode(dataBits: number, header: number, search: CodeSearch): LinearCode {
  const { seed, extraBits = 0, effort = 1 } = search;
  const dice = new Dice(seed);
  const attempt = (checkBits: number): LinearCode | undefined => {
    const recipe = {
      ...{ checkBits, dataBits, pairs: header, xorPrice: 1, aliasPrice: 0, steps: stepsFor(dataBits, effort) },
      candidates: columnsWhere(checkBits, (weight) => weight > 1),
    };
    for (const schedule of PACKET_SCHEDULES) {
      const found = annealCode({ ...recipe, ...schedule }, dice);
      if (found) return found.code;
    }
    for (let tries = effort * TIGHT_TRIES; tries > 0; tries--) {
      const code = tightPacketCode(recipe, dice);
      if (code && rowsOf(code).every((row) => row.length > 0)) return code;
    }
    return undefined;
  };
  let checkBits = 3;
  // The neighbours among the check bits take `checkBits - 1` syndromes.
  while (2 ** checkBits < dataBits + header + 2 * checkBits) checkBits++;
  for (let spare = extraBits; ; checkBits++) {
    const code = attempt(checkBits);
    if (code && spare-- === 0) return code;
  }
}

function stepsFor(dataBits: number, effort: number): number {
  return effort * Math.min(MOST_STEPS, STEPS_PER_BIT * dataBits);
}

function columnsWhere(checkBits: number, isAllowed: (weight: number) => boolean): number[] {
  const all = Array.from({ length: 2 ** checkBits }, (_, column) => column);
  return all.filter((column) => isAllowed(onesIn(column))).sort((a, b) => onesIn(a) - onesIn(b));
}

function cheapest(found: readonly (Found | undefined)[]): LinearCode | undefined {
  return found
    .filter((one) => one !== undefined)
    .sort((a, b) => a.cost - b.cost)
    .at(0)?.code;
}

/** Abramson's code, whose columns are the powers of x modulo a polynomial. It reaches the greatest length that any can. */
export function cyclicCode(dataBits: number, checkBits: number): LinearCode {
  for (let polynomial = 2 ** checkBits + 1; polynomial < 2 ** (checkBits + 1); polynomial += 2) {
    let power = 1;
    const columns = Array.from({ length: dataBits }, () => (power = (power & 1 ? power ^ polynomial : power) >> 1));
    const code = { checkBits, columns: columns.reverse(), pairs: dataBits + checkBits - 1 };
    if (onesIn(polynomial) % 2 === 0 && isDecodable(code)) return code;
  }
  throw new Error(`no cyclic code has ${checkBits} check bits for ${dataBits} data bits`);
}
