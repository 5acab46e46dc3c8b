import { FALSE, TRUE } from '../../engines/aig/aig.ts';
import { allOf, anyOf } from '../../engines/aig/words.ts';
import type { Pair } from '../upsets/question.ts';

/**
 * The literal for a run that has come back to an earlier state, with `waits` high all the way round, no reset, and each
 * of the `fair` nets low at least once. Such a loop can go on for ever. It compares the injector's latches too, so a
 * fault cannot lie inside it.
 */
export function waitsForEver(
  { system, good, faulty, isResetting }: Pair,
  waits: number,
  fair: readonly number[],
): number {
  const { aig } = system;
  const isWaiting = aig.and(faulty.nodes[waits], isResetting ^ 1);
  const reliefs = fair.map((node) => good.nodes[node] ^ 1);
  const latches = system.cone([isWaiting, ...reliefs]).flatMap((node) => (system.next.has(node) ? [2 * node] : []));
  const saves = aig.input();
  const [isInLoop, driveInLoop] = system.register();
  driveInLoop(aig.and(aig.or(isInLoop, saves), isWaiting));
  const isBack = system.areAsSaved(latches, saves);
  const wasRelieved = reliefs.map((relief) => {
    const [seen, drive] = system.register();
    drive(aig.or(relief, aig.and(seen, saves ^ 1)));
    return seen;
  });
  return allOf(aig, [isInLoop, ...isBack, ...wasRelieved]);
}

/** The literal for `cycles` cycles in a row in which the faulty design makes no progress, but the good one makes some. */
export function stalls(
  { system, good, faulty, hasStruck, isResetting }: Pair,
  progress: number,
  cycles: number,
): number {
  const { aig } = system;
  const isStalled = allOf(aig, [hasStruck, faulty.nodes[progress] ^ 1, isResetting ^ 1]);
  const [wasBehind, drive] = system.register();
  const isBehind = aig.and(isStalled, aig.or(wasBehind, good.nodes[progress]));
  drive(isBehind);
  return lastsFor({ system }, isBehind, cycles);
}

/** The literal that says that another has been 1 for so many cycles in a row, this one included. */
export function lastsFor({ system }: Pick<Pair, 'system'>, literal: number, cycles: number): number {
  const { aig } = system;
  const differences: number[] = [];
  for (let [bit, carry] = [0, TRUE]; 2 ** bit < cycles; bit++) {
    const [value, drive] = system.register(FALSE);
    drive(aig.and(literal, aig.xor(value, carry)));
    carry = aig.and(carry, value);
    differences.push(value ^ (((cycles - 1) >> bit) & 1));
  }
  return aig.and(literal, anyOf(aig, differences) ^ 1);
}
