import { lowestBit } from '../../../engines/bits.ts';
import type { Tie } from '../approximate.ts';
import { Assignment, type Cube } from './assignment.ts';
import { type Circuit, outputsAfter } from './circuit.ts';

/** Necessary conditions for a fault to show at one output. */
export interface Showing {
  readonly output: number;
  readonly cube: Cube;
  readonly chance: number;
}

/** Works out what must hold for a fault to reach an output. A conflict proves that it cannot; none proves nothing. */
export class Implication {
  readonly values: Assignment;
  /** The gates that faults have been followed through so far. */
  effort = 0;
  /** The gates that the fault may still change, in order. */
  private readonly reached: Int32Array;
  /** By node: `round` if it is among those, and `round` + 1 if it also leads to the output through them. */
  private readonly marks: Int32Array;
  private round = 0;
  private readonly pending: Int32Array;

  constructor(
    readonly circuit: Circuit,
    inputChances: readonly number[],
  ) {
    this.values = new Assignment(circuit, inputChances);
    this.reached = new Int32Array(circuit.size);
    this.marks = new Int32Array(circuit.size);
    this.pending = new Int32Array((circuit.size >> 5) + 1);
  }

  /** Adds the conditions to `values`, or gives false. Either way the caller undoes them. */
  imply({ line, value }: Tie, output: number, excluded: readonly Showing[] = []): boolean {
    const { values } = this;
    const faulty = this.circuit.pinOf[line];
    if (!values.assign(this.circuit.drivers[faulty] ^ value)) return false;
    for (;;) {
      if (!values.propagate()) return false;
      const { depth } = values;
      if (!this.sensitise(faulty, output)) return false;
      if (values.depth === depth && !this.exclude(excluded)) return false;
      if (values.depth === depth) return true;
    }
  }

  /** The fault at one output, on the vectors that the values so far allow. It leaves those values as they were. */
  showing(fault: Tie, output: number, excluded: readonly Showing[] = []): (Showing & { open: Showing[] }) | undefined {
    const { values } = this;
    const { depth } = values;
    let found;
    if (this.imply(fault, output, excluded)) {
      const cube = values.frontier();
      const open = excluded.flatMap((other) => {
        if (other.cube.some((literal) => values.holds[literal ^ 1])) return [];
        const chance = other.cube.reduce((product, literal) => product * values.chanceOf(literal), 1);
        return [{ output: other.output, cube: other.cube, chance }];
      });
      found = { output, cube, chance: values.chanceOfFrontier(cube), open };
    }
    values.undoTo(depth);
    return found;
  }

  /** The fault at each output in turn, less the vectors of the outputs before it. The chances add up. */
  showings(fault: Tie): Showing[] {
    const earlier: Showing[] = [];
    for (const output of outputsAfter(this.circuit, fault.line)) {
      const found = this.showing(fault, output, earlier);
      if (!found) continue;
      const fresh = found.open.reduce((left, { chance }) => left - chance, 1);
      earlier.push({ output, cube: found.cube, chance: found.chance * Math.max(0, fresh) });
    }
    return earlier;
  }

  isRedundant(fault: Tie): boolean {
    return outputsAfter(this.circuit, fault.line).every((output) => {
      const mayShow = this.imply(fault, output);
      this.values.undoTo(0);
      return !mayShow;
    });
  }

  /** Where all of a cube holds but one literal, that one must not. */
  private exclude(excluded: readonly Showing[]): boolean {
    const { values } = this;
    const { holds } = values;
    for (const { cube } of excluded) {
      let open = 0;
      let lastOpen = 0;
      for (let at = 0; at < cube.length && open < 2; at++) {
        if (holds[cube[at]]) continue;
        lastOpen = cube[at];
        open += 1 + holds[lastOpen ^ 1];
      }
      if (open === 0) return false;
      if (open === 1) values.assign(lastOpen ^ 1);
    }
    return true;
  }

  /** A gate on every unblocked path must pass the fault, so its pins that the fault cannot change must not control it. */
  private sensitise(faulty: number, output: number): boolean {
    const { reached, marks, values } = this;
    const { pinStart, pins, ports } = this.circuit;
    const count = this.spread(faulty, output);
    const { round } = this;
    this.effort += count;
    let earliest = ports[output];
    if (marks[earliest] !== round) return false;
    marks[earliest]++;
    for (let at = count - 1; at >= 0; at--) {
      const gate = reached[at];
      if (marks[gate] === round) continue;
      // No path jumps over it.
      const isDominator = gate === earliest;
      for (let pin = pinStart[gate]; pin < pinStart[gate + 1]; pin++) {
        const source = pins[pin] >> 1;
        if (marks[source] >= round) {
          marks[source] = round + 1;
          if (source < earliest) earliest = source;
        } else if (isDominator && pin !== faulty && !values.assign(pins[pin])) return false;
      }
    }
    return true;
  }

  /** Follows the fault towards the output. A controlling pin that it cannot change blocks a gate. */
  private spread(faulty: number, output: number): number {
    const { reached, marks, pending } = this;
    const { gateOf, pinStart, pins, readerStart, readers, reach, reachWords } = this.circuit;
    const { holds } = this.values;
    const round = (this.round += 2);
    const [outputWord, outputBit] = [output >> 5, 1 << output];
    let count = 0;
    let waiting = 1;
    pending[gateOf[faulty] >> 5] = 1 << gateOf[faulty];
    for (let word = gateOf[faulty] >> 5; waiting > 0; waiting--) {
      while (pending[word] === 0) word++;
      const gate = 32 * word + lowestBit(pending[word]);
      pending[word] &= pending[word] - 1;
      let isBlocked = false;
      for (let pin = pinStart[gate]; pin < pinStart[gate + 1] && !isBlocked; pin++)
        isBlocked = holds[pins[pin] ^ 1] === 1 && pin !== faulty && marks[pins[pin] >> 1] !== round;
      if (isBlocked) continue;
      marks[gate] = round;
      reached[count++] = gate;
      for (let at = readerStart[gate]; at < readerStart[gate + 1]; at++) {
        const reader = readers[at];
        if (!(reach[reader * reachWords + outputWord] & outputBit) || pending[reader >> 5] & (1 << reader)) continue;
        pending[reader >> 5] |= 1 << reader;
        waiting++;
      }
    }
    return count;
  }
}
