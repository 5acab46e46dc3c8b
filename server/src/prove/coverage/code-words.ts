import { withinLimit } from '../../engines/bdd/bdd.ts';
import { MAX_VARIABLES, ZERO } from '../../engines/bdd/nodes.ts';
import { inOrder } from '../../engines/bdd/paced.ts';
import { edgeOf, functionsOf } from '../../engines/xor-graph/evaluate.ts';
import { Op, type XorGraph } from '../../engines/xor-graph/xor-graph.ts';

const MOST_STEPS = 50_000;

/**
 * Solves the XOR equations that `isLegal` implies, such as that a syndrome is 0. It gives some variables in terms of the
 * others, so that code words are made, rather than picked out of all words.
 */
export function solveCodeWords(logic: XorGraph, isLegal: number): Map<number, number> {
  const isVariable = (node: number): boolean => logic.op[node] === Op.Variable;
  const isLinear = (node: number): boolean =>
    logic.op[node] === Op.Xor && logic.pins[node].every((pin) => isVariable(pin >> 1));
  const cone = logic.cone([isLegal]);
  // What follows with the XORs as free variables follows all the more as they are.
  const leaves = cone.filter((node) => isVariable(node) || isLinear(node));
  const solved = new Map<number, number>();
  if (leaves.length > MAX_VARIABLES) return solved;
  const bdd = inOrder(leaves.length, MOST_STEPS, MOST_STEPS);
  const edges = new Map(leaves.map((node, level) => [node, bdd.variable(level)]));
  const zeros = withinLimit(() => {
    const legal = edgeOf(
      functionsOf(bdd, logic, cone, (node) => edges.get(node)),
      isLegal,
    );
    return [...edges].flatMap(([node, edge]) =>
      legal === ZERO ? [] : [0, 1].flatMap((sign) => (bdd.and(legal, edge ^ sign) === ZERO ? [2 * node + sign] : [])),
    );
  });

  const termsOf = (literal: number): number[] => logic.cone([literal]).filter(isVariable);
  const uses = new Map<number, number>();
  for (const node of (zeros ?? []).flatMap(termsOf)) uses.set(node, 1 + (uses.get(node) ?? 0));
  for (const equation of zeros ?? []) {
    const zero = logic.substitute([equation], solved)(equation);
    // A check bit is in the fewest equations, and solving for it leaves the data as they are.
    const node = termsOf(zero)
      .sort((a, b) => (uses.get(a) as number) - (uses.get(b) as number))
      .at(0);
    if (node === undefined) continue;
    const value = logic.xor([zero, 2 * node]);
    if (termsOf(value).includes(node)) continue;
    const moved = logic.substitute([...solved.values()], new Map([[node, value]]));
    for (const [other, literal] of solved) solved.set(other, moved(literal));
    solved.set(node, value);
  }
  return solved;
}
