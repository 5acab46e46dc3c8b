import type { Tie } from '../approximate.ts';
import { ABSENT, type Circuit, hasOneReader, outputsAfter } from './circuit.ts';
import type { Implication } from './implication.ts';
import type { Change } from './wiring.ts';

/** The rarer a substitute's value, the less often it departs from the line, so only the rarest few are priced. */
const SUBSTITUTES_PRICED = 4;

export interface Candidate {
  readonly change: Change;
  /** The estimated share of vectors that it costs. */
  readonly chance: number;
  /** The lines that it removes, less those that it adds. */
  readonly saving: number;
}

/** Finds other nets of one replica to drive a line. What it finds holds only until the replica changes. */
export class SubstituteFinder {
  private readonly level: Int32Array;

  /** `parity` is the expansion's, and `savings` come from `linesBehind`. */
  constructor(
    private readonly replica: Implication,
    private readonly parity: Uint8Array,
    private readonly savings: Int32Array,
  ) {
    const { size, pins, gateOf } = replica.circuit;
    const level = (this.level = new Int32Array(size));
    pins.forEach((literal, pin) => (level[gateOf[pin]] = Math.max(level[gateOf[pin]], level[literal >> 1] + 1)));
  }

  /** Only a gate that nothing else reads is worth replacing. */
  canReplace({ line }: Tie): boolean {
    const { circuit } = this.replica;
    const pin = circuit.pinOf[line];
    return pin !== ABSENT && circuit.pins[pin] >> 1 >= circuit.inputs && hasOneReader(circuit, circuit.pins[pin] >> 1);
  }

  /**
   * `fault` is of the other side. A net that has one value wherever the fault shows can stand in for its line: then the
   * line never errs in the fault's direction where that would show.
   */
  substitutes(fault: Tie): Candidate[] {
    if (!this.canReplace(fault)) return [];
    const { circuit, values } = this.replica;
    const pin = circuit.pinOf[fault.line];
    let implied: number[] | undefined;
    for (const output of outputsAfter(circuit, fault.line)) {
      if (this.replica.imply(fault, output))
        implied = implied?.filter((literal) => values.holds[literal]) ?? this.allowed(fault, pin);
      values.undoTo(0);
      if (implied?.length === 0) break;
    }
    const rarest = (implied ?? []).sort((a, b) => values.chanceOf(a) - values.chanceOf(b) || a - b);
    return rarest.slice(0, SUBSTITUTES_PRICED).flatMap((literal) => {
      const driver = literal ^ fault.value;
      const change: Change = {
        line: fault.line,
        value: fault.value ? 0 : 1,
        side: fault.side ? 0 : 1,
        substitute: 2 * circuit.origin[driver >> 1] + (driver & 1),
      };
      const showings = values.assume([literal]) ? this.replica.showings(change) : [];
      values.undoTo(0);
      const saving = this.savings[pin] - 1 - (driver & 1) - this.linesKept(pin, driver >> 1);
      return saving > 0 ? [{ change, saving, chance: showings.reduce((total, { chance }) => total + chance, 0) }] : [];
    });
  }

  /** The implied literals that keep every parity, make no loop or longer path, and do not just repeat a tie. */
  private allowed(fault: Tie, pin: number): number[] {
    const { circuit, values } = this.replica;
    const { inputs, origin, drivers, gateOf } = circuit;
    const lineParity = fault.value ^ fault.side;
    const isNear = neighbourhood(circuit, gateOf[pin], drivers[pin] >> 1);
    return [...values.trail.subarray(0, values.depth)].filter((literal) => {
      const node = literal >> 1;
      if (node >= origin.length || isNear[node] || this.level[node] > this.level[gateOf[pin]]) return false;
      return node < inputs || (this.parity[origin[node]] ^ ((literal ^ fault.value) & 1)) === lineParity;
    });
  }

  /** A substitute from inside the logic that it replaces keeps its own part of that logic. */
  private linesKept(pin: number, substitute: number): number {
    const { circuit } = this.replica;
    const { pins, pinStart, readerStart, readers } = circuit;
    let node = substitute;
    while (node !== pins[pin] >> 1 && hasOneReader(circuit, node)) node = readers[readerStart[node]];
    if (node !== pins[pin] >> 1) return 0;
    return this.savings.subarray(pinStart[substitute], pinStart[substitute + 1]).reduce((a, b) => a + b, 0);
  }
}

/** Marks the fan-out cone of `gate`, and the nets that feed a gate of that cone, or `source`, directly. */
function neighbourhood(circuit: Circuit, gate: number, source: number): Uint8Array {
  const { size, pinStart, pins, readerStart, readers } = circuit;
  const isNear = new Uint8Array(size);
  const cone = new Set([gate]);
  for (const node of cone) for (let at = readerStart[node]; at < readerStart[node + 1]; at++) cone.add(readers[at]);
  for (const node of cone.add(source)) {
    isNear[node] = 1;
    for (let pin = pinStart[node]; pin < pinStart[node + 1]; pin++) isNear[pins[pin] >> 1] = 1;
  }
  return isNear;
}
