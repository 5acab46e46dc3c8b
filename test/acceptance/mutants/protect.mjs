// Hardens a circuit in the textbook ways. The names follow those of `redoubt harden`, so that one set of mutations
// serves both: copies start with a_, b_ and c_, voters with vote_ and comparators with check_.
import { emptyCircuit, flipFlopsOf, isFlipFlop, put } from './circuit.mjs';

const DOMAINS = ['a', 'b', 'c'];

/** Three forms of the majority, so that no one shape can be relied on. */
const VOTERS = [
  (add, a, b, c) => ['OR', add('AND', a, b), add('AND', b, c), add('AND', c, a)],
  (add, a, b, c) => ['AND', add('OR', a, b), add('OR', c, add('AND', a, b))],
  (add, a, b, c) => ['XOR', a, add('AND', add('XOR', a, b), add('XOR', a, c))],
];

function vote(circuit, net, copies, form) {
  let count = 0;
  const stem = net.startsWith('vote_') ? net : `vote_out_${net}`;
  const add = (op, ...pins) => put(circuit, `${stem}_${count++}`, op, ...pins);
  put(circuit, net, ...VOTERS[form % VOTERS.length](add, ...copies));
}

const copiesOf = (net) => DOMAINS.map((domain) => `${domain}_${net}`);

/** Copies the gates into a domain. `stateOf` names the net by which the domain reads a flip-flop. */
function addDomain(circuit, original, domain, stateOf = (net) => `${domain}_${net}`) {
  const read = (net) => {
    if (!original.gates.has(net)) return net;
    return isFlipFlop(original.gates.get(net)) ? stateOf(net) : `${domain}_${net}`;
  };
  for (const [net, { op, pins }] of original.gates) put(circuit, `${domain}_${net}`, op, ...pins.map(read));
  return read;
}

function local(original) {
  const circuit = emptyCircuit(original.inputs, original.outputs);
  const read = addDomain(circuit, original, 'a', (net) => `vote_${net}`);
  flipFlopsOf(original).forEach((net, index) => {
    const { op, pins } = circuit.gates.get(`a_${net}`);
    for (const copy of copiesOf(net)) put(circuit, copy, op, ...pins);
    vote(circuit, `vote_${net}`, copiesOf(net), index);
  });
  for (const net of original.outputs) put(circuit, net, 'BUFF', read(net));
  return { circuit };
}

function tripled(original, votesState) {
  const circuit = emptyCircuit(original.inputs, original.outputs);
  const reads = DOMAINS.map((domain) => {
    if (!votesState) return addDomain(circuit, original, domain);
    flipFlopsOf(original).forEach((net, index) => vote(circuit, `vote_${domain}_${net}`, copiesOf(net), index));
    return addDomain(circuit, original, domain, (net) => `vote_${domain}_${net}`);
  });
  const inner = new Set(circuit.gates.keys());
  original.outputs.forEach((net, index) =>
    vote(
      circuit,
      net,
      reads.map((read) => read(net)),
      index,
    ),
  );
  return { circuit, transients: true, outputVoters: [...circuit.gates.keys()].filter((net) => !inner.has(net)) };
}

/** Two machines in lockstep, compared at the outputs alone, so an error may wait in the state for long. */
function duplicated(original, latency) {
  const circuit = emptyCircuit(original.inputs, [...original.outputs, 'alarm']);
  const [first, second] = ['a', 'b'].map((domain) => addDomain(circuit, original, domain));
  const differences = original.outputs.map((net) =>
    put(circuit, `check_${net}`, 'XOR', put(circuit, net, 'BUFF', first(net)), second(net)),
  );
  put(circuit, 'alarm', latency === 0 ? 'BUFF' : 'DFF', put(circuit, 'check_any', 'OR', ...differences));
  return { circuit, transients: true, latency };
}

/** Each gives the `circuit`, whether it claims `transients`, the `outputVoters` that it cannot protect, a `latency`. */
export const TECHNIQUES = {
  local,
  distributed: (original) => tripled(original, true),
  block: (original) => tripled(original, false),
  lockstep: (original) => duplicated(original, 0),
  'late-alarm': (original) => duplicated(original, 1),
};
