/** A tester's edge placement accuracy is three standard deviations. */
const SIGMAS = 3;
/** Below it the series is used, and from it on the continued fraction. Both are exact to rounding with `TERMS`. */
const CROSSOVER = 1.5;
const TERMS = 120;
/** Beyond it, erfc is less than any double. */
const FARTHEST = 28;
const HALVINGS = 100;

/** Times are in picoseconds. */
export interface Edges {
  /** Between the edge of the receive clock and that of the core clock, as simulated. */
  readonly distance: number;
  readonly rxAccuracy: number;
  readonly coreAccuracy: number;
}

/** The probability that the two edges come in the other order. */
export function swapProbability({ distance, rxAccuracy, coreAccuracy }: Edges): number {
  return erfc((SIGMAS * distance) / (Math.SQRT2 * Math.hypot(rxAccuracy, coreAccuracy))) / 2;
}

/** The probability that at least one of so many independent pairs swaps. */
export function runProbability(swap: number, packets: number): number {
  return -Math.expm1(packets * Math.log1p(-swap));
}

/**
 * What both accuracies may be multiplied by at most, if a share `target` of the runs is to have no swap.
 * The target must be above 2^-packets, which the worst tester reaches, and below 1.
 */
export function accuracyScale({ distance, rxAccuracy, coreAccuracy }: Edges, packets: number, target: number): number {
  const swap = -Math.expm1(Math.log(target) / packets);
  let [low, high] = [0, FARTHEST];
  for (let step = 0; step < HALVINGS; step++) {
    const middle = (low + high) / 2;
    if (erfc(middle) > 2 * swap) low = middle;
    else high = middle;
  }
  return (SIGMAS * distance) / (Math.SQRT2 * high * Math.hypot(rxAccuracy, coreAccuracy));
}

/** For x of 0 or more. Its relative error stays small in the tail, where 1 - erf(x) is all rounding. */
export function erfc(x: number): number {
  const scale = Math.exp(-x * x) / Math.sqrt(Math.PI);
  let inner = x;
  if (x < CROSSOVER) {
    for (let term = TERMS; term > 0; term--) inner = x + (inner * 2 * x * x) / (2 * term + 1);
    return 1 - 2 * scale * inner;
  }
  for (let term = TERMS; term > 0; term--) inner = x + term / 2 / inner;
  return scale / inner;
}
