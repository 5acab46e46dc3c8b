import type { Bdd } from '../../engines/bdd/bdd.ts';
import { probability } from '../../engines/bdd/count.ts';
import { type Edge, MAX_VARIABLES, ONE, ZERO } from '../../engines/bdd/nodes.ts';
import { exists, restricted, somePath, spells, supportOf } from '../../engines/bdd/quantify.ts';
import { compared, constant, type Expression, joined, negated, shortest } from './expression.ts';
import { FIRST_SPARE } from './trajectory.ts';
import type { Slice } from './vocabulary.ts';

const MOST_SLICES = 16;
/** A comparison of two words doubles in size with each pair of bits that lies across one level. */
const MOST_CROSSING = 12;
const MOST_CLASSES = 8;
const MOST_VALUES = 3;

/** A spare variable that stands for a test of whole words. */
export interface Atom {
  readonly expression: Expression;
  readonly edge: Edge;
}

/** A function that is 1 on `on`, 0 on `off`, and free elsewhere. Atom n is the variable `FIRST_SPARE + n`. */
export interface Abstraction {
  readonly on: Edge;
  readonly off: Edge;
  readonly atoms: readonly Atom[];
}

/** Replaces each word that matters only through a comparison with another. */
export function withPairTests(bdd: Bdd, start: Abstraction, slices: readonly Slice[]): Abstraction {
  let now = start;
  let left = slices.length > MOST_SLICES ? slices.filter(({ variables }) => variables.length > 1) : slices;
  if (left.length > MOST_SLICES) return now;
  const pairs = left.flatMap((a) => left.flatMap((b) => (a === b || a.isRow ? [] : [[a, b]])));
  for (const [a, b] of pairs.sort((p, q) => Number(q[1].isRow) - Number(p[1].isRow))) {
    const [width, other] = [a.variables.length, b.variables.length];
    const isAlike = width === other || (b.isRow && width > other);
    if (!left.includes(a) || !left.includes(b) || !isAlike || crossing(a, b) > MOST_CROSSING) continue;
    for (const operator of width > 1 ? (['==', '<', '>'] as const) : (['=='] as const)) {
      const edge = comparison(bdd, a, operator, b);
      const one = standingIn(bdd, now, [{ expression: compared(a.phrase, operator, b.phrase), edge }], a);
      const both = one && apart(bdd, { ...one, ...without(bdd, one, b) });
      const next = both ?? (operator === '==' && (width > 1 || b.isRow) ? one : undefined);
      if (!next) continue;
      now = next;
      left = left.filter((slice) => slice !== a && (slice !== b || !both));
      break;
    }
  }
  return now;
}

/** Replaces each word whose values fall into a few classes that are easily said. */
export function withValueTests(bdd: Bdd, start: Abstraction, slices: readonly Slice[]): Abstraction {
  return slices.reduce((now, slice) => {
    const classes = slice.variables.length > 1 && classesOf(bdd, now, slice);
    if (!classes) return now;
    const free = classes.reduce((rest, edge) => bdd.and(rest, edge ^ 1), ONE);
    const tests = classes.map((edge) => ({ edge, expression: valueTest(bdd, slice, edge, free) }));
    // One class is what is left when no test holds.
    const cost = ({ edge, expression }: (typeof tests)[number]): number => (expression ? probability(bdd, edge) : 2);
    const atoms = tests.sort((a, b) => cost(a) - cost(b)).slice(0, -1);
    const isSaid = (test: (typeof tests)[number]): test is Atom => test.expression !== undefined;
    return (atoms.every(isSaid) && standingIn(bdd, now, atoms, slice)) || now;
  }, start);
}

/** The same function without the slice, if the atoms, of which one holds at most, say all that matters of it. */
function standingIn(bdd: Bdd, now: Abstraction, added: readonly Atom[], slice: Slice): Abstraction | undefined {
  const first = FIRST_SPARE + now.atoms.length;
  if (first + added.length > MAX_VARIABLES) return undefined;
  const tied = added.reduce((all, { edge }, at) => bdd.and(all, bdd.xor(edge, bdd.variable(first + at)) ^ 1), ONE);
  const both = { on: bdd.and(now.on, tied), off: bdd.and(now.off, tied) };
  return apart(bdd, { ...without(bdd, both, slice), atoms: [...now.atoms, ...added] });
}

function without(bdd: Bdd, { on, off }: Omit<Abstraction, 'atoms'>, { variables }: Slice): Omit<Abstraction, 'atoms'> {
  return { on: exists(bdd, on, variables), off: exists(bdd, off, variables) };
}

function apart(bdd: Bdd, abstraction: Abstraction): Abstraction | undefined {
  return bdd.and(abstraction.on, abstraction.off) === ZERO ? abstraction : undefined;
}

function crossing({ variables: a }: Slice, { variables: b }: Slice): number {
  const spans = b.map((own, bit) => [Math.min(own, a[bit]), Math.max(own, a[bit])]);
  return Math.max(...spans.map(([level]) => spans.filter(([top, bottom]) => top <= level && level < bottom).length));
}

function comparison(bdd: Bdd, a: Slice, operator: '==' | '<' | '>', b: Slice): Edge {
  return a.variables.reduce(
    (lower, variable, bit) => {
      const [left, right] = [bdd.variable(variable), bit < b.variables.length ? bdd.variable(b.variables[bit]) : ZERO];
      return bdd.mux(bdd.xor(left, right), operator === '==' ? ZERO : operator === '<' ? right : left, lower);
    },
    operator === '==' ? ONE : ZERO,
  );
}

/** The sets of a slice's values that the function does not tell apart, without those that never occur. */
function classesOf(bdd: Bdd, { on, off }: Abstraction, { variables }: Slice): Edge[] | undefined {
  const others = supportOf(bdd, on, off).filter((variable) => !variables.includes(variable));
  const classes: Edge[] = [];
  for (let rest = exists(bdd, bdd.or(on, off), others); rest !== ZERO;) {
    if (classes.length === MOST_CLASSES) return undefined;
    const path = somePath(bdd, rest);
    const values = new Map(variables.map((variable) => [variable, path.get(variable) ?? 0]));
    const [differsOn, differsOff] = [on, off].map((f) => bdd.xor(f, restricted(bdd, f, values)));
    const unlike = exists(bdd, bdd.or(differsOn, differsOff), others);
    classes.push(unlike ^ 1);
    rest = bdd.and(rest, unlike);
  }
  return classes;
}

/** A short test that holds for the values in `set`, and for no others but those that are `free`. */
function valueTest(bdd: Bdd, { variables, phrase }: Slice, set: Edge, free: Edge): Expression | undefined {
  const width = variables.length;
  const outside = bdd.or(set, free) ^ 1;
  const extreme = (f: Edge, wanted: 0 | 1): bigint =>
    variables.toReversed().reduce((value, variable) => {
      const bit = bdd.and(f, bdd.variable(variable) ^ wanted ^ 1) === ZERO ? wanted ^ 1 : wanted;
      f = bdd.and(f, bdd.variable(variable) ^ bit ^ 1);
      return 2n * value + BigInt(bit);
    }, 0n);
  const beyond = (limit: bigint, side: 0 | 1): Edge =>
    variables.reduce((lower, variable, bit) => {
      const own = Number((limit >> BigInt(bit)) & 1n);
      return bdd.mux(bdd.variable(variable) ^ own, own === side ? ZERO : ONE, lower);
    }, ZERO);
  const tests: Expression[] = [];
  const values: bigint[] = [];
  let rest = set;
  for (; rest !== ZERO && values.length < MOST_VALUES;) {
    values.push(extreme(rest, 0));
    rest = bdd.and(rest, spells(bdd, variables, values[values.length - 1]) ^ 1);
  }
  const isOneOf = values.map((value) => compared(phrase, '==', constant(value, width)));
  if (rest === ZERO && values.length === 1) return isOneOf[0];
  if (rest === ZERO) tests.push(joined('||', isOneOf));

  const [least, most] = [values[0], extreme(set, 1)];
  const [below, above] = [beyond(least, 0), beyond(most, 1)];
  if (bdd.and(outside, bdd.or(below, above) ^ 1) === ZERO) {
    const bounds = [
      bdd.and(outside, below) === ZERO ? [] : [compared(phrase, '<', constant(least, width))],
      bdd.and(outside, above) === ZERO ? [] : [compared(phrase, '>', constant(most, width))],
    ];
    tests.push(joined('&&', bounds.flat().map(negated)));
  }
  const odd = variables.reduce((parity, variable) => bdd.xor(parity, bdd.variable(variable)), ZERO);
  const isOdd = { yes: ['^', ...phrase], no: ['~^', ...phrase] };
  if (set >> 1 === odd >> 1) tests.push(set === odd ? isOdd : negated(isOdd));
  return shortest(tests);
}
