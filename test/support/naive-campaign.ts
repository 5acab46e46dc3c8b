// A campaign with one whole simulation for each fault and each cycle.
import { cycle, startState } from './naive.ts';

const FLIPPED = 'flipped';

/** The outputs in each cycle from `first` on, and the state after it. */
function run(graph, vectors, first, state, fault) {
  return vectors.slice(first).map((inputs, passed) => {
    const stored = graph.flipFlops.map(({ node }) => node);
    const isFlipped = (node) => fault?.value === FLIPPED && passed === 0 && fault.nodes.includes(node);
    const gate = fault?.nodes.find((node) => !stored.includes(node));
    const held = fault && fault.value !== FLIPPED ? { node: fault.nodes[0], value: fault.value } : {};
    const upset = state.map((bit, at) => bit ^ Number(isFlipped(stored[at])));
    const result = cycle(graph, inputs, upset, isFlipped(gate) ? { flip: gate } : held);
    ({ state } = result);
    return result;
  });
}

/** With `hasAlarm`, the last output is one. It counts only in cycles in which it is low with no fault. */
function outcomeOf(good, bad, { cycles, latency = 0, hasAlarm }) {
  const data = ({ outputs }) => (hasAlarm ? outputs.slice(0, -1) : outputs);
  const wrong = bad.slice(0, cycles).findIndex((now, at) => data(now) !== data(good[at]));
  const alarm = bad.findIndex(({ outputs }, at) => hasAlarm && outputs.at(-1) > good[at].outputs.at(-1));
  if (alarm >= 0 && alarm <= (wrong < 0 ? cycles - 1 : wrong + latency)) return 'detected';
  if (wrong >= 0) return 'failed';
  const last = Math.min(cycles, bad.length) - 1;
  return `${bad[last].state}` === `${good[last].state}` ? 'masked' : 'latent';
}

/** For each fault, how often it fails, is masked, is latent and is detected, when it strikes in each of `strikes`. */
export function naiveCounts(graph, vectors, strikes, faults, options) {
  const good = run(graph, vectors, 0, startState(graph));
  return faults.flatMap((fault) => {
    const outcomes = strikes.map((first) => {
      const state = first > 0 ? good[first - 1].state : startState(graph);
      return outcomeOf(good.slice(first), run(graph, vectors, first, state, fault), options);
    });
    return ['failed', 'masked', 'latent', 'detected'].map((name) => outcomes.filter((one) => one === name).length);
  });
}
