import type { Bdd } from './bdd.ts';
import { type Edge, ONE, ZERO } from './nodes.ts';

/** The variables that the functions depend on, the topmost first. */
export function supportOf(bdd: Bdd, ...functions: Edge[]): number[] {
  return [...new Set(bdd.subfunctions(functions).map((f) => bdd.topVariable(f)))];
}

/** 1 where some values of `variables` make `f` 1. */
export function exists(bdd: Bdd, f: Edge, variables: Iterable<number>): Edge {
  const bound = new Set(variables);
  return rebuilt(bdd, f, bound, (low, high) => bdd.or(low, high));
}

/** `f` with some variables fixed. */
export function restricted(bdd: Bdd, f: Edge, values: ReadonlyMap<number, number>): Edge {
  return rebuilt(bdd, f, new Set(values.keys()), (low, high, variable) => (values.get(variable) ? high : low));
}

/** A function that is never above `f`: its topmost nodes, with 0 for all below them. */
export function topOf(bdd: Bdd, f: Edge, nodes: number): Edge {
  const all = bdd.subfunctions([f]);
  if (all.length <= nodes) return f;
  const kept = new Map([[ONE, ONE]]);
  const after = (g: Edge): Edge => kept.get(g) ?? ZERO;
  for (const g of all.filter((own) => bdd.level(own) < bdd.level(all[nodes])).reverse())
    kept.set(g, bdd.branch(bdd.topVariable(g), after(bdd.low(g)), after(bdd.high(g))));
  return after(f);
}

/** The values on one path to 1, which prefers 0. `f` must not be `ZERO`. */
export function somePath(bdd: Bdd, f: Edge): Map<number, number> {
  const values = new Map<number, number>();
  while (f > ONE) {
    const value = Number(bdd.low(f) === ZERO);
    values.set(bdd.topVariable(f), value);
    f = value ? bdd.high(f) : bdd.low(f);
  }
  return values;
}

export function holdsAt(bdd: Bdd, f: Edge, valueOf: (variable: number) => number): boolean {
  while (f > ONE) f = valueOf(bdd.topVariable(f)) ? bdd.high(f) : bdd.low(f);
  return f === ONE;
}

/** That the variables, the lowest bit first, spell a number. */
export function spells(bdd: Bdd, variables: readonly number[], value: bigint): Edge {
  return variables.reduceRight(
    (all, variable, bit) => bdd.and(all, bdd.variable(variable) ^ Number(~(value >> BigInt(bit)) & 1n)),
    ONE,
  );
}

function rebuilt(
  bdd: Bdd,
  f: Edge,
  bound: ReadonlySet<number>,
  join: (low: Edge, high: Edge, variable: number) => Edge,
): Edge {
  const deepest = Math.max(-1, ...Array.from(bound, (variable) => bdd.table.levelOf[variable]));
  const known = new Map<Edge, Edge>();
  const visit = (g: Edge): Edge => {
    let result = bdd.level(g) > deepest ? g : known.get(g);
    if (result === undefined) {
      const [variable, low, high] = [bdd.topVariable(g), visit(bdd.low(g)), visit(bdd.high(g))];
      known.set(g, (result = bound.has(variable) ? join(low, high, variable) : bdd.branch(variable, low, high)));
      bdd.steps++;
    }
    return result;
  };
  return visit(f);
}
