import { Aig, FALSE } from '../../engines/aig/aig.ts';
import { AigLanes } from '../../engines/aig/lanes.ts';
import { onesIn } from '../../engines/bits.ts';
import { Dice } from '../../engines/random.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import {
  type Checker,
  intervalFaults,
  leadingBits,
  publishedAlarm,
  tapsOf,
} from '../../prove/blocks/float/checker-spec.ts';
import {
  alignmentOf,
  biasOf,
  exactProduct,
  exactSum,
  rounded,
  unpacked,
  widthOf,
} from '../../prove/blocks/float/ieee.ts';
import { Words } from '../../prove/blocks/float/words.ts';
import { type Bus, freeBus, Instance } from '../../prove/blocks/instance.ts';

const LANES = 32;
export const SAMPLES = 4096;
const RANDOM_CASES = 128;

export interface Case {
  /** The checker's inputs, in the order of its ports. */
  readonly inputs: readonly bigint[];
  readonly alarm: boolean;
}

/** The reference unit, with `flips` in its result, and what the checker's specification says to that. */
function referenceUnit(checker: Checker): Record<'a' | 'b' | 'flips', Bus> & {
  aig: Aig;
  ports: Record<string, Bus>;
  mustAlarm: number;
} {
  const aig = new Aig();
  const words = new Words(aig);
  const [a, b, flips] = [0, 1, 2].map(() => freeBus(aig, widthOf(checker)));
  const [x, y] = [unpacked(words, checker, a), unpacked(words, checker, b)];
  const isProduct = checker.operation === 'multiply';
  const exact = isProduct
    ? exactProduct(words, checker, x, y, words.multiply(x.significand, y.significand))
    : exactSum(words, x, y);
  const result = rounded(words, checker, exact, 'nearest').map((bit, at) => words.xor(bit, flips[at]));
  const [operands, given, alignment] = [{ a: x, b: y }, unpacked(words, checker, result), alignmentOf(words, x, y)];
  const narrow = isProduct ? words.multiply(leadingBits(checker, x), leadingBits(checker, y)) : alignment;
  const mustAlarm =
    checker.form === 'published'
      ? publishedAlarm(words, checker, operands, given, narrow)
      : words.or(...intervalFaults(words, checker, operands, exact, given).map(({ violated }) => violated));
  const taps = tapsOf(checker).map(([name]) => [name, [alignment[name]].flat()] as const);
  return { aig, a, b, flips, mustAlarm, ports: { a, b, result, ...Object.fromEntries(taps) } };
}

/** An operand of ordinary size: only the lower half of its exponent is random, and it is centred on the bias. */
function typicalOperand(checker: Checker, dice: Dice): bigint {
  const spread = 2 ** Math.floor(checker.exponent / 2);
  let value = BigInt(dice.below(2) * 2 ** checker.exponent + biasOf(checker) - spread / 2 + 1 + dice.below(spread));
  for (let bit = 0; bit < checker.mantissa; bit++) value = 2n * value + BigInt(dice.below(2));
  return value;
}

function setLanes(lanes: AigLanes, bus: Bus, values: readonly bigint[]): void {
  bus.forEach((literal, bit) =>
    lanes.set(
      literal,
      values.reduce((word, value, lane) => word | (Number((value >> BigInt(bit)) & 1n) << lane), 0),
    ),
  );
}

/** On typical operands: the share of correct results that raise the alarm, and of results with each bit flipped. */
export function alarmRates(checker: Checker, netlist: Netlist, seed: number): { correct: number; byBit: number[] } {
  const { aig, a, b, flips, ports } = referenceUnit(checker);
  const alarm = new Instance(aig, netlist, ports).bit('alarm');
  const [lanes, dice] = [new AigLanes(aig, aig.cone([alarm])), new Dice(seed)];
  const rates = [FALSE, ...flips].map(() => 0);
  for (let done = 0; done < SAMPLES; done += LANES) {
    for (const bus of [a, b])
      setLanes(
        lanes,
        bus,
        Array.from({ length: LANES }, () => typicalOperand(checker, dice)),
      );
    for (let bit = -1; bit < flips.length; bit++) {
      flips.forEach((literal, at) => lanes.set(literal, at === bit ? -1 : 0));
      lanes.settle();
      rates[bit + 1] += onesIn(lanes.get(alarm)) / SAMPLES;
    }
  }
  return { correct: rates[0], byBit: rates.slice(1) };
}

/** Pairs of corner values and random pairs, each with the right result and with a flipped bit that must be seen. */
export function testCases(checker: Checker, seed: number): Case[] {
  const { aig, a, b, flips, ports, mustAlarm } = referenceUnit(checker);
  const [lanes, dice] = [new AigLanes(aig, aig.cone([mustAlarm, ...Object.values(ports).flat()])), new Dice(seed)];
  const [normal, minus] = [1n << BigInt(checker.mantissa), 1n << BigInt(widthOf(checker) - 1)];
  const [one, infinity] = [BigInt(biasOf(checker)) * normal, minus - normal];
  const corners = [0n, 1n, normal - 1n, normal, one - 1n, one, infinity - 1n, infinity, infinity + 1n];
  const pairs = [
    ...corners.flatMap((x) => corners.flatMap((y) => [y, y + minus].map((signed) => [x, signed]))),
    ...Array.from({ length: RANDOM_CASES }, () => [typicalOperand(checker, dice), typicalOperand(checker, dice)]),
  ];
  const watched = 1 + checker.exponent + checker.bits;
  return pairs.flatMap(([x, y]) => {
    const errors = [0n, minus >> BigInt(dice.below(watched))];
    setLanes(lanes, a, [x, x]);
    setLanes(lanes, b, [y, y]);
    setLanes(lanes, flips, errors);
    lanes.settle();
    return errors.flatMap((error, lane) => {
      const valueOf = (bus: Bus): bigint =>
        bus.reduceRight((value, literal) => 2n * value + BigInt((lanes.get(literal) >> lane) & 1), 0n);
      const alarm = valueOf([mustAlarm]) === 1n;
      // The interval form may or may not see a small error.
      const isOpen = checker.form === 'interval' && error !== 0n && !alarm;
      return isOpen ? [] : [{ inputs: Object.values(ports).map(valueOf), alarm }];
    });
  });
}
