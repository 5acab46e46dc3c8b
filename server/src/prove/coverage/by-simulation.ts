import { lowestBit, onesIn } from '../../engines/bits.ts';
import { subsets } from '../../engines/lists.ts';
import type { Dice } from '../../engines/random.ts';
import { LANES, Lanes } from '../../engines/xor-graph/evaluate.ts';
import { choose, type Space, Tally } from './tally.ts';

/** The values of the first five variables in the 32 lanes. */
const PATTERNS = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];
export const DEFAULT_SAMPLES = 100_000;
const SAMPLING_WORK = 1.5e9;
const LEAST_BATCHES = 32;

/** Simulates every case, unless that takes more than `work`. */
export function enumerate({ logic, variables, masks, flips, classes }: Space, work: number): Tally | undefined {
  const lanes = new Lanes(logic, classes);
  const isMask = new Set(masks);
  const read = lanes.variables.filter((node) => !isMask.has(node));
  const [across, along] = [read.slice(0, PATTERNS.length), read.slice(PATTERNS.length)];
  if (Number(choose(masks.length, flips)) * 2 ** along.length * lanes.cost > work) return undefined;
  const used = across.length === PATTERNS.length ? -1 : 2 ** (2 ** across.length) - 1;
  across.forEach((node, at) => (lanes.words[node] = PATTERNS[at]));
  const tally = new Tally();
  for (const flipped of subsets(masks, flips)) {
    for (const mask of flipped) lanes.words[mask] = -1;
    const counts = classes.map(() => 0);
    for (let value = 0; value < 2 ** along.length; value++) {
      along.forEach((node, bit) => (lanes.words[node] = -((value >> bit) & 1)));
      lanes.run();
      classes.forEach((literal, type) => {
        const word = lanes.at(literal) & used;
        counts[type] += onesIn(word);
        if (word !== 0) tally.examples[type] ??= [...flipped, ...onesInLane(lanes, read, lowestBit(word))];
      });
    }
    counts.forEach((count, type) =>
      tally.add(type, BigInt(count) << BigInt(variables.length - read.length), flipped, () => []),
    );
    for (const mask of flipped) lanes.words[mask] = 0;
  }
  return tally;
}

/** Draws cases evenly, and keeps the legal ones. It may find fewer than `wanted`, if they are rare or the design large. */
export function sample({ logic, masks, flips, classes }: Space, dice: Dice, wanted?: number): Tally {
  const lanes = new Lanes(logic, classes);
  const tally = new Tally();
  const pool = [...masks];
  const samples = wanted ?? DEFAULT_SAMPLES;
  const batches = Math.max(
    SAMPLING_WORK / (lanes.cost + 20 * LANES * (flips + 1)),
    wanted ? wanted / LANES : LEAST_BATCHES,
  );
  for (let [batch, found] = [0, 0]; batch < batches && found < samples; batch++) {
    for (const node of lanes.variables) lanes.words[node] = dice.word();
    for (const mask of masks) lanes.words[mask] = 0;
    const chosen = Array.from({ length: LANES }, (_, lane) => {
      for (let at = 0; at < flips; at++) {
        const other = at + dice.below(pool.length - at);
        [pool[at], pool[other]] = [pool[other], pool[at]];
        lanes.words[pool[at]] |= 1 << lane;
      }
      return pool.slice(0, flips);
    });
    lanes.run();
    chosen.forEach((flipped, lane) => {
      const type = classes.findIndex((literal) => (lanes.at(literal) >>> lane) & 1);
      if (type >= 0 && found++ < samples)
        tally.add(type, 1n, flipped, () => [...flipped, ...onesInLane(lanes, lanes.variables, lane)]);
    });
  }
  return tally;
}

function onesInLane({ words }: Lanes, nodes: readonly number[], lane: number): number[] {
  return nodes.filter((node) => (words[node] >>> lane) & 1);
}
