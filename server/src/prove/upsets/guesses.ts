import { onesIn } from '../../engines/bits.ts';
import type { Engines } from '../../engines/model/patient.ts';
import { Dice } from '../../engines/random.ts';
import { residueOf } from './hull.ts';
import { makeInductive, MOST_VALUES } from './infer.ts';
import { type GuardedSum, Invariant, type ValueSet } from './invariant.ts';
import { FIRST_ARBITRARY, type Machine } from './machine.ts';
import { type Batch, Sampler, wordsIn } from './sampler.ts';

const CYCLES = 256;
const FEW_VALUES = 64;
const MOST_BITS = 64;
const MOST_STATE_BITS = 256;
const MOST_PAIRED = 48;
const MOST_PAIRS = 96;

/** Constants, copies and check bits. */
export function linearInvariant(machine: Machine, engines: Engines): Promise<Invariant> {
  return makeInductive(machine, new Invariant(machine.start), engines);
}

/** Those, the codes of state machines, and check bits behind a valid bit. Nothing if there is no more to say. */
export async function richerInvariant(
  machine: Machine,
  linear: Invariant,
  engines: Engines,
): Promise<Invariant | undefined> {
  const sampler = new Sampler(machine, new Dice(1));
  const runs = sampler.batch(CYCLES, (state, cycle) => (cycle > 0 ? sampler.step(state) : -1));
  const valueSets = new Set([...valueSetsIn(machine, runs), ...allStatesIn(linear, runs)]);
  const guess = new Invariant(machine.start, valueSets, await guardedSumsIn(machine, runs, engines));
  const saysMore = (): boolean => guess.valueSets.size + guess.guarded.size > 0;
  if (saysMore()) await makeInductive(machine, guess, engines);
  return saysMore() ? guess : undefined;
}

/** Registers that have few values, and pairs of them in which one says what the other holds. */
function valueSetsIn({ registers }: Machine, runs: Batch): ValueSet[] {
  const few = registers
    .filter(({ length }) => length <= MOST_BITS)
    .map((latches) => {
      const numbers = new Map<string, number>();
      const values = wordsIn(runs, latches).map(
        (word) => numbers.get(word) ?? numbers.set(word, numbers.size).size - 1,
      );
      return { latches, values, count: numbers.size };
    })
    .filter(({ count }) => count > 1 && count <= FEW_VALUES);
  const sparse = few.filter(({ latches, count }) => count < 2 ** latches.length).map(({ latches }) => latches);
  const paired = few.toSorted((a, b) => b.latches.length - a.latches.length).slice(0, MOST_PAIRED);
  const pairs = paired.flatMap((first, at) =>
    paired.slice(at + 1).flatMap((second) => {
      const joint = new Set(first.values.map((value, run) => value * FEW_VALUES + second.values[run]));
      return joint.size === Math.max(first.count, second.count) ? [[...first.latches, ...second.latches]] : [];
    }),
  );
  return [...sparse, ...pairs.slice(0, MOST_PAIRS)].map((latches) => ({
    latches,
    words: new Set(wordsIn(runs, latches)),
  }));
}

/** A sequencer may have few states in all, however many flip-flops and cycles it takes for them. */
function allStatesIn({ hull }: Invariant, runs: Batch): ValueSet[] {
  const latches = [...hull.sums.keys()].filter((latch) => !hull.sums[latch]);
  const words = latches.length <= MOST_STATE_BITS ? new Set(wordsIn(runs, latches)) : undefined;
  return words && words.size <= MOST_VALUES ? [{ latches, words }] : [];
}

/** The sums that would hold if storage started at 0, each with a latch that is 1 only when it does. */
async function guardedSumsIn(machine: Machine, runs: Batch, engines: Engines): Promise<Map<number, GuardedSum>> {
  const { start } = machine;
  const guarded = new Map<number, GuardedSum>();
  if (start.every((value) => value < FIRST_ARBITRARY)) return guarded;
  const { hull } = await linearInvariant({ ...machine, start: start.map((value) => (value === 1 ? 1 : 0)) }, engines);
  const { samples, valid } = runs;
  const onesOf = samples.map((own) => own.reduce((ones, word) => ones + onesIn(word), 0));
  const guards = [...start.keys()]
    .filter((latch) => start[latch] === 0 && !hull.sums[latch])
    .sort((a, b) => onesOf[b] - onesOf[a]);
  hull.sums.forEach((sum, latch) => {
    const wrong = sum && start[latch] >= FIRST_ARBITRARY && residueOf(samples, latch, sum, valid);
    if (!wrong || wrong.every((word) => word === 0)) return;
    const guard = guards.find((other) => wrong.every((word, at) => !(word & samples[other][at])));
    if (guard !== undefined) guarded.set(latch, { guard, sum });
  });
  return guarded;
}
