import type { Bdd } from './bdd.ts';
import { type Edge, ONE, ZERO } from './nodes.ts';

/** A product of literals. Each is twice a variable, plus 1 for its complement. */
export type Cube = readonly number[];

export interface Cover {
  readonly cubes: readonly Cube[];
  /** Their sum. */
  readonly edge: Edge;
}

const EMPTY: Cover = { cubes: [], edge: ZERO };
const FULL: Cover = { cubes: [[]], edge: ONE };

/**
 * Minato and Morreale's irredundant sum of products: it covers `lower`, and each cube is as large as `upper` allows.
 * `lower` must never be above `upper`. Gives nothing if it takes more than `maxCubes`.
 */
export function irredundantCover(bdd: Bdd, lower: Edge, upper: Edge, maxCubes: number): Cover | undefined {
  const between = (least: Edge, most: Edge, room: number): Cover | undefined => {
    if (least === ZERO) return EMPTY;
    if (room === 0) return undefined;
    if (most === ONE) return FULL;
    const top = bdd.topVariable(bdd.level(least) < bdd.level(most) ? least : most);
    const [least0, least1] = [bdd.low(least, top), bdd.high(least, top)];
    const [most0, most1] = [bdd.low(most, top), bdd.high(most, top)];
    const low = between(bdd.and(least0, most1 ^ 1), most0, room);
    const high = low && between(bdd.and(least1, most0 ^ 1), most1, room - low.cubes.length);
    if (!low || !high) return undefined;
    const left = bdd.or(bdd.and(least0, low.edge ^ 1), bdd.and(least1, high.edge ^ 1));
    const both =
      left === ZERO ? EMPTY : between(left, bdd.and(most0, most1), room - low.cubes.length - high.cubes.length);
    if (!both) return undefined;
    const withLiteral = ({ cubes }: Cover, literal: number): Cube[] => cubes.map((cube) => [literal, ...cube]);
    return {
      cubes: withLiteral(low, 2 * top + 1).concat(withLiteral(high, 2 * top), both.cubes),
      edge: bdd.branch(top, bdd.or(low.edge, both.edge), bdd.or(high.edge, both.edge)),
    };
  };
  return between(lower, upper, maxCubes);
}
