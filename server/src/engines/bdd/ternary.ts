import { controllingValue, inverts, isConstant, isXor, Kind } from '../../netlist/kind.ts';
import type { Bdd } from './bdd.ts';
import { type Edge, ONE, ZERO } from './nodes.ts';

/** A value of 0, 1 or X as two functions: where it is known to be 1, and where it is known to be 0. */
export interface Rails {
  readonly one: Edge;
  readonly zero: Edge;
}

export const known = (f: Edge): Rails => ({ one: f, zero: f ^ 1 });
export const not = ({ one, zero }: Rails): Rails => ({ one: zero, zero: one });
export const isKnown = ({ one, zero }: Rails): boolean => one === (zero ^ 1);

export const LOW = known(ZERO);
export const HIGH = known(ONE);
export const X: Rails = { one: ZERO, zero: ZERO };

/** Three-valued logic. Values without an X cost what one function does. */
export class Ternary {
  constructor(readonly bdd: Bdd) {}

  and(a: Rails, b: Rails): Rails {
    const one = this.bdd.and(a.one, b.one);
    return isKnown(a) && isKnown(b) ? known(one) : { one, zero: this.bdd.or(a.zero, b.zero) };
  }

  or(a: Rails, b: Rails): Rails {
    return not(this.and(not(a), not(b)));
  }

  xor(a: Rails, b: Rails): Rails {
    return this.mux(a, not(b), b);
  }

  /** Where both arms agree, the select does not matter. */
  mux(select: Rails, whenOne: Rails, whenZero: Rails): Rails {
    const { bdd } = this;
    const rail = (high: Edge, low: Edge): Edge =>
      bdd.mux(select.one, high, isKnown(select) ? low : bdd.mux(select.zero, low, bdd.and(high, low)));
    const one = rail(whenOne.one, whenZero.one);
    return isKnown(select) && isKnown(whenOne) && isKnown(whenZero)
      ? known(one)
      : { one, zero: rail(whenOne.zero, whenZero.zero) };
  }

  gate(kind: Kind, pins: readonly Rails[]): Rails {
    if (isConstant(kind)) return kind === Kind.Const1 ? HIGH : LOW;
    if (kind === Kind.Mux) return this.mux(pins[0], pins[1], pins[2]);
    const value = pins.reduce((a, b) =>
      isXor(kind) ? this.xor(a, b) : controllingValue(kind) ? this.or(a, b) : this.and(a, b),
    );
    return inverts(kind) ? not(value) : value;
  }
}
