// A simulator with no cleverness and no code from the product: one vector, one gate at a time.
import { Kind } from '../../server/src/netlist/kind.ts';

const ones = (pins) => pins.filter(Boolean).length;
const GATES = {
  [Kind.Const0]: () => false,
  [Kind.Const1]: () => true,
  [Kind.Buf]: ([a]) => a,
  [Kind.Not]: ([a]) => !a,
  [Kind.And]: (pins) => ones(pins) === pins.length,
  [Kind.Nand]: (pins) => ones(pins) < pins.length,
  [Kind.Or]: (pins) => ones(pins) > 0,
  [Kind.Nor]: (pins) => ones(pins) === 0,
  [Kind.Xor]: (pins) => ones(pins) % 2 === 1,
  [Kind.Xnor]: (pins) => ones(pins) % 2 === 0,
  [Kind.Mux]: ([select, whenOne, whenZero]) => (select ? whenOne : whenZero),
};

export const pinsOf = (graph, node) => [...graph.fanins.slice(graph.faninStart[node], graph.faninStart[node + 1])];
export const sources = (graph) => [...graph.inputs, ...graph.flipFlops.map(({ node }) => node)];
export const ends = (graph) => [...graph.outputs, ...graph.flipFlops.map(({ next }) => next)];
export const nodes = (graph) => Array.from({ length: graph.size }, (_, node) => node);

export function everyVector(width) {
  return Array.from({ length: 2 ** width }, (_, vector) =>
    Array.from({ length: width }, (_, bit) => (vector >> bit) & 1),
  );
}

/** The value of each node. A fault is `{ flip }`, `{ flips }`, `{ node, value }` or `{ node, pin, value }`. */
export function evaluate(graph, vector, fault = {}) {
  const values = new Array(graph.size).fill(0);
  sources(graph).forEach((node, index) => (values[node] = vector[index]));
  for (const node of nodes(graph)) {
    const pins = pinsOf(graph, node).map((fanin) => values[fanin]);
    if (fault.node === node && fault.pin !== undefined) pins[fault.pin] = fault.value;
    if (graph.kind[node] in GATES) values[node] = Number(GATES[graph.kind[node]](pins));
    if (fault.node === node && fault.pin === undefined) values[node] = fault.value;
    if (fault.flip === node || fault.flips?.includes(node)) values[node] ^= 1;
  }
  return values;
}

export function endValues(graph, vector, fault) {
  const values = evaluate(graph, vector, fault);
  return ends(graph).map((node) => values[node]);
}

export const truthTable = (graph) =>
  everyVector(sources(graph).length).map((vector) => endValues(graph, vector).join(''));

export const startState = (graph) => graph.flipFlops.map(({ init, resets }) => init ?? resets[0]?.value ?? 0);

/** One clock cycle. An active asynchronous reset overrides both what a flip-flop shows and what it takes. */
export function cycle(graph, inputs, state, fault) {
  const afterResets = (values) =>
    graph.flipFlops.map(
      ({ resets }, index) =>
        resets.find(({ input, level }) => inputs[graph.inputs.indexOf(input)] === level)?.value ?? values[index],
    );
  const results = endValues(graph, [...inputs, ...afterResets(state)], fault);
  return {
    outputs: results.slice(0, graph.outputs.length).join(''),
    state: afterResets(results.slice(graph.outputs.length)),
  };
}

/** The outputs in each cycle. `words` holds the inputs of a cycle, one to a bit. */
export function outputTrace(graph, words, upset = {}) {
  let state = startState(graph);
  return words.map((word, time) => {
    const result = cycle(
      graph,
      graph.inputs.map((_, bit) => (word >> (bit % 30)) & 1),
      state,
      time === upset.time ? upset : {},
    );
    state = result.state;
    return result.outputs;
  });
}
