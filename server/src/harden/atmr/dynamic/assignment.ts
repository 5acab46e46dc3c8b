import type { Circuit } from './circuit.ts';

/** Literals that all hold. */
export type Cube = readonly number[];

const UNSEEN = -1;

/** Fault-free values of some nets, with all that follows from them gate by gate, and how likely they are. */
export class Assignment {
  /** By literal. */
  readonly holds: Uint8Array;
  /** The literals that hold, oldest first, up to `depth`. */
  readonly trail: Int32Array;
  depth = 0;
  private settled = 0;
  /** By literal, for the nodes whose `knownAt` is the present `version`. */
  private readonly chances: Float64Array;
  private readonly knownAt: Int32Array;
  private version = 0;
  private readonly path: Int32Array;

  /** `inputChances` has the probability that each input is 1. */
  constructor(
    readonly circuit: Circuit,
    private readonly inputChances: readonly number[],
  ) {
    this.holds = new Uint8Array(2 * circuit.size);
    this.trail = new Int32Array(circuit.size);
    this.chances = new Float64Array(2 * circuit.size);
    this.knownAt = new Int32Array(circuit.size).fill(UNSEEN);
    this.path = new Int32Array(circuit.size);
  }

  /** False on a conflict. Nothing follows from it until `propagate`. */
  assign(literal: number): boolean {
    const { holds } = this;
    if (holds[literal ^ 1]) return false;
    if (!holds[literal]) {
      holds[literal] = 1;
      this.trail[this.depth++] = literal;
    }
    return true;
  }

  assume(cube: Cube): boolean {
    return cube.every((literal) => this.assign(literal)) && this.propagate();
  }

  /** Implies forward and backward until nothing new follows. False on a conflict. */
  propagate(): boolean {
    const { inputs, readerStart, readers } = this.circuit;
    this.version++;
    while (this.settled < this.depth) {
      const node = this.trail[this.settled++] >> 1;
      if (node >= inputs && !this.settle(node)) return false;
      for (let at = readerStart[node]; at < readerStart[node + 1]; at++) if (!this.settle(readers[at])) return false;
    }
    return true;
  }

  undoTo(depth: number): void {
    while (this.depth > depth) this.holds[this.trail[--this.depth]] = 0;
    this.settled = depth;
    this.version++;
  }

  /** The assigned inputs, and the assigned gates whose pins do not yet force their value. All else follows from them. */
  frontier(): number[] {
    const { holds, trail } = this;
    const { inputs, passing, pinStart, pins } = this.circuit;
    const frontier: number[] = [];
    for (let at = 0; at < this.depth; at++) {
      const node = trail[at] >> 1;
      let isOpen = node < inputs || trail[at] !== passing[node];
      for (let pin = pinStart[node]; isOpen && pin < pinStart[node + 1]; pin++) isOpen = !holds[pins[pin] ^ 1];
      if (isOpen) frontier.push(trail[at]);
    }
    return frontier;
  }

  /** Each literal of the frontier is weighed with every other assigned net fixed at its value. */
  chanceOfFrontier(frontier: Cube): number {
    const { inputs, pinStart, pins } = this.circuit;
    let chance = 1;
    for (const literal of frontier) {
      const node = literal >> 1;
      let passes = 1;
      for (let pin = pinStart[node]; pin < pinStart[node + 1]; pin++) passes *= this.chanceOf(pins[pin]);
      chance *= node < inputs ? Math.abs((literal & 1) - this.inputChances[node]) : 1 - passes;
    }
    return chance;
  }

  /** Given the assignment, and taking the pins of each gate as independent. */
  chanceOf(literal: number): number {
    const { holds, chances, knownAt, version, path } = this;
    const { inputs, passing, pinStart, pins } = this.circuit;
    if (holds[literal] | holds[literal ^ 1]) return holds[literal];
    let height = 0;
    if (knownAt[literal >> 1] !== version) path[height++] = literal >> 1;
    while (height > 0) {
      const node = path[height - 1];
      const end = pinStart[node + 1];
      let chance = node < inputs ? this.inputChances[node] : 1;
      let pin = pinStart[node];
      // No pin of a gate without a value controls it.
      for (; pin < end; pin++) {
        if (holds[pins[pin]]) continue;
        if (knownAt[pins[pin] >> 1] !== version) break;
        chance *= chances[pins[pin]];
      }
      if (pin < end) {
        path[height++] = pins[pin] >> 1;
      } else {
        chances[passing[node]] = chance;
        chances[passing[node] ^ 1] = 1 - chance;
        knownAt[node] = version;
        height--;
      }
    }
    return chances[literal];
  }

  private settle(gate: number): boolean {
    const { holds } = this;
    const { passing, pinStart, pins } = this.circuit;
    const passes = passing[gate];
    const end = pinStart[gate + 1];
    if (holds[passes]) {
      for (let pin = pinStart[gate]; pin < end; pin++) if (!this.assign(pins[pin])) return false;
      return true;
    }
    let open = 0;
    let lastOpen = 0;
    for (let pin = pinStart[gate]; pin < end; pin++) {
      const literal = pins[pin];
      if (holds[literal]) continue;
      if (holds[literal ^ 1]) return this.assign(passes ^ 1);
      open++;
      lastOpen = literal;
    }
    if (open === 0) return this.assign(passes);
    return open > 1 || !holds[passes ^ 1] || this.assign(lastOpen ^ 1);
  }
}
