import type { Aig } from '../../engines/aig/aig.ts';
import { adderCuts, type Cut } from './adder-cuts.ts';
import { type Term, weightOf } from './claim.ts';

const STEPS_PER_NODE = 100;
const LEAST_STEPS = 100_000;

interface Monomial {
  /** In falling order. */
  readonly nodes: readonly number[];
  readonly factor: bigint;
}

/**
 * Whether a sum of terms over literals is always a multiple of `modulus`, by algebraic rewriting: from the last gate
 * to the first, each is replaced by its polynomial. What is left has only inputs, each to the first power, and such a
 * polynomial vanishes everywhere only if all its coefficients do. There is no answer if it grows too large on the way.
 */
export function vanishes(aig: Aig, terms: readonly Term[], modulus: bigint): boolean | undefined {
  const cone = aig.cone(terms.flat(2).map(({ bit }) => bit));
  const cuts = adderCuts(aig, cone);
  // Each monomial waits at its last gate. One that has none is at node 0.
  const waiting = new Map<number, Map<string, Monomial>>();
  let stepsLeft = LEAST_STEPS + STEPS_PER_NODE * cone.length;
  const add = ({ nodes, factor }: Monomial): void => {
    stepsLeft--;
    const last = nodes.find((node) => aig.isAnd(node)) ?? 0;
    const monomials = waiting.get(last) ?? new Map<string, Monomial>();
    const key = nodes.join();
    const total = ((monomials.get(key)?.factor ?? 0n) + factor) % modulus;
    if (total === 0n) monomials.delete(key);
    else waiting.set(last, monomials.set(key, { nodes, factor: total }));
  };
  for (const term of terms) expanded(term).forEach(add);
  for (const node of cone.toReversed()) {
    const monomials = waiting.get(node);
    if (!monomials) continue;
    waiting.delete(node);
    const parts = polynomialOf(cuts.get(node) as Cut);
    for (const { nodes, factor } of monomials.values()) {
      const others = { nodes: nodes.filter((other) => other !== node), factor };
      for (const part of parts) add(times(others, part));
      if (stepsLeft < 0) return undefined;
    }
  }
  return (waiting.get(0)?.size ?? 0) === 0;
}

function times(a: Monomial, b: Monomial): Monomial {
  const nodes = [...a.nodes, ...b.nodes.filter((node) => !a.nodes.includes(node))];
  return { nodes: nodes.sort((x, y) => y - x), factor: a.factor * b.factor };
}

function expanded(term: Term): Monomial[] {
  const sums = term.map((sum) =>
    sum.flatMap((summand): Monomial[] => {
      const [node, isInverted, weight] = [summand.bit >> 1, (summand.bit & 1) === 1, weightOf(summand)];
      return [
        ...(isInverted ? [{ nodes: [], factor: weight }] : []),
        ...(node > 0 ? [{ nodes: [node], factor: isInverted ? -weight : weight }] : []),
      ];
    }),
  );
  return sums.reduce((product, sum) => product.flatMap((a) => sum.map((b) => times(a, b))));
}

/** By the Möbius transform of its table. */
function polynomialOf({ leaves, table }: Cut): Monomial[] {
  const factors = Array.from({ length: 1 << leaves.length }, (_, row) => (table >> row) & 1);
  for (let bit = 1; bit < factors.length; bit *= 2)
    for (let row = 0; row < factors.length; row++) if (row & bit) factors[row] -= factors[row ^ bit];
  return factors.flatMap((factor, row) =>
    factor === 0 ? [] : [{ nodes: leaves.filter((_, at) => (row >> at) & 1), factor: BigInt(factor) }],
  );
}
