import { scramble } from '../../engines/random.ts';

/** Gives equal lists of whole numbers the same index. */
export class ListTable {
  readonly lists: number[][] = [];
  /** The numbers in all of them. */
  size = 0;
  private readonly firstWithHash = new Map<number, number>();
  private readonly nextWithHash: number[] = [];

  /** It keeps the list if that is new. */
  indexOf(list: number[]): number {
    let hash = list.length;
    for (const number of list) hash = scramble(hash ^ number) + Math.floor(number / 2 ** 32);
    hash &= 2 ** 30 - 1;
    const first = this.firstWithHash.get(hash) ?? -1;
    for (let index = first; index >= 0; index = this.nextWithHash[index]) {
      const known = this.lists[index];
      if (known.length === list.length && known.every((number, at) => number === list[at])) return index;
    }
    this.size += list.length;
    this.nextWithHash.push(first);
    this.firstWithHash.set(hash, this.lists.length);
    return this.lists.push(list) - 1;
  }
}
