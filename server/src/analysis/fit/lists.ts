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
    for (let at = 0; at < list.length; at++) {
      hash = Math.imul(hash ^ list[at], 0x9e3779b9) + list[at] / 2 ** 32;
      hash ^= hash >>> 15;
    }
    hash = scramble(hash) & (2 ** 30 - 1);
    const first = this.firstWithHash.get(hash) ?? -1;
    for (let index = first; index >= 0; index = this.nextWithHash[index]) {
      const known = this.lists[index];
      if (known.length !== list.length) continue;
      let at = 0;
      while (at < list.length && known[at] === list[at]) at++;
      if (at === list.length) return index;
    }
    this.size += list.length;
    this.nextWithHash.push(first);
    this.firstWithHash.set(hash, this.lists.length);
    return this.lists.push(list) - 1;
  }
}

/** Keeps a whole number for each triple of them. A `Map` takes several times as long for keys this wide. */
export class TripleTable {
  /** Four to a slot: the triple, and its value plus 1. */
  private slots = new Int32Array(4 * 1024);
  private count = 0;

  /** -1 if it has none. */
  get(a: number, b: number, c: number): number {
    return this.slots[this.find(a, b, c) + 3] - 1;
  }

  /** For a triple that has none. */
  set(a: number, b: number, c: number, value: number): void {
    const { slots } = this;
    const at = this.find(a, b, c);
    slots[at] = a;
    slots[at + 1] = b;
    slots[at + 2] = c;
    slots[at + 3] = value + 1;
    if (8 * ++this.count <= slots.length) return;
    [this.slots, this.count] = [new Int32Array(4 * slots.length), 0];
    for (let old = 0; old < slots.length; old += 4)
      if (slots[old + 3] > 0) this.set(slots[old], slots[old + 1], slots[old + 2], slots[old + 3] - 1);
  }

  private find(a: number, b: number, c: number): number {
    const { slots } = this;
    const mask = slots.length - 1;
    let at = (scramble(Math.imul(a, 0x9e3779b9) ^ Math.imul(b, 0x7feb352d) ^ c) << 2) & mask;
    while (slots[at + 3] > 0 && (slots[at] !== a || slots[at + 1] !== b || slots[at + 2] !== c)) at = (at + 4) & mask;
    return at;
  }
}
