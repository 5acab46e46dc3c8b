// The truth by explicit search: every state, with every input and every fault. Each answer is undefined if the
// circuit has too many inputs or states for that.
import { Simulator, stateOf } from './simulator.mjs';

const MOST_INPUTS = 8;
const MOST_STEPS = 60_000;
const LOW_BITS = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];

class TooLarge extends Error {}

const anyOf = (words) => words.reduce((all, word) => all | word, 0);
const differing = (first, second) => anyOf(first.map((word, index) => word ^ second[index]));

function* lanesOf(word) {
  for (let rest = word; rest !== 0; rest &= rest - 1) yield 31 - Math.clz32(rest & -rest);
}

/** A circuit's steps. A batch is 32 input vectors; fewer than 32 repeat across the lanes. */
class Space {
  #steps = 0;
  #faultFree = new Map();

  constructor(circuit) {
    if (circuit.inputs.length > MOST_INPUTS) throw new TooLarge();
    this.simulator = new Simulator(circuit);
    const vectors = 2 ** circuit.inputs.length;
    this.width = Math.min(32, vectors);
    this.firstLanes = -1 >>> (32 - this.width);
    this.batches = Array.from({ length: vectors / this.width }, (_, batch) =>
      circuit.inputs.map((_, bit) => (bit < 5 ? LOW_BITS[bit] | 0 : -((batch >> (bit - 5)) & 1))),
    );
  }

  step(state, inputs, faults) {
    if (++this.#steps > MOST_STEPS) throw new TooLarge();
    return this.simulator.step(state, inputs, faults);
  }

  /** For each batch: `inputs`, `outputs`, `next`, and the `states` that follow in each lane. */
  faultFree(state) {
    if (!this.#faultFree.has(state)) {
      const steps = this.batches.map((inputs) => ({ inputs, ...this.step(state, inputs) }));
      for (const step of steps) step.states = Array.from({ length: this.width }, (_, lane) => stateOf(step.next, lane));
      this.#faultFree.set(state, steps);
    }
    return this.#faultFree.get(state);
  }

  *reachable() {
    const found = new Set([this.simulator.start]);
    for (const state of found) {
      yield state;
      for (const { states } of this.faultFree(state)) for (const next of states) found.add(next);
    }
  }

  /** The cycle of each fault in each reachable state, as steps of the `good` and the `bad` run. */
  *strikes(sites) {
    const together = 32 / this.width;
    for (const state of this.reachable())
      for (let first = 0; first < sites.length; first += together) {
        const faults = sites
          .slice(first, first + together)
          .map((net, at) => [net, this.firstLanes << (at * this.width)]);
        for (const good of this.faultFree(state)) yield { good, bad: this.step(state, good.inputs, faults), lanes: -1 };
      }
  }

  /** A later cycle. A pair is the two states in one string. */
  *sequels(pair) {
    for (const good of this.faultFree(pair.slice(0, pair.length / 2)))
      yield { good, bad: this.step(pair.slice(pair.length / 2), good.inputs), lanes: this.firstLanes };
  }

  pairAfter({ good, bad }, lane) {
    return good.states[lane % this.width] + stateOf(bad.next, lane);
  }
}

function within(circuit, search) {
  try {
    return search(new Space(circuit));
  } catch (error) {
    if (error instanceof TooLarge) return undefined;
    throw error;
  }
}

/** Whether the one output of a circuit always stays low. */
export const staysLow = (circuit) =>
  within(circuit, (space) => {
    for (const state of space.reachable()) if (space.faultFree(state).some(({ outputs }) => outputs[0])) return false;
    return true;
  });

/** Whether no fault makes an output wrong, unless the alarm rises between the fault and `latency` cycles after that. */
export const tolerates = ({ circuit, sites, alarm, latency }) =>
  within(circuit, (space) => {
    const alarmAt = circuit.outputs.indexOf(alarm);
    // The pairs that are left to follow, each after a digit: the cycles since the first wrong output, or 0 for none.
    const open = new Set();
    const survives = (step, age) => {
      const { good, bad, lanes } = step;
      const silent = lanes & ~(bad.outputs[alarmAt] ?? 0);
      const wrong =
        age > 0
          ? -1
          : differing(
              good.outputs.map((word, at) => (at === alarmAt ? bad.outputs[at] : word)),
              bad.outputs,
            );
      if (silent & wrong && age === latency) return false;
      for (const lane of lanesOf(silent & (wrong | differing(good.next, bad.next))))
        open.add(`${(wrong >>> lane) & 1 ? age + 1 : 0}${space.pairAfter(step, lane)}`);
      return true;
    };
    for (const step of space.strikes(sites)) if (!survives(step, 0)) return false;
    for (const entry of open)
      for (const step of space.sequels(entry.slice(1))) if (!survives(step, Number(entry[0]))) return false;
    return true;
  });

/** The most clock edges from the start of a fault's cycle until the state is right: Infinity if it can stay wrong. */
export const recoveryCycles = ({ circuit, sites, reset }) =>
  within(circuit, (space) => {
    const resetAt = circuit.inputs.indexOf(reset?.name);
    function* stillWrong(steps) {
      for (const step of steps) {
        const running = reset ? step.good.inputs[resetAt] ^ -reset.level : -1;
        for (const lane of lanesOf(step.lanes & running & differing(step.good.next, step.bad.next)))
          yield space.pairAfter(step, lane);
      }
    }
    // The longest path through the pairs, depth first. A pair on the stack counts as Infinity, for it closes a loop.
    const cycles = new Map();
    const stack = [{ rest: stillWrong(space.strikes(sites)), most: 0 }];
    for (;;) {
      const top = stack.at(-1);
      const { value: pair, done } = top.rest.next();
      if (done) {
        stack.pop();
        if (stack.length === 0) return top.most + 1;
        cycles.set(top.pair, top.most + 1);
        stack.at(-1).most = Math.max(stack.at(-1).most, top.most + 1);
      } else if (!cycles.has(pair)) {
        cycles.set(pair, Infinity);
        stack.push({ pair, rest: stillWrong(space.sequels(pair)), most: 0 });
      } else if (cycles.get(pair) === Infinity) return Infinity;
      else top.most = Math.max(top.most, cycles.get(pair));
    }
  });
