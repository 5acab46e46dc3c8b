// Each question as a circuit with one output, which can rise only if the answer is no.
import { emptyCircuit, flipFlopsOf, put } from './circuit.mjs';

class Harness {
  #count = 0;

  constructor(inputs) {
    this.circuit = emptyCircuit(inputs, []);
  }

  #fresh = () => `h${this.#count++}`;
  gate = (op, ...pins) => put(this.circuit, this.#fresh(), op, ...pins);
  not = (net) => this.gate('NOT', net);

  input() {
    this.circuit.inputs.push(this.#fresh());
    return this.circuit.inputs.at(-1);
  }

  /** A flip-flop that starts at 0, and stores nextOf(itself). */
  register(nextOf) {
    const net = this.#fresh();
    return put(this.circuit, net, 'DFF', nextOf(net));
  }

  /** Whether the net was high in an earlier cycle. */
  earlier = (net) => this.register((self) => this.gate('OR', self, net));

  delayed(net, cycles) {
    return Array.from({ length: cycles }).reduce((last) => this.gate('DFF', last), net);
  }

  /** Copies a circuit, and gives the names of its nets. `flips` maps a net to the one that inverts it. */
  copy({ gates }, prefix, flips = new Map()) {
    const nameOf = (net) => (gates.has(net) ? `${prefix}.${net}` : net);
    for (const [net, { op, pins }] of gates)
      if (!flips.has(net)) put(this.circuit, nameOf(net), op, ...pins.map(nameOf));
      else put(this.circuit, nameOf(net), 'XOR', this.gate(op, ...pins.map(nameOf)), flips.get(net));
    return nameOf;
  }

  differ = (nets, first, second) => this.gate('OR', ...nets.map((net) => this.gate('XOR', first(net), second(net))));
  failsIf = (...nets) => ({ ...this.circuit, outputs: [this.gate('AND', ...nets)] });
}

/** A good and a bad copy. Added inputs choose one site and one cycle, in which `strike` is high. */
function struck(circuit, sites) {
  const harness = new Harness(circuit.inputs);
  const { gate, not } = harness;
  const wish = harness.input();
  const done = harness.earlier(wish);
  const strike = gate('AND', wish, not(done));
  const choice = Array.from({ length: Math.ceil(Math.log2(sites.length)) }, () => harness.input());
  const bits = choice.map((net) => [not(net), net]);
  const flips = new Map(
    sites.map((net, at) => [net, gate('AND', strike, ...bits.map((bit, k) => bit[(at >> k) & 1]))]),
  );
  return { harness, strike, done, good: harness.copy(circuit, 'good'), bad: harness.copy(circuit, 'bad', flips) };
}

export function equivalenceHarness({ circuit, original }) {
  const harness = new Harness(circuit.inputs);
  return harness.failsIf(harness.differ(original.outputs, harness.copy(circuit, 'new'), harness.copy(original, 'old')));
}

export const falseAlarmHarness = ({ circuit, alarm }) => ({ ...circuit, outputs: [alarm] });

export function toleranceHarness({ circuit, sites, alarm, latency }) {
  const { harness, strike, done, good, bad } = struck(circuit, sites);
  const { gate, not } = harness;
  const data = circuit.outputs.filter((net) => net !== alarm);
  const wrong = harness.differ(data, good, bad);
  if (!alarm) return harness.failsIf(wrong);
  const raised = gate('AND', bad(alarm), gate('OR', strike, done));
  return harness.failsIf(harness.delayed(wrong, latency), not(raised), not(harness.earlier(raised)));
}

function recovering({ circuit, sites, reset }) {
  const parts = struck(circuit, sites);
  const { harness, strike, done, good, bad } = parts;
  const { gate, not } = harness;
  const resets = reset ? [reset.level ? reset.name : not(reset.name)] : [];
  const wasReset = harness.earlier(gate('AND', gate('OR', ...resets), gate('OR', strike, done)));
  return { ...parts, stillWrong: [done, not(wasReset), harness.differ(flipFlopsOf(circuit), good, bad)] };
}

/** The state is still wrong that many clock edges after the start of the fault's cycle. */
export function lateRecoveryHarness(question, cycles) {
  const { harness, strike, stillWrong } = recovering(question);
  return harness.failsIf(harness.delayed(strike, cycles), ...stillWrong);
}

/** A wrong state comes round again: one more input chooses the cycle in which it is noted. */
export function noRecoveryHarness(question) {
  const { harness, done, good, bad, stillWrong } = recovering(question);
  const { gate, not } = harness;
  const noted = harness.earlier(gate('AND', harness.input(), done));
  const open = not(noted);
  const noteOf = (net) => harness.register((self) => gate('OR', gate('AND', noted, self), gate('AND', open, net)));
  const state = flipFlopsOf(question.circuit).flatMap((net) => [good(net), bad(net)]);
  return harness.failsIf(noted, not(harness.differ(state, (net) => net, noteOf)), ...stillWrong);
}
