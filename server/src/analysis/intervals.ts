/** A 95 % confidence interval. */
export type Interval = readonly [low: number, high: number];

const Z = 1.959964;
/** Student's t at 97.5 %, for 1, 2, ... degrees of freedom. */
const T = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228];

/** Wilson's score interval, which stays honest at no hits and at all hits. */
export function proportionInterval(hits: number, trials: number): Interval {
  const centre = (hits + Z ** 2 / 2) / (trials + Z ** 2);
  const half = (Z * Math.sqrt((hits * (trials - hits)) / trials + Z ** 2 / 4)) / (trials + Z ** 2);
  return [hits === 0 ? 0 : centre - half, hits === trials ? 1 : centre + half];
}

/** Half the 95 % interval of a number of hits, by the normal approximation. */
export function countMargin(hits: number, trials: number): number {
  return Z * Math.sqrt((hits * (trials - hits)) / trials);
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** For the ratio of two sums, from their parts in two or more independent batches. */
export function ratioInterval(numerators: readonly number[], denominators: readonly number[]): Interval {
  const batches = numerators.length;
  const ratio = sum(numerators) / sum(denominators);
  const squares = sum(numerators.map((numerator, batch) => (numerator - ratio * denominators[batch]) ** 2));
  const t = T.at(batches - 2) ?? Z + 2.7 / (batches - 1);
  const half = (t * Math.sqrt((squares * batches) / (batches - 1))) / sum(denominators);
  return [Math.max(0, ratio - half), ratio + half];
}
