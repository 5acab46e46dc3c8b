import { numberOf, type OptionValues, type SchemeOption } from '../../harden/scheme.ts';
import { Refusal } from '../../netlist/problem.ts';
import type { BlockFigure } from '../generator.ts';
import { refuseUnused } from '../refusals.ts';
import { accuracyScale, runProbability, swapProbability } from './jitter.ts';

const DEFAULT_PACKETS = 100;
/** Of a clock of 1 GHz, in picoseconds. */
const HALF_PERIOD = 500;

const RX_CLOCK: SchemeOption = { key: 'rxClock', value: 'number', help: "the port's receive clock, in GHz" };
const DISTANCE: SchemeOption = {
  key: 'distance',
  value: 'whole',
  help: 'ps from a receive edge to the nearest core edge, in place of --rx-clock (default: half its period, the best case)',
};
const ACCURACY: SchemeOption = {
  key: 'accuracy',
  value: 'number',
  help: "the tester's edge placement accuracy, in ps: three standard deviations",
};
const CORE_ACCURACY: SchemeOption = {
  key: 'coreAccuracy',
  value: 'number',
  help: 'that of the core clock, if it differs from that of the receive clock',
};
const PACKETS: SchemeOption = {
  key: 'packets',
  value: 'count',
  help: `packets of one test run that arrive on an edge so near (default: ${DEFAULT_PACKETS})`,
};
const YIELD: SchemeOption = {
  key: 'yield',
  value: 'fraction',
  help: 'find the accuracy at which this share of good chips passes without the trigger',
};

export const CALCULATOR_OPTIONS = [RX_CLOCK, DISTANCE, ACCURACY, CORE_ACCURACY, PACKETS, YIELD];

export function settleCalculator(values: OptionValues): OptionValues {
  const [accuracy, target] = [numberOf(values, ACCURACY), numberOf(values, YIELD)];
  if (values.rxClock === undefined && values.distance === undefined) {
    refuseUnused(values, CALCULATOR_OPTIONS, '--rx-clock or --distance');
    return values;
  }
  if (accuracy === undefined) refuseUnused(values, [CORE_ACCURACY], '--accuracy');
  if (accuracy === undefined && target === undefined)
    refuseUnused(values, [RX_CLOCK, DISTANCE], '--accuracy or --yield');
  const packets = numberOf(values, PACKETS) ?? DEFAULT_PACKETS;
  if (target === 1)
    throw new Refusal('no accuracy gives --yield 1, only the trigger does; ask for less, such as --yield 0.999999');
  if (target !== undefined && target <= 0.5 ** packets)
    throw new Refusal(
      `any accuracy gives that yield; --yield must be above ${0.5 ** packets} with --packets ${packets}`,
    );
  if (target !== undefined && values.distance === 0)
    throw new Refusal(
      'edges at --distance 0 swap half of the time at any accuracy; the nearest that works with --yield is --distance 1',
    );
  return { ...values, packets };
}

/** None, if the calculator was not asked. */
export function jitterFigures(values: OptionValues): Record<string, BlockFigure> {
  const [packets, accuracy, target] = [PACKETS, ACCURACY, YIELD].map((option) => numberOf(values, option));
  if (packets === undefined) return {};
  const distance = numberOf(values, DISTANCE) ?? HALF_PERIOD / Number(values.rxClock);
  // With no accuracy given, only the ratio of the two matters.
  const rxAccuracy = accuracy ?? 1;
  const edges = { distance, rxAccuracy, coreAccuracy: numberOf(values, CORE_ACCURACY) ?? rxAccuracy };
  const figures: Record<string, BlockFigure> = { distance: { label: 'Distance of the edges, in ps', value: distance } };
  if (accuracy !== undefined) {
    const swap = swapProbability(edges);
    figures.swapProbability = { label: 'Probability that jitter moves one packet to another core cycle', value: swap };
    figures.runProbability = {
      label: 'Probability that this makes a good chip fail a run without the trigger',
      value: runProbability(swap, packets),
    };
  }
  if (target !== undefined) {
    const scale = accuracyScale(edges, packets, target);
    const needed = (clock: string, value: number): BlockFigure => ({
      label: `Accuracy that the ${clock} clock needs for a yield of ${target} without the trigger, in ps`,
      value: scale * value,
    });
    figures.neededAccuracy = needed('receive', rxAccuracy);
    figures.neededCoreAccuracy = needed('core', edges.coreAccuracy);
  }
  return figures;
}
