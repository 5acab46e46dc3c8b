import type { Score } from './score.ts';

export type Objective = 'errors' | 'pfault';

/** How the chromosomes of one block are ranked. Costs are in faults, so that one tolerance suits all designs. */
export interface Fitness {
  readonly cost: (score: Score) => number;
  /** Whether it may be delivered. */
  readonly isAcceptable: (score: Score) => boolean;
}

/** Twice the area must buy this share of E, or gates that gain next to nothing would pile up. */
const AREA_PRICE = 0.1;
const ROUNDING = 1e-9;

export function faultShare({ testable, faults }: Pick<Score, 'testable' | 'faults'>): number {
  return testable / faults;
}

/** `design` is the score of the whole design, and `seed` that of the block as it is now. */
export function fitnessOf(objective: Objective, design: Score, seed: Score = design): Fitness {
  if (objective === 'pfault') {
    const [testable, faults] = [Math.max(0, design.testable - seed.testable), Math.max(0, design.faults - seed.faults)];
    return {
      cost: (score) => (design.faults * (testable + score.testable)) / (faults + score.faults),
      isAcceptable: () => true,
    };
  }
  // E by itself would trade small gates for large ones with fewer pins, which are struck more often.
  const rateWeight = design.rate > 0 ? design.errors / design.rate : 0;
  const areaWeight = design.area > 0 ? (AREA_PRICE * design.errors) / design.area : 0;
  return {
    cost: ({ errors, rate, area }) => errors + rateWeight * rate + areaWeight * area,
    isAcceptable: ({ errors, rate }) => errors <= seed.errors + ROUNDING && rate <= seed.rate + ROUNDING,
  };
}
