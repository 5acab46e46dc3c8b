import type { Failures } from '../../analysis/failures.ts';
import type { Dice } from '../../engines/random.ts';
import { ALWAYS, type Row, type Signatures } from '../../engines/signatures.ts';
import { GraphBuilder } from '../../netlist/builder.ts';
import { Kind } from '../../netlist/kind.ts';
import { literalOf } from '../../prove/detection/watch.ts';
import type { Plan } from '../detect/search/plan.ts';
import type { Cube, CubeMaker } from './cubes.ts';

/** Of so many cubes from different errors, the best is taken. */
const TRIES_PER_CUBE = 6;

/** Cubes that flag the columns of `escapes`, the most useful first, for as long as the maker has work left. */
export function coverColumns(
  escapes: Row,
  maker: CubeMaker,
  { rows, failures: { good, bad }, dice }: { rows: Signatures; failures: Failures; dice: Dice },
): Cube[] {
  const span = rows.span(rows.bits);
  const [left, scratch] = [span.copy(rows.take(), escapes), rows.take()];
  const cubes: Cube[] = [];
  while (span.meets(left, ALWAYS) && !maker.isSpent) {
    let best: { cube: Cube; worth: number } | undefined;
    for (let tried = 0; tried < TRIES_PER_CUBE; tried++) {
      const column = rows.someVector(left, rows.bits, dice.word());
      if (column === undefined) break;
      const [right, wrong] = [good, bad].map(
        ({ value }) =>
          (net: number): number =>
            rows.bit(value[net], column),
      );
      const cube = maker.widen(maker.patternOf(right, wrong), left);
      if (!cube) rows.toggle(left, [column]);
      const worth = cube ? span.count(left, maker.holds(scratch, cube)) / (cube.length + 1) : 0;
      if (cube && worth > (best?.worth ?? 0)) best = { cube, worth };
    }
    if (!best) continue;
    cubes.push(best.cube);
    span.and(left, left, maker.holds(scratch, best.cube) ^ 1);
  }
  for (const row of [left, scratch]) rows.release(row);
  return cubes;
}

/** The plan, with an objection more for each cube. */
export function withCubes(plan: Plan, cubes: readonly Cube[]): Plan {
  const builder = GraphBuilder.from(plan.logic);
  const inputs = new Map(plan.taps.map((net, at) => [net, plan.logic.inputs[at]]));
  const nets = new Map(Array.from(inputs, ([net, input]) => [literalOf(net), input]));
  const netOf = (literal: number): number => {
    if (!nets.has(literal))
      nets.set(literal, literal & 1 ? builder.add(Kind.Not, [netOf(literal ^ 1)]) : builder.add(Kind.Input));
    if ((literal & 1) === 0) inputs.set(literal >> 1, nets.get(literal) as number);
    return nets.get(literal) as number;
  };
  const added = cubes.map((cube) =>
    cube.length === 1 ? literalOf(netOf(cube[0])) : literalOf(builder.add(Kind.Nand, cube.map(netOf)), true),
  );
  const logic = builder.graph([...inputs.values()], []);
  return { ...plan, logic, taps: [...inputs.keys()], objections: [...plan.objections, ...added] };
}
