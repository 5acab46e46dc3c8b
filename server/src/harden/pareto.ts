/** The points that no smaller one beats, smallest first. */
export function paretoFront<Point>(
  points: readonly Point[],
  areaOf: (point: Point) => number,
  costOf: (point: Point) => number,
): Point[] {
  const front: Point[] = [];
  for (const point of points.toSorted((a, b) => areaOf(a) - areaOf(b) || costOf(a) - costOf(b)))
    if (front.length === 0 || costOf(point) < costOf(front[front.length - 1])) front.push(point);
  return front;
}
