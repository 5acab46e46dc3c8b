import type { Cube } from './partial.ts';

/** Cubes that share no vector, so that their probabilities add up. It gathers what diagrams of any order have shown. */
export class CubeCover {
  readonly cubes: Cube[] = [];
  /** The work so far, in comparisons of cubes. */
  steps = 0;

  constructor(private readonly mostCubes: number) {}

  /** Adds the part of a cube that is not covered yet, as far as there is room. */
  add(cube: Cube): void {
    const room = this.mostCubes - this.cubes.length;
    let pieces = room > 0 ? [cube] : [];
    for (const listed of this.cubes) {
      this.steps += pieces.length;
      pieces = pieces.flatMap((piece) => without(piece, listed)).slice(0, room);
    }
    this.cubes.push(...pieces);
  }

  probability(chances: readonly number[]): number {
    const chanceOf = (cube: Cube): number =>
      [...cube].reduce(
        (product, [variable, value]) => product * (value ? chances[variable] : 1 - chances[variable]),
        1,
      );
    return this.cubes.reduce((total, cube) => total + chanceOf(cube), 0);
  }
}

/** Disjoint cubes, largest first. */
function without(cube: Cube, other: Cube): Cube[] {
  for (const [variable, value] of other) if (cube.get(variable) === 1 - value) return [cube];
  const rest = new Map(cube);
  return [...other].flatMap(([variable, value]) => {
    if (cube.has(variable)) return [];
    const piece = new Map(rest).set(variable, 1 - value);
    rest.set(variable, value);
    return [piece];
  });
}
