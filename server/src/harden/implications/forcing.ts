import type { Evidence } from '../../analysis/rules/evidence.ts';
import { earlier, type Rule } from '../../analysis/rules/rule.ts';
import { controllingValue, inverts, isConstant, isGate, isXor, Kind } from '../../netlist/kind.ts';
import { faninsOf, type Graph, kindOf } from '../../netlist/netlist.ts';
import { type Cube, product } from '../rules/cubes.ts';
import type { Reach } from '../rules/reach.ts';

/** A gate with more pins may have them all as causes. */
const MOST_CAUSES = 4;
const CUBES_KEPT = 6;
const CUBES_TRIED = 40;

/**
 * Rules that the structure makes true: a few nets, and a net further on whose value they force. From the inputs on, each
 * literal keeps the cubes that would catch most of the open escapes, and those of its readers are made from them.
 */
export function forcedRules(evidence: Evidence, reach: Reach): Rule[] {
  const { graph } = evidence;
  const rules: Rule[] = [];
  const sweep = (taps: readonly number[], ofState: (literal: number) => Cube[]): Cube[][] => {
    const isTap = new Set(taps);
    const forcing: Cube[][] = [];
    for (let literal = 0; literal < 2 * graph.size; literal++) {
      const cubes = isGate(kindOf(graph, literal >> 1)) ? throughGate(graph, literal, forcing) : ofState(literal);
      const gainWith = evidence.gainsWith(literal ^ 1);
      const best = cubes
        .map((cube) => ({ cube, value: gainWith(cube) / (cube.length + 2) }))
        .sort((a, b) => b.value - a.value)
        .slice(0, CUBES_KEPT);
      forcing[literal] = best.map(({ cube }) => cube);
      if (!isTap.has(literal >> 1)) continue;
      forcing[literal].push([literal]);
      for (const { cube, value } of best) if (value > 0) rules.push([...cube, literal ^ 1]);
    }
    return forcing;
  };
  const withinCycle = sweep(reach.nets, () => []);
  if (reach.frames === 1) return rules;
  const nextOf = new Map(graph.flipFlops.map(({ node, next }) => [node, next]));
  const isTimed = new Set(reach.acrossCycles);
  sweep(reach.acrossCycles, (literal) => {
    const next = nextOf.get(literal >> 1);
    if (next === undefined || !isTimed.has(literal >> 1)) return [];
    return withinCycle[2 * next + (literal & 1)]
      .filter((cube) => cube.length > 0 && cube.every((cause) => isTimed.has(cause >> 1)))
      .map((cube) => cube.map((cause) => earlier(graph, cause)));
  });
  return rules;
}

/** The shortest cubes that make a literal of a gate true, from those of its pins. */
function throughGate(graph: Graph, literal: number, forcing: readonly Cube[][]): Cube[] {
  const kind = kindOf(graph, literal >> 1);
  const pins = Array.from(faninsOf(graph, literal >> 1));
  const value = (literal & 1) ^ 1 ^ Number(inverts(kind));
  const at = (pin: number, wanted: number): Cube[] => forcing[2 * pin + 1 - wanted];
  const shortest = (cubes: readonly Cube[]): Cube[] =>
    [...new Map(cubes.map((cube) => [cube.join(), cube])).values()]
      .sort((a, b) => a.length - b.length)
      .slice(0, CUBES_TRIED);
  const both = (a: readonly Cube[], b: readonly Cube[]): Cube[] => product(a, b, Math.max(MOST_CAUSES, pins.length));
  if (isConstant(kind)) return value === Number(kind === Kind.Const1) ? [[]] : [];
  if (kind === Kind.Mux) {
    const [select, one, zero] = pins;
    const [whenOne, whenZero] = [at(one, value), at(zero, value)];
    return shortest([...both(at(select, 1), whenOne), ...both(at(select, 0), whenZero), ...both(whenOne, whenZero)]);
  }
  if (isXor(kind)) {
    const byParity = pins.reduce<Cube[][]>(
      (sums, pin) => [0, 1].map((sum) => shortest([0, 1].flatMap((bit) => both(sums[sum ^ bit], at(pin, bit))))),
      [[[]], []],
    );
    return byParity[value];
  }
  if (value === controllingValue(kind)) return shortest(pins.flatMap((pin) => at(pin, value)));
  return pins.map((pin) => at(pin, value)).reduce((cubes, more) => shortest(both(cubes, more)));
}
