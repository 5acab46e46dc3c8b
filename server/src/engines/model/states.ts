import type { Budget } from './budget.ts';
import { Runner } from './runner.ts';
import type { Stimulus, System } from './system.ts';

export const MOST_INPUTS = 14;
const LANES = 32;

/** The states of a system that were reached, in the order of their distance from the start. */
export interface StateGraph {
  /** No state is missing. */
  readonly isWhole: boolean;
  /** For each state, those that follow it in a cycle in which the watched literal is 1. */
  readonly watched: readonly ReadonlySet<number>[];
  /** A shortest run that ends in such a cycle. */
  readonly stimulus?: Stimulus;
}

export interface Listing {
  /** About how many gates it may evaluate. */
  readonly work: number;
  readonly stopsAtFirst: boolean;
}

/** Tries all inputs in every state. It suits a long sequence with few inputs, in which the other engines get lost. */
export async function listStates(
  system: System,
  literal: number,
  { work, stopsAtFirst }: Listing,
  budget: Budget,
): Promise<StateGraph> {
  const runner = new Runner(system, [literal]);
  const { inputs, latches, nexts } = runner;
  if (inputs.length > MOST_INPUTS) return { isWhole: false, watched: [] };
  const choices = 2 ** inputs.length;
  const states = ['\0'.repeat(Math.ceil(latches.length / 16))];
  const numbers = new Map([[states[0], 0]]);
  /** For each state, the step that first led to it: a state times `choices`, plus the inputs. */
  const arrivals = [-1];
  const watched = [new Set<number>()];
  const runTo = (last: number): Stimulus => {
    const cycles: Set<number>[] = [];
    for (let step = last; step >= 0; step = arrivals[Math.floor(step / choices)])
      cycles.unshift(new Set(inputs.filter((_, bit) => ((step % choices) >> bit) & 1).map((input) => input >> 1)));
    return cycles;
  };

  const packed = new Uint16Array(states[0].length);
  for (let first = 0; first < states.length * choices;) {
    if ((work -= runner.gates + 2 * LANES * latches.length) < 0) return { isWhole: false, watched };
    await budget.check();
    const steps = Array.from({ length: Math.min(LANES, states.length * choices - first) }, (_, lane) => first + lane);
    const from = steps.map((step) => states[Math.floor(step / choices)]);
    first += steps.length;
    inputs.forEach((input, bit) =>
      runner.set(
        input,
        steps.reduce((word, step, lane) => word | ((((step % choices) >> bit) & 1) << lane), 0),
      ),
    );
    latches.forEach((latch, at) =>
      runner.set(
        latch,
        from.reduce((word, state, lane) => word | (((state.charCodeAt(at >> 4) >> (at & 15)) & 1) << lane), 0),
      ),
    );
    runner.settle();
    const after = nexts.map((next) => runner.get(next));
    for (const [lane, step] of steps.entries()) {
      if (!((runner.get(system.constraint) >> lane) & 1)) continue;
      const isWatched = (runner.get(literal) >> lane) & 1;
      if (isWatched && stopsAtFirst) return { isWhole: false, watched, stimulus: runTo(step) };
      packed.fill(0);
      for (let at = 0; at < after.length; at++) packed[at >> 4] |= ((after[at] >> lane) & 1) << (at & 15);
      const state = String.fromCharCode(...packed);
      if (!numbers.has(state)) {
        numbers.set(state, states.push(state) - 1);
        arrivals.push(step);
        watched.push(new Set());
      }
      if (isWatched) watched[Math.floor(step / choices)].add(numbers.get(state) as number);
    }
  }
  return { isWhole: true, watched };
}

/** The most cycles in a row in which the watched literal is 1, among the states that were listed. */
export function longestStay({ watched }: StateGraph): number {
  const entries = new Int32Array(watched.length);
  for (const targets of watched) for (const target of targets) entries[target]++;
  const lengths = new Int32Array(watched.length);
  const ready = [...watched.keys()].filter((state) => entries[state] === 0);
  for (const state of ready)
    for (const target of watched[state]) {
      lengths[target] = Math.max(lengths[target], lengths[state] + 1);
      if (--entries[target] === 0) ready.push(target);
    }
  return ready.length < watched.length ? Infinity : lengths.reduce((most, length) => Math.max(most, length), 0);
}
