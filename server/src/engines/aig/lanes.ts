import type { Aig } from './aig.ts';

/** Evaluates an and-inverter graph on 32 vectors at once, one in each bit of a word. */
export class AigLanes {
  private readonly values: Int32Array;
  /** Rows of a node and its two operands. */
  private readonly program: Int32Array;

  /** `nodes` are those that are wanted, in order, with all that they read. */
  constructor(aig: Aig, nodes: readonly number[]) {
    const gates = nodes.filter((node) => aig.isAnd(node));
    this.values = new Int32Array(aig.size);
    this.program = new Int32Array(3 * gates.length);
    gates.forEach((node, at) => {
      this.program[3 * at] = node;
      this.program[3 * at + 1] = aig.left[node];
      this.program[3 * at + 2] = aig.right[node];
    });
  }

  get gates(): number {
    return this.program.length / 3;
  }

  get(literal: number): number {
    return this.values[literal >> 1] ^ -(literal & 1);
  }

  set(source: number, word: number): void {
    this.values[source >> 1] = word ^ -(source & 1);
  }

  settle(): void {
    const { values, program } = this;
    for (let at = 0; at < program.length; at += 3) {
      const a = program[at + 1];
      const b = program[at + 2];
      values[program[at]] = (values[a >> 1] ^ -(a & 1)) & (values[b >> 1] ^ -(b & 1));
    }
  }
}
