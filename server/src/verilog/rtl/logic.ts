import { Kind } from '../../netlist/kind.ts';
import { checkMemory } from '../../netlist/memory.ts';
import type { Span } from '../../netlist/source.ts';

export const ZERO = 0;
export const ONE = 1;
/** A value that no path uses: a multiplexer takes its other input instead, and any other gate reads 0. */
export const UNUSED = 2;
/** High impedance, which reads as 0. */
export const FLOATING = 3;

/** A net whose driver may not be known yet. */
export const WIRE = -1;

export type Bits = readonly number[];

/** The word-level cell that a gate comes from. */
export interface Origin {
  readonly instance: number;
  readonly span?: Span;
  /** Equal gates of this cell are one gate. Only for logic that the user never wrote out, such as a memory's decoder. */
  readonly sharesGates?: boolean;
  /** A bitwise operator, which may join the same operator around it in one wider gate. */
  readonly isBitwise?: boolean;
  /** A multiplexer or an enable. Even where a constant makes it an AND or an OR, its first pin selects. */
  readonly isChoice?: boolean;
}

/** Gates that fold their constants as they are made. Two equal gates stay two. */
export class Logic {
  readonly kinds: (Kind | typeof WIRE)[] = [Kind.Const0, Kind.Const1, Kind.Const0, Kind.Const0];
  readonly pins: Bits[] = [[], [], [], []];
  readonly origins: Origin[];
  /** That of the gates made next. */
  origin: Origin = { instance: 0 };
  private readonly shared = new Map<Origin, Map<string | number, number>>();

  constructor(private readonly limit?: { readonly nodes: number; readonly exceeded: (origin: Origin) => Error }) {
    this.origins = this.kinds.map(() => this.origin);
  }

  get size(): number {
    return this.kinds.length;
  }

  add(kind: Kind | typeof WIRE, pins: Bits = []): number {
    if (this.limit && this.size > this.limit.nodes) throw this.limit.exceeded(this.origin);
    checkMemory(this.pins.push(pins));
    this.origins.push(this.origin);
    return this.kinds.push(kind) - 1;
  }

  gate(kind: Kind, pins: Bits): number {
    if (kind === Kind.Mux) return this.mux(pins[0], pins[1], pins[2]);
    if (kind === Kind.Not) return this.not(pins[0]);
    return kind === Kind.Xor ? this.xor(...pins) : this.junction(kind, pins);
  }

  /** One cell inverts a net once, however many of its bits need that. */
  not(a: number): number {
    if (a <= FLOATING) return a === ONE ? ZERO : ONE;
    return this.origin.isBitwise ? this.add(Kind.Not, [a]) : this.once(a, Kind.Not, [a]);
  }

  and(...pins: number[]): number {
    return this.junction(Kind.And, pins);
  }

  or(...pins: number[]): number {
    return this.junction(Kind.Or, pins);
  }

  xor(...pins: number[]): number {
    const open = pins.filter((pin) => pin > FLOATING);
    const odd = open.length > 1 ? this.make(Kind.Xor, open) : (open.at(0) ?? ZERO);
    return pins.filter((pin) => pin === ONE).length % 2 === 1 ? this.not(odd) : odd;
  }

  mux(select: number, whenOne: number, whenZero: number): number {
    if (select <= FLOATING) return select === ONE ? whenOne : whenZero;
    if (whenOne === whenZero || whenZero === UNUSED) return whenOne;
    if (whenOne === UNUSED) return whenZero;
    if (whenOne === FLOATING || whenZero === FLOATING) return this.make(Kind.Mux, [select, whenOne, whenZero]);
    if (whenOne === ONE) return this.or(select, whenZero);
    if (whenZero === ZERO) return this.and(select, whenOne);
    if (whenOne === ZERO) return this.and(this.not(select), whenZero);
    if (whenZero === ONE) return this.or(this.not(select), whenOne);
    return this.make(Kind.Mux, [select, whenOne, whenZero]);
  }

  /** A tree of gates with at most four pins, as a cell library has them. */
  reduce(kind: Kind.And | Kind.Or | Kind.Xor, bits: Bits): number {
    const width = kind === Kind.Xor ? 2 : 4;
    const neutral = kind === Kind.And ? ONE : ZERO;
    const queue = (kind === Kind.Xor ? bits : [...new Set(bits)]).filter((bit) => bit !== neutral);
    for (let at = 0; at + 1 < queue.length;) {
      const group = queue.slice(at, at + width);
      at += group.length;
      queue.push(this.gate(kind, group));
    }
    const result = queue.at(-1) ?? neutral;
    return result === UNUSED || result === FLOATING ? ZERO : result;
  }

  private junction(kind: Kind, pins: Bits): number {
    const deciding = kind === Kind.And ? ZERO : ONE;
    const open: number[] = [];
    for (const pin of pins) {
      if (pin > FLOATING) {
        if (!open.includes(pin)) open.push(pin);
      } else if ((pin === ONE ? ONE : ZERO) === deciding) return deciding;
    }
    return open.length > 1 ? this.make(kind, open) : (open.at(0) ?? deciding ^ 1);
  }

  private make(kind: Kind, pins: Bits): number {
    return this.origin.sharesGates ? this.once(`${kind} ${pins.join()}`, kind, pins) : this.add(kind, pins);
  }

  private once(key: string | number, kind: Kind, pins: Bits): number {
    let known = this.shared.get(this.origin);
    if (!known) this.shared.set(this.origin, (known = new Map<string | number, number>()));
    let node = known.get(key);
    if (node === undefined) known.set(key, (node = this.add(kind, pins)));
    return node;
  }
}
