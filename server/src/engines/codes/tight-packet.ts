import type { Dice } from '../random.ts';
import type { Recipe } from './anneal.ts';
import { type LinearCode, neighbourSyndromes } from './linear-code.ts';

type Shape = Pick<Recipe, 'checkBits' | 'dataBits' | 'pairs' | 'candidates'>;

/** One try at a packet code that needs nearly every syndrome, where annealing finds none. It does not count XORs. */
export function tightPacketCode({ checkBits, dataBits, pairs, candidates }: Shape, dice: Dice): LinearCode | undefined {
  const strides = neighbourSyndromes({ checkBits, columns: [] });
  const order = dice.shuffle(candidates.filter((column) => !strides.includes(column)));
  const isFree = new Uint8Array(2 ** checkBits);
  for (const syndrome of order) isFree[syndrome] = 1;
  const take = (syndrome: number): number => ((isFree[syndrome] = 0), syndrome);
  /** A free column whose syndrome with `from` is free too. Both are taken. */
  const leap = (from: number): number | undefined => {
    const to = order.find((column) => isFree[column] && isFree[column ^ from]);
    if (to !== undefined) take(take(to) ^ from);
    return to;
  };

  const header = [take(order[0])];
  while (header.length < pairs) {
    const next = leap(header[header.length - 1]);
    if (next === undefined) return undefined;
    header.push(next);
  }
  // The payload grows away from the check bits by syndromes that its pairs already have, so it takes few others. It
  // goes to the column with the fewest ways on, as a knight's tour does.
  const waysFrom = (from: number): number => strides.reduce((ways, stride) => ways + isFree[from ^ stride], 0);
  const payload: number[] = [];
  let last = 1;
  while (payload.length < dataBits - pairs) {
    const onward = dice.shuffle(strides.map((stride) => last ^ stride).filter((column) => isFree[column]));
    const next = onward.sort((a, b) => waysFrom(a) - waysFrom(b)).at(0) ?? leap(last);
    if (next === undefined) return undefined;
    if (onward.length === 0) strides.push(next ^ last);
    payload.push((last = take(next)));
  }
  const joined = [header, [...header].reverse()].find((own) => isFree[own[pairs - 1] ^ last]);
  return joined && { checkBits, pairs, columns: [...joined, ...payload.reverse()] };
}
