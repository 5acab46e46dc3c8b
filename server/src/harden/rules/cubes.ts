/** An AND of literals, in ascending order. */
export type Cube = readonly number[];

/** Two sums of cubes multiplied out, without the cubes that contradict themselves or have more than `most` literals. */
export function product(first: readonly Cube[], second: readonly Cube[], most: number): Cube[] {
  const cubes: Cube[] = [];
  for (const a of first) {
    for (const b of second) {
      const cube = merged(a, b, most);
      if (cube) cubes.push(cube);
    }
  }
  return cubes;
}

function merged(a: Cube, b: Cube, most: number): Cube | undefined {
  const cube: number[] = [];
  for (let i = 0, j = 0; i < a.length || j < b.length;) {
    const literal = j === b.length || (i < a.length && a[i] < b[j]) ? a[i++] : b[j++];
    const last = cube.length > 0 ? cube[cube.length - 1] : -1;
    if (literal === (last ^ 1) || (literal !== last && cube.push(literal) > most)) return undefined;
  }
  return cube;
}
