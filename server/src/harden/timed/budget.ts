import { sum } from '../../analysis/intervals.ts';

/** In transistors. These stand in for custom cells. */
const AREAS = { xor: 10, detector: 16, shadow: 30, latch: 10, precharge: 4 } as const;
const WIDEST_OR = 8;

/** Times are in ps. */
export interface TimingBudget {
  readonly longestPath: number;
  /** The tapped nets must have settled by then. It is the longest path, unless the period needs it later. */
  readonly quietFrom: number;
  readonly period: number;
  /** Of a parity tree and its detector. */
  readonly detectorDelay: number;
  /** How much later than the design's clock the detectors' must be. */
  readonly clockShift: number;
  /** The OR of the detectors has this long, and would take that. */
  readonly mostOrDelay: number;
  readonly orDelay: number;
}

export function timingBudget(given: Omit<TimingBudget, 'clockShift' | 'mostOrDelay'>): TimingBudget {
  const { quietFrom, period, detectorDelay } = given;
  return { ...given, clockShift: quietFrom + detectorDelay - period, mostOrDelay: quietFrom - period / 2 };
}

/**
 * The masters open at half the period, and every new value then moves a parity. The quiet time must begin after that,
 * and late enough for the OR to finish, so shallow logic gets a longer period than its paths need.
 */
export function quietStart(longestPath: number, slack: number, orDelay: number, leastPeriod = 0): number {
  return Math.max(longestPath, slack + 2 * orDelay, leastPeriod - slack);
}

/** The number of inputs at each level of a tree of dynamic ORs. */
export function orLevels(inputs: number): number[] {
  const levels = [inputs];
  while (levels[levels.length - 1] > WIDEST_OR) levels.push(Math.ceil(levels[levels.length - 1] / WIDEST_OR));
  return levels;
}

function alarmArea(inputs: number): number {
  return inputs === 0
    ? 0
    : AREAS.latch + sum(orLevels(inputs).map((level) => level + AREAS.precharge * Math.ceil(level / WIDEST_OR)));
}

export function treeArea(groups: readonly (readonly number[])[]): number {
  return AREAS.xor * sum(groups.map(({ length }) => length - 1));
}

export function parityArea(groups: readonly (readonly number[])[]): number {
  return treeArea(groups) + AREAS.detector * groups.length + alarmArea(groups.length);
}

export function shadowArea(latches: number): number {
  return AREAS.shadow * latches + alarmArea(latches);
}
