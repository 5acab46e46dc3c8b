import { Dice } from '../../engines/random.ts';
import { sum } from '../intervals.ts';

export interface Shape {
  readonly channels: number;
  readonly chains: number;
  /** How many earlier slices are stored. */
  readonly history: number;
  readonly xorInputs: number;
  readonly configurations: number;
  /** The first slices of a test pass through gates that need no history. Otherwise they only fill it. */
  readonly hasBypass: boolean;
}

/** What one XOR gate reads. A tap is its age in shifts, times the number of channels, plus its channel. */
export type Taps = readonly number[];

export interface Decompressor extends Shape {
  /** One gate for each chain. Gates repeat once the sets of taps run out. */
  readonly gates: readonly Taps[];
  /** What stands in for each while the history is not yet full. None without a bypass. */
  readonly bypassGates: readonly Taps[];
  /** For each configuration, the gate of each chain. */
  readonly wirings: readonly (readonly number[])[];
}

export function designDecompressor(shape: Shape, seed: number): Decompressor {
  const dice = new Dice(seed);
  const straight = Array.from({ length: shape.chains }, (_, chain) => chain);
  return {
    ...shape,
    gates: chooseGates(shape, dice),
    bypassGates: shape.hasBypass ? chooseGates({ ...shape, history: 0 }, dice) : [],
    wirings: Array.from({ length: shape.configurations }, (_, at) => (at > 0 ? dice.shuffle([...straight]) : straight)),
  };
}

export function tapSets({ channels, history, xorInputs }: Pick<Shape, 'channels' | 'history' | 'xorInputs'>): Taps[] {
  let sets: Taps[] = [[]];
  for (let size = 0; size < xorInputs; size++) {
    sets = sets.flatMap((taps) => {
      const first = (taps.at(-1) ?? -1) + 1;
      return Array.from({ length: channels * (history + 1) - first }, (_, offset) => [...taps, first + offset]);
    });
  }
  return sets;
}

/**
 * Each gate takes the unused set whose taps have been used least. Sets that differ only by a delay form a family: they
 * give the same bits in different cycles, so no family gives a second set while another has yet to give its first.
 */
function chooseGates(shape: Shape, dice: Dice): Taps[] {
  const { channels, chains, history, xorInputs } = shape;
  const sets = dice.shuffle(tapSets(shape));
  const families = new Map<string, { taken: number }>();
  const candidates = sets.map((taps) => {
    const key = taps.map((tap) => tap - taps[0] + (taps[0] % channels)).join();
    const family = families.get(key) ?? { taken: 0 };
    families.set(key, family);
    return { taps, family };
  });
  const uses = new Int32Array(channels * (history + 1));
  const gates: Taps[] = [];
  while (gates.length < chains && candidates.length > 0) {
    const floor = sum([...uses.toSorted().subarray(0, xorInputs)]);
    let [best, least] = [0, Infinity];
    for (let at = 0; at < candidates.length && least > floor; at++) {
      const { taps, family } = candidates[at];
      let cost = family.taken * chains * taps.length;
      for (const tap of taps) cost += uses[tap];
      if (cost >= least) continue;
      best = at;
      least = cost;
    }
    const [{ taps, family }] = candidates.splice(best, 1);
    family.taken++;
    for (const tap of taps) uses[tap]++;
    gates.push(taps);
  }
  return Array.from({ length: chains }, (_, chain) => gates[chain % gates.length]);
}

/** The shifts at the start of a test that only fill the history. */
export function extraShifts({ hasBypass, history }: Shape): number {
  return hasBypass ? 0 : history;
}

/** The tester bits whose XOR enters a chain in a shift. A tester bit is its shift times the channels, plus its channel. */
export function bitsEntering(
  decompressor: Decompressor,
  configuration: number,
  chain: number,
  shift: number,
): number[] {
  const { channels, history, hasBypass, gates, bypassGates, wirings } = decompressor;
  return (hasBypass && shift < history ? bypassGates : gates)[wirings[configuration][chain]]
    .map((tap) => (shift - Math.floor(tap / channels)) * channels + (tap % channels))
    .filter((bit) => bit >= 0);
}
