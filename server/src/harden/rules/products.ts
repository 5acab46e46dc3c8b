import { listed } from '../../engines/lists.ts';
import type { Literal } from '../../prove/detection/watch.ts';
import type { LiteralGates } from '../detect/checker.ts';

/** Pairs are counted only in products up to this wide. */
const WIDEST_COUNTED = 48;
const MOST_ROUNDS = 6;
const PAIR_BASE = 2 ** 26;

/** The empty product, and so the constant 1. Literals of products and of stand-ins lie above those of all nets. */
const FIRST = 2 ** 24;
export const TRUE: Literal = FIRST;

/** Logic as ANDs of literals, to be factored and shared before it becomes gates. */
export class Products {
  private readonly pins: Literal[][] = [[]];
  private readonly known = new Map<string, Literal>();
  private readonly built = new Map<number, Literal>();
  private readonly standIns = new Map<number, () => Literal>();
  private readonly roots: Literal[] = [];

  constructor(private readonly gates: LiteralGates) {}

  all(literals: readonly Literal[]): Literal {
    const pins = [...new Set(literals)].filter((literal) => literal !== TRUE).sort((a, b) => a - b);
    if (pins.length <= 1) return pins.at(0) ?? TRUE;
    const key = pins.join();
    if (!this.known.has(key)) this.known.set(key, this.add(pins));
    return this.known.get(key) as Literal;
  }

  any(literals: readonly Literal[]): Literal {
    return this.all(literals.map((literal) => literal ^ 1)) ^ 1;
  }

  /** The OR of some cubes, factored. */
  sum(cubes: readonly (readonly Literal[])[]): Literal {
    if (cubes.some((cube) => cube.length === 0)) return TRUE;
    return this.any(this.terms(cubes).map((term) => this.all(term)));
  }

  /** Products whose OR is that of the cubes: each has the literals that some cubes share, and the sum of their rests. */
  terms(cubes: readonly (readonly Literal[])[]): Literal[][] {
    return groupsBy(cubes, (cube) => cube).map(({ members }) => {
      const common = members[0].filter((literal) => members.every((cube) => cube.includes(literal)));
      const rests = members.map((cube) => cube.filter((literal) => !common.includes(literal)));
      return [...common, this.sum(rests)].filter((literal) => literal !== TRUE);
    });
  }

  /** A literal for a net that is made when it is first needed. */
  standIn(make: () => Literal): Literal {
    const literal = this.add([]);
    this.standIns.set(indexOf(literal), make);
    return literal;
  }

  /** Says that `net` will be asked for this literal. */
  keep(literal: Literal): Literal {
    this.roots.push(literal);
    return literal;
  }

  /** Gives the pins that several products have in common a gate of their own. Call it once, before `net`. */
  share(): void {
    for (let round = 0; round < MOST_ROUNDS && this.shareOnce(); round++);
    const uses = new Int32Array(this.pins.length);
    for (const literal of [...this.roots, ...this.pins.flat()]) if (literal >= FIRST) uses[indexOf(literal)]++;
    const isPrivate = (literal: Literal): boolean =>
      literal > FIRST && (literal & 1) === 0 && uses[indexOf(literal)] === 1 && !this.standIns.has(indexOf(literal));
    this.pins.forEach((pins, index) => {
      const open = [...pins];
      for (const pin of open) if (isPrivate(pin)) open.push(...this.pins[indexOf(pin)]);
      this.pins[index] = open.filter((pin) => !isPrivate(pin));
    });
  }

  /** The same literal over the nets of the gates. It recurses no deeper than twice the longest cube. */
  net(literal: Literal): Literal {
    if (literal < FIRST) return literal;
    const index = indexOf(literal);
    if (!this.built.has(index))
      this.built.set(
        index,
        this.standIns.get(index)?.() ?? this.gates.all(this.pins[index].map((pin) => this.net(pin))),
      );
    return (this.built.get(index) as Literal) ^ (literal & 1);
  }

  private shareOnce(): boolean {
    const readers = new Map<Literal, number[]>();
    this.pins.forEach((pins, index) => {
      for (const pin of pins) listed(readers, pin).push(index);
    });
    const counts = new Map<number, number>();
    for (const all of this.pins) {
      const pins = all.filter((pin) => (readers.get(pin) as number[]).length > 1).sort((a, b) => a - b);
      for (let high = 1; high < pins.length && pins.length <= WIDEST_COUNTED; high++)
        for (let low = 0; low < high; low++) {
          const pair = pins[low] * PAIR_BASE + pins[high];
          counts.set(pair, (counts.get(pair) ?? 0) + 1);
        }
    }
    const before = this.pins.length;
    const frequent = [...counts].filter(([, count]) => count > 1).sort((a, b) => b[1] - a[1]);
    for (const [pair, count] of frequent) {
      const [a, b] = [Math.floor(pair / PAIR_BASE), pair % PAIR_BASE];
      const [fewer] = [a, b].map((pin) => readers.get(pin) as number[]).sort((x, y) => x.length - y.length);
      const users = fewer.filter((index) => this.pins[index].includes(a) && this.pins[index].includes(b));
      if (users.length < Math.max(2, count / 2)) continue;
      const common = this.pins[users[0]].filter((pin) => users.every((index) => this.pins[index].includes(pin)));
      const whole = users.find((index) => this.pins[index].length === common.length);
      if (whole === undefined && users.length * (common.length - 1) <= common.length) continue;
      const divisor = whole === undefined ? this.add(common) : FIRST + 2 * whole;
      for (const index of users)
        if (index !== whole) this.pins[index] = [...this.pins[index].filter((pin) => !common.includes(pin)), divisor];
    }
    return this.pins.length > before;
  }

  private add(pins: Literal[]): Literal {
    return FIRST + 2 * (this.pins.push(pins) - 1);
  }
}

function indexOf(literal: Literal): number {
  return (literal - FIRST) >> 1;
}

/** Gives each item to one of its keys: again and again to the key that most of the items left have. */
export function groupsBy<Item, Key>(
  items: readonly Item[],
  keysOf: (item: Item) => readonly Key[],
): { key: Key; members: Item[] }[] {
  const holders = new Map<Key, number[]>();
  items.forEach((item, at) => {
    for (const key of keysOf(item)) listed(holders, key).push(at);
  });
  const bySize: Key[][] = Array.from({ length: items.length + 1 }, () => []);
  for (const [key, places] of holders) bySize[places.length].push(key);
  const isTaken = new Uint8Array(items.length);
  const groups: { key: Key; members: Item[] }[] = [];
  for (let size = items.length; size > 0; size--) {
    for (const key of bySize[size]) {
      const left = (holders.get(key) as number[]).filter((at) => !isTaken[at]);
      if (left.length < size) {
        bySize[left.length].push(key);
        continue;
      }
      for (const at of left) isTaken[at] = 1;
      groups.push({ key, members: left.map((at) => items[at]) });
    }
  }
  return groups;
}
