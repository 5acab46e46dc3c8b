import { GraphBuilder } from '../../netlist/builder.ts';
import { Kind } from '../../netlist/kind.ts';
import type { Graph } from '../../netlist/netlist.ts';
import { Aig, FALSE, TRUE } from '../aig/aig.ts';
import { type Bdd, withinLimit } from './bdd.ts';
import { fold } from './count.ts';
import { type Cube, irredundantCover } from './cover.ts';
import type { Edge } from './nodes.ts';

/** A cover is hardly ever the smaller form beyond this many cubes, or this many for each node. */
const MAX_CUBES = 400;
const MAX_CUBES_PER_NODE = 2;

/** A way to compute a function: adds it to an and-inverter graph, in which `inputOf` gives a variable's literal. */
export type Form = (aig: Aig, inputOf: (variable: number) => number) => number;

export interface SizedForm {
  readonly form: Form;
  /** The two-input ANDs that it takes by itself. */
  readonly ands: number;
}

/** One multiplexer for each node. It is good for as long as the edge is. */
export function multiplexerForm(bdd: Bdd, f: Edge): Form {
  return (aig, inputOf) =>
    fold(bdd, f, [FALSE, TRUE], (low, high, variable) => {
      const select = inputOf(variable);
      if (high === TRUE) return aig.or(select, low);
      if (low === TRUE) return aig.or(select ^ 1, high);
      return low === (high ^ 1) ? aig.xor(select, low) : aig.mux(select, high, low);
    });
}

/** A sum of products, with the commonest literal factored out again and again. */
export function coverForm(cover: readonly Cube[]): Form {
  return (aig, inputOf) => {
    const factored = (cubes: readonly Cube[]): number => {
      if (cubes.some((cube) => cube.length === 0)) return TRUE;
      let total = FALSE;
      for (let rest = cubes; rest.length > 0;) {
        const literal = commonestLiteral(rest);
        const quotient = rest
          .filter((cube) => cube.includes(literal))
          .map((cube) => cube.filter((own) => own !== literal));
        total = aig.or(total, aig.and(inputOf(literal >> 1) ^ (literal & 1), factored(quotient)));
        rest = rest.filter((cube) => !cube.includes(literal));
      }
      return total;
    };
    return factored(cover);
  };
}

function commonestLiteral(cubes: readonly Cube[]): number {
  if (cubes.length === 1) return cubes[0][0];
  const counts = new Map<number, number>();
  let [best, most] = [0, 0];
  for (const cube of cubes) {
    for (const literal of cube) {
      const count = (counts.get(literal) ?? 0) + 1;
      counts.set(literal, count);
      if (count > most) [best, most] = [literal, count];
    }
  }
  return best;
}

export function complementForm(form: Form): Form {
  return (aig, inputOf) => form(aig, inputOf) ^ 1;
}

export function sized(form: Form): SizedForm {
  const aig = new Aig();
  const inputs: (number | undefined)[] = [];
  const root = form(aig, (variable) => (inputs[variable] ??= aig.input()));
  return { form, ands: aig.cone([root]).filter((node) => aig.isAnd(node)).length };
}

/** The smallest of the multiplexers, a cover of `f`, a cover of its complement, and the `known` forms. */
export function smallestForm(bdd: Bdd, f: Edge, known: readonly Form[] = []): SizedForm {
  const maxCubes = Math.min(MAX_CUBES, MAX_CUBES_PER_NODE * bdd.subfunctions([f]).length);
  const covers = [0, 1].flatMap((phase) => {
    const cover = withinLimit(() => irredundantCover(bdd, f ^ phase, f ^ phase, maxCubes));
    if (!cover) return [];
    return phase ? complementForm(coverForm(cover.cubes)) : coverForm(cover.cubes);
  });
  return [...known, ...covers, multiplexerForm(bdd, f)].map(sized).reduce((a, b) => (b.ands < a.ands ? b : a));
}

/** ANDs and inverters, with an input for each variable and an output for each form. */
export function graphOfForms(variables: number, forms: readonly Form[]): Graph {
  const aig = new Aig();
  const literals = Array.from({ length: variables }, () => aig.input());
  const roots = forms.map((form) => form(aig, (variable) => literals[variable]));
  const builder = new GraphBuilder();
  const inputs = literals.map(() => builder.add(Kind.Input));
  const nodes = new Map(literals.map((literal, variable) => [literal, inputs[variable]]));
  const nodeOf = (literal: number): number => {
    const node =
      nodes.get(literal) ??
      (literal > TRUE
        ? builder.add(Kind.Not, [nodes.get(literal ^ 1) as number])
        : builder.add(literal === TRUE ? Kind.Const1 : Kind.Const0));
    nodes.set(literal, node);
    return node;
  };
  for (const and of aig.cone(roots))
    if (aig.isAnd(and)) nodes.set(2 * and, builder.add(Kind.And, [nodeOf(aig.left[and]), nodeOf(aig.right[and])]));
  const outputs = roots.map(nodeOf);
  return builder.graph(inputs, outputs);
}
