import type { Interval } from '../intervals.ts';

/** More than sums of probabilities can be off by in floating point. */
const ROUNDING = 2 ** -44;

/** For each node, the least that it can be 0, and 1. Both are kept, since 1 less a tiny chance is just 1. */
export interface Bounds {
  readonly least: readonly [zero: Float64Array, one: Float64Array];
  readonly isExact: Uint8Array;
}

export function noBounds(size: number): Bounds {
  return { least: [new Float64Array(size), new Float64Array(size)], isExact: new Uint8Array(size) };
}

/** Bounds never widen. */
export function tighten({ least, isExact }: Bounds, node: number, zero: number, one: number, exact = false): void {
  if (isExact[node]) return;
  isExact[node] = Number(exact);
  least[0][node] = exact ? zero : Math.max(least[0][node], zero);
  least[1][node] = exact ? one : Math.max(least[1][node], one);
}

/** It surely holds the probability that the node has the value. */
export function boundsOf({ least, isExact }: Bounds, node: number, value = 1): Interval {
  const [own, other] = [least[value][node], least[1 - value][node]];
  return isExact[node] ? [own, own] : [Math.max(0, own - ROUNDING), Math.min(1, 1 - other + ROUNDING)];
}
