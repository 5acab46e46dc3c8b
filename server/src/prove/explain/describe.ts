import { type Bdd, withinLimit } from '../../engines/bdd/bdd.ts';
import { nodeCount, probability } from '../../engines/bdd/count.ts';
import { type Cube, irredundantCover } from '../../engines/bdd/cover.ts';
import { type Edge, ONE, ZERO } from '../../engines/bdd/nodes.ts';
import { exists, somePath, supportOf } from '../../engines/bdd/quantify.ts';
import { shortPathSubset } from '../../engines/bdd/subset.ts';
import { type Abstraction, withPairTests, withValueTests } from './comparisons.ts';
import { compared, constant, type Expression, factored, joined, negated, shortest, textOf } from './expression.ts';
import { FIRST_SPARE } from './trajectory.ts';
import type { Slice, Vocabulary } from './vocabulary.ts';

const MOST_CHARACTERS = 240;
const MOST_CUBES = 40;
const MOST_PLAIN_NODES = 200;
const MOST_RANKED = 24;
const KEPT_WORDS = [8, 5, 3, 2, 1];
const SUFFICIENT_CUBES = 4;
const SUFFICIENT_CHARACTERS = 120;
/** Fewer bits of a word are written one by one. */
const LEAST_SLICE = 3;

export interface Description {
  readonly expression: Expression;
  /** The cycle in which it is read. */
  readonly cycle: number;
  /** What it means: the function, or only a part of it if the whole has no short form. */
  readonly edge: Edge;
}

/** A short expression that is equal to `f` within `care`, or else one that implies it. */
export function describe(bdd: Bdd, vocabulary: Vocabulary, f: Edge, care: Edge): Description {
  const whole = inFull(bdd, vocabulary, f, care, MOST_CHARACTERS);
  if (whole) return whole;
  const support = supportOf(bdd, f);
  const cycle = vocabulary.latestCycle(support);
  const plain = abstractionOf(bdd, f, care);
  const cubes = largestCubes(bdd, plain);
  const sum = (): Expression => factored(cubes.map((cube) => termsOf(cube, plain, vocabulary, cycle)));
  while (textOf(sum()).length > (cubes.length > 1 ? SUFFICIENT_CHARACTERS : MOST_CHARACTERS)) cubes.pop();
  const byCubes = {
    expression: sum(),
    cycle,
    edge: cubes.reduce((any, cube) => bdd.or(any, productOf(bdd, cube)), ZERO),
  };

  // Or else by the few words that matter most, whatever the others are.
  const slices = vocabulary.slices(support, cycle).filter(({ isRow }) => !isRow);
  const regardlessOf = (some: readonly Slice[]): Edge =>
    exists(
      bdd,
      f ^ 1,
      some.flatMap(({ variables }) => variables),
    ) ^ 1;
  const shareOf = (edge: Edge): number => probability(bdd, bdd.and(edge, care));
  const ranked = slices
    .sort((a, b) => Math.min(...a.variables) - Math.min(...b.variables))
    .map((slice, at) => ({ slice, left: at < MOST_RANKED ? shareOf(regardlessOf([slice])) : 1 }))
    .sort((a, b) => a.left - b.left)
    .map(({ slice }) => slice);
  for (const kept of KEPT_WORDS) {
    const part = regardlessOf(ranked.slice(kept));
    if (shareOf(part) <= shareOf(byCubes.edge)) break;
    const byWords = part === f ? undefined : inFull(bdd, vocabulary, part, care, SUFFICIENT_CHARACTERS);
    if (byWords) return byWords;
  }
  return byCubes;
}

function abstractionOf(bdd: Bdd, f: Edge, care: Edge): Abstraction {
  return { on: bdd.and(f, care), off: bdd.and(f ^ 1, care), atoms: [] };
}

function inFull(bdd: Bdd, vocabulary: Vocabulary, f: Edge, care: Edge, characters: number): Description | undefined {
  const plain = abstractionOf(bdd, f, care);
  if (plain.on === ZERO || plain.off === ZERO)
    return { expression: joined(plain.on === ZERO ? '||' : '&&', []), cycle: 0, edge: f };
  const support = supportOf(bdd, plain.on, plain.off);
  const cycle = vocabulary.latestCycle(support);
  const slices = vocabulary.slices(support, cycle);
  if (slices.reduce((total, { phrase }) => total + textOf({ yes: phrase, no: [] }).length + 4, 0) > characters)
    return undefined;
  const paired = withPairTests(bdd, plain, slices);
  const rest = new Set(supportOf(bdd, paired.on, paired.off));
  const unpaired = slices.filter(({ variables }) => rest.has(variables[0]));
  // Bit by bit, a comparison of wide words has no short cover, and it takes long to find that out.
  const isPlainWorthIt = paired === plain || nodeCount(bdd, f) <= MOST_PLAIN_NODES;
  const forms = new Set(isPlainWorthIt ? [withValueTests(bdd, plain, slices), plain] : []);
  if (paired !== plain) forms.add(withValueTests(bdd, paired, unpaired)).add(paired);

  const cover = (on: Edge, off: Edge, form: Abstraction): Expression | undefined => {
    const cubes = withinLimit(() => irredundantCover(bdd, on, off ^ 1, MOST_CUBES))?.cubes;
    return cubes && factored(cubes.map((cube) => termsOf(cube, form, vocabulary, cycle)));
  };
  const expression = shortest(
    [...forms].flatMap((form) => {
      const complement = cover(form.off, form.on, form);
      return [cover(form.on, form.off, form), complement && negated(complement)];
    }),
  );
  return expression && textOf(expression).length <= characters ? { expression, cycle, edge: f } : undefined;
}

function productOf(bdd: Bdd, cube: Cube): Edge {
  return cube.reduceRight((all, literal) => bdd.and(all, bdd.variable(literal >> 1) ^ (literal & 1)), ONE);
}

/** Shortest paths, each without the literals that it can spare. */
function largestCubes(bdd: Bdd, { on, off }: Abstraction): Cube[] {
  const cubes: Cube[] = [];
  for (let rest = on; rest !== ZERO && cubes.length < SUFFICIENT_CUBES;) {
    const path = somePath(bdd, shortPathSubset(bdd, rest, 1));
    let cube = Array.from(path, ([variable, value]) => 2 * variable + 1 - value);
    for (const literal of cube) {
      const wider = cube.filter((other) => other !== literal);
      if (bdd.and(productOf(bdd, wider), off) === ZERO) cube = wider;
    }
    cubes.push(cube);
    rest = bdd.and(rest, productOf(bdd, cube) ^ 1);
  }
  return cubes.sort((a, b) => a.length - b.length);
}

function termsOf(cube: Cube, { atoms }: Abstraction, vocabulary: Vocabulary, cycle: number): Expression[] {
  const isLow = new Map(cube.map((literal) => [literal >> 1, literal & 1]));
  const signed = (expression: Expression, variable: number): Expression =>
    isLow.get(variable) ? negated(expression) : expression;
  const all = [...isLow.keys()];
  const own = all.filter((variable) => variable < FIRST_SPARE);
  const bits = vocabulary.slices(own, cycle).flatMap(({ variables, phrase, isWhole }) => {
    if (variables.length >= (isWhole ? 2 : LEAST_SLICE)) {
      const value = variables.reduceRight((upper, variable) => 2n * upper + (isLow.get(variable) ? 0n : 1n), 0n);
      return [compared(phrase, '==', constant(value, variables.length))];
    }
    return variables.toReversed().map((variable) => {
      const [bit] = vocabulary.slices([variable], cycle);
      return signed({ yes: bit.phrase, no: ['!', ...bit.phrase] }, variable);
    });
  });
  const tests = all.slice(own.length).map((variable) => signed(atoms[variable - FIRST_SPARE].expression, variable));
  return [...bits, ...tests];
}
