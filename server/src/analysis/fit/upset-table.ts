import { ListTable } from './lists.ts';

const MOST_MEMBERS = 500_000;

/** Endpoints that one transient upsets together, and no others. */
export interface UpsetSet {
  readonly endpoints: readonly number[];
  readonly rate: number;
  /** How often that is a failure. */
  readonly chance: number;
}

/** The set that stands in for rare ones, and how much more of their rate it takes. */
interface Holder {
  readonly index: number;
  room: number;
}

/**
 * Adds up the rate of each set. An enable that feeds a thousand flip-flops upsets new sets on every vector, so once the
 * table is full it keeps a systematic sample of the rare ones. Each hands its rate to one of like size and equal
 * chance. No rate is lost, and single endpoints are never sampled.
 */
export class UpsetTable {
  private table = new ListTable();
  private rates: number[] = [];
  private chances: number[] = [];
  private holders = new Map<number, Holder>();
  /** A set is rare if it has less rate than about this for each member. */
  private grain = 0;

  constructor(private mostMembers = MOST_MEMBERS) {}

  get isSampled(): boolean {
    return this.grain > 0;
  }

  get sets(): UpsetSet[] {
    return this.table.lists.map((endpoints, at) => ({ endpoints, rate: this.rates[at], chance: this.chances[at] }));
  }

  /** Most sets of a large design are never spelled out. */
  add(size: number, rate: number, chance: number, endpoints: () => number[]): void {
    this.enter(size, rate, chance, endpoints);
    if (this.table.size > this.mostMembers) this.thin();
  }

  private enter(size: number, rate: number, chance: number, endpoints: () => number[]): void {
    const digits = 32 - Math.clz32(size);
    const least = size > 1 ? this.grain * 2 ** digits : 0;
    const stratum = 2 * digits + chance;
    const holder = rate < least ? this.holders.get(stratum) : undefined;
    const handed = holder ? Math.min(rate, holder.room) : 0;
    if (holder) {
      this.rates[holder.index] += handed;
      holder.room -= handed;
      if (handed === rate) return;
    }
    const index = this.table.indexOf(endpoints());
    this.rates[index] = (this.rates[index] ?? 0) + rate - handed;
    this.chances[index] = chance;
    if (rate < least) this.holders.set(stratum, { index, room: least - (rate - handed) });
  }

  private thin(): void {
    const { sets } = this;
    const several = sets.reduce((total, { endpoints, rate }) => total + (endpoints.length > 1 ? rate : 0), 0);
    this.grain = Math.max(this.grain, (2 * several) / this.mostMembers);
    [this.table, this.rates, this.chances, this.holders] = [new ListTable(), [], [], new Map<number, Holder>()];
    for (const { endpoints, rate, chance } of sets) this.enter(endpoints.length, rate, chance, () => [...endpoints]);
    // What cannot be sampled, such as the single endpoints of a huge design, must not have it thinned at every step.
    this.mostMembers = Math.max(this.mostMembers, 2 * this.table.size);
  }
}
