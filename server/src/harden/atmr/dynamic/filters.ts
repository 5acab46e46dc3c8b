import { lowestBit } from '../../../engines/bits.ts';
// Two passes over a whole circuit that tell, for most faults, what an implication would find.
import { randomWords } from '../../../engines/random.ts';
import type { Tie } from '../approximate.ts';
import type { Assignment } from './assignment.ts';
import { ABSENT, type Circuit, feeds } from './circuit.ts';

const WITNESS_WORDS = 16;

/** The indices of the faults that the values leave a way to the output. No two faults are on one line. */
export function unblocked({ circuit, holds }: Assignment, faults: readonly Tie[], output: number): number[] {
  const { inputs, pinStart, pins, pinOf, gateOf, drivers, ports } = circuit;
  const bitOf = new Int32Array(pins.length).fill(ABSENT);
  const excitable: number[] = [];
  faults.forEach(({ line, value }, index) => {
    const pin = pinOf[line];
    if (pin !== ABSENT && feeds(circuit, gateOf[pin], output) && !holds[drivers[pin] ^ value ^ 1])
      bitOf[pin] = excitable.push(index) - 1;
  });
  const words = (excitable.length + 31) >> 5;
  /** For each node, the faults that may change it. */
  const changing = new Int32Array((ports[output] + 1) * words);
  for (let gate = inputs; gate <= ports[output]; gate++) {
    if (!feeds(circuit, gate, output)) continue;
    const own = gate * words;
    let isControlled = false;
    for (let pin = pinStart[gate]; pin < pinStart[gate + 1]; pin++) {
      const source = (pins[pin] >> 1) * words;
      const controls = holds[pins[pin] ^ 1] === 1;
      if (isControlled) {
        for (let word = 0; controls && word < words; word++) changing[own + word] &= changing[source + word];
        continue;
      }
      if (controls) changing.copyWithin(own, source, source + words);
      else for (let word = 0; word < words; word++) changing[own + word] |= changing[source + word];
      if (bitOf[pin] !== ABSENT) changing[own + (bitOf[pin] >> 5)] |= 1 << bitOf[pin];
      isControlled = controls;
    }
  }
  const found: number[] = [];
  for (let word = 0; word < words; word++) {
    for (let bits = changing[ports[output] * words + word]; bits !== 0; bits &= bits - 1)
      found.push(excitable[32 * word + lowestBit(bits)]);
  }
  return found;
}

/**
 * The faults that no random vector is seen to test: only they can be redundant. Where all paths from a line have one
 * parity, the others cannot cancel a fault that passes along one, so one sensitised path is a test.
 */
export function untested<Fault extends Tie>(circuit: Circuit, faults: readonly Fault[]): Fault[] {
  const { size, inputs, pinStart, pins, passing, drivers, pinOf, ports } = circuit;
  const random = randomWords(size);
  const values = new Int32Array(2 * size);
  const observed = new Int32Array(size);
  const observedOnPin = new Int32Array(pins.length);
  let left = [...faults];
  for (let word = 0; word < WITNESS_WORDS && left.length > 0; word++) {
    for (let node = 0; node < size; node++) {
      let passes = node < inputs ? random() : ~0;
      for (let pin = pinStart[node]; pin < pinStart[node + 1]; pin++) passes &= values[pins[pin]];
      values[passing[node]] = passes;
      values[passing[node] ^ 1] = ~passes;
    }
    observed.fill(0);
    for (const port of ports) if (port !== ABSENT) observed[port] = ~0;
    for (let gate = size - 1; gate >= inputs; gate--) {
      let once = 0;
      let twice = 0;
      for (let pin = pinStart[gate]; pin < pinStart[gate + 1]; pin++) {
        twice |= once & ~values[pins[pin]];
        once |= ~values[pins[pin]];
      }
      for (let pin = pinStart[gate]; pin < pinStart[gate + 1]; pin++) {
        observedOnPin[pin] = observed[gate] & ~twice & ~(once & values[pins[pin]]);
        observed[pins[pin] >> 1] |= observedOnPin[pin];
      }
    }
    left = left.filter(({ line, value }) => !(observedOnPin[pinOf[line]] & values[drivers[pinOf[line]] ^ value]));
  }
  return left;
}
