// One cycle of a circuit in 32 lanes, which share a state and differ in inputs and faults.
import { flipFlopsOf, FUNCTIONS, inOrder } from './circuit.mjs';

const [AND, OR] = [0, 1];
const KINDS = ['and', 'or', 'xor'];

/** One lane of a word for each flip-flop, as a string with 16 bits in a character. */
export function stateOf(words, lane) {
  const codes = new Array((words.length + 15) >> 4).fill(0);
  for (let bit = 0; bit < words.length; bit++) codes[bit >> 4] |= ((words[bit] >>> lane) & 1) << (bit & 15);
  return String.fromCharCode(...codes);
}

export class Simulator {
  constructor(circuit) {
    const { inputs, outputs, gates } = circuit;
    const logic = inOrder(circuit);
    this.flipFlops = flipFlopsOf(circuit);
    this.slots = new Map([...this.flipFlops, ...inputs, ...logic].map((net, slot) => [net, slot]));
    const slotOf = (net) => {
      if (!this.slots.has(net)) throw new Error(`nothing drives ${net}`);
      return this.slots.get(net);
    };
    this.program = Int32Array.from(
      logic.flatMap((net) => {
        const { op, pins } = gates.get(net);
        return [KINDS.indexOf(FUNCTIONS[op][0]), FUNCTIONS[op][1] ? -1 : 0, pins.length, ...pins.map(slotOf)];
      }),
    );
    this.outputs = outputs.map(slotOf);
    this.next = this.flipFlops.map((net) => slotOf(gates.get(net).pins[0]));
    this.values = new Int32Array(this.slots.size);
    this.flips = new Int32Array(this.slots.size);
    this.start = stateOf(
      this.flipFlops.map((net) => Number(gates.get(net).op === 'DFF1')),
      0,
    );
  }

  /** The words of the outputs and of the next state. `faults` lists [net, the lanes in which it is inverted]. */
  step(state, inputs, faults = []) {
    const { values, flips, program } = this;
    for (const [net, lanes] of faults) flips[this.slots.get(net)] = lanes;
    let slot = 0;
    for (; slot < this.next.length; slot++)
      values[slot] = -((state.charCodeAt(slot >> 4) >> (slot & 15)) & 1) ^ flips[slot];
    for (const word of inputs) values[slot++] = word;
    for (let at = 0; at < program.length; slot++) {
      const kind = program[at++];
      const inversion = program[at++];
      const end = at + 1 + program[at++];
      let value = kind === AND ? -1 : 0;
      if (kind === AND) while (at < end) value &= values[program[at++]];
      else if (kind === OR) while (at < end) value |= values[program[at++]];
      else while (at < end) value ^= values[program[at++]];
      values[slot] = value ^ inversion ^ flips[slot];
    }
    for (const [net] of faults) flips[this.slots.get(net)] = 0;
    return { outputs: this.outputs.map((at) => values[at]), next: this.next.map((at) => values[at]) };
  }
}
