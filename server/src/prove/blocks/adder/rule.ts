// The rule of the inverted retry. The controller is proved to follow it, and each fault is proved to be repaired by it.
import { type Aig, FALSE, TRUE } from '../../../engines/aig/aig.ts';
import { anyOf } from '../../../engines/aig/words.ts';
import type { Bus } from '../instance.ts';

export const STATUS = { ok: 0, corrected: 1, transient: 2, checkerFault: 3, uncorrectable: 4 } as const;
export const STATUS_BITS = 3;

export const locationBits = (digits: number): number => 32 - Math.clz32(digits);
export const unitBits = (alarms: number): number => 32 - Math.clz32(alarms - 1);

/** What the core gives in one pass. */
export interface Pass {
  /** The plus rails, then the minus rails. */
  readonly sum: Bus;
  /** Those with a bit for each digit come first. */
  readonly alarms: readonly Bus[];
}

export interface Outcome {
  readonly retries: number;
  readonly sum: Bus;
  /** One literal for each code, as are `unit` and `location`. Those two have a meaning only after a retry. */
  readonly status: Bus;
  readonly unit: Bus;
  readonly location: Bus;
}

export function retryRule(aig: Aig, first: Pass, second: Pass): Outcome {
  const width = first.sum.length / 2;
  const raised = first.alarms.map((bus) => anyOf(aig, bus));
  const retries = anyOf(aig, raised);
  const again = anyOf(
    aig,
    second.alarms.map((bus) => anyOf(aig, bus)),
  );
  const isEqual = (bit: number): number => aig.xor(first.sum[bit], second.sum[bit]) ^ 1;
  const marks = Array.from({ length: width }, (_, digit) => aig.or(isEqual(digit), isEqual(width + digit)));
  const isMarked = anyOf(aig, marks);
  const [takesSecond, keepsFirst] = [aig.and(retries, again ^ 1), aig.and(retries, again)];
  const perDigit = first.alarms.filter(({ length }) => length > 1);
  const isNamed = anyOf(aig, raised.slice(0, perDigit.length));
  const named = (digit: number): number => perDigit.reduce((any, bus) => aig.or(any, bus.at(digit) ?? FALSE), FALSE);
  const suspects = marks.map((mark, digit) => aig.mux(isNamed, named(digit), mark));
  return {
    retries,
    sum: first.sum.map((bit, at) => (isEqual(at) === FALSE ? bit : aig.mux(takesSecond, second.sum[at] ^ 1, bit))),
    status: [
      retries ^ 1,
      aig.and(takesSecond, isMarked),
      aig.and(takesSecond, isMarked ^ 1),
      aig.and(keepsFirst, isMarked ^ 1),
      aig.and(keepsFirst, isMarked),
    ],
    unit: lowestOf(aig, raised),
    location: lowestOf(aig, suspects),
  };
}

function lowestOf(aig: Aig, flags: Bus): number[] {
  let noneYet = TRUE;
  return flags.map((flag) => {
    const isLowest = aig.and(noneYet, flag);
    noneYet = aig.and(noneYet, flag ^ 1);
    return isLowest;
  });
}
