import { FALSE } from '../../engines/aig/aig.ts';
import { allOf, anyOf } from '../../engines/aig/words.ts';
import type { Pair } from '../upsets/question.ts';

// Monitors of how long an error lasts. A reset after the fault ends the question.

function isStillWrong({ system, differences, hasStruck, isResetting }: Pair): number {
  const { aig } = system;
  return aig.and(anyOf(aig, differences), system.ever(aig.and(hasStruck, isResetting)) ^ 1);
}

/** 1 from the cycle of the fault, for as many cycles as the recovery takes. */
export function hasNotRecovered(pair: Pair): number {
  return pair.system.aig.or(pair.isStriking, isStillWrong(pair));
}

export function lastsFor(cycles: number): (pair: Pair) => number {
  return (pair) => {
    let isDue = pair.isStriking;
    for (let left = cycles; left > 0; left--) isDue = pair.system.delayed(isDue);
    return pair.system.aig.and(isDue, isStillWrong(pair));
  };
}

/** Both designs are back in a state that was saved after the fault, and they differ in it. */
export function loopsInError(pair: Pair): number {
  const { system, good, differences, hasStruck, isStriking } = pair;
  const { aig } = system;
  const [isSaved, driveSaved] = system.register();
  const saves = allOf(aig, [aig.input(), hasStruck, isStriking ^ 1, isSaved ^ 1]);
  driveSaved(aig.or(isSaved, saves));
  const bits = new Set([...good.state, ...differences].map((literal) => literal & ~1));
  bits.delete(FALSE);
  const isBack = system.areAsSaved([...bits], saves);
  return allOf(aig, [...isBack, isSaved, isStillWrong(pair)]);
}
