import type { Bdd } from './bdd.ts';
import { type Edge, ONE, ZERO } from './nodes.ts';

/** The assignments to all variables, in the support or not, on which `f` is 1. */
export function mintermCount(bdd: Bdd, f: Edge): bigint {
  return fold(bdd, f, [0n, 1n << BigInt(bdd.variables)], (low, high) => (low + high) >> 1n);
}

/** That `f` is 1, if each variable is 1 by itself with the given chance. */
export function probability(bdd: Bdd, f: Edge, chanceOf: (variable: number) => number = () => 0.5): number {
  const known = new Map<Edge, number>();
  const visit = (g: Edge): number => {
    let chance = g <= ONE ? g : known.get(g);
    if (chance === undefined) {
      const high = chanceOf(bdd.topVariable(g));
      known.set(g, (chance = (1 - high) * visit(bdd.low(g)) + high * visit(bdd.high(g))));
    }
    return chance;
  };
  const chance = visit(f);
  bdd.steps += known.size;
  return chance;
}

/** As in a diagram without complement edges, and without its constants. */
export function nodeCount(bdd: Bdd, f: Edge): number {
  return bdd.subfunctions([f]).length;
}

/** Computes a value for each subfunction from those of its branches, and gives that of `f`. */
export function fold<Value>(
  bdd: Bdd,
  f: Edge,
  [ofZero, ofOne]: readonly [Value, Value],
  join: (low: Value, high: Value, variable: number) => Value,
): Value {
  const values = new Map([
    [ZERO, ofZero],
    [ONE, ofOne],
  ]);
  const valueOf = (g: Edge): Value => values.get(g) as Value;
  for (const g of bdd.subfunctions([f]).reverse())
    values.set(g, join(valueOf(bdd.low(g)), valueOf(bdd.high(g)), bdd.topVariable(g)));
  return valueOf(f);
}
