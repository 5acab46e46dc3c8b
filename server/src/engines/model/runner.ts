import { AigLanes } from '../aig/lanes.ts';
import type { System } from './system.ts';

/** Runs a system from its start, 32 runs at once. Set the inputs, `settle`, read, and `clock`. */
export class Runner extends AigLanes {
  /** The free inputs that matter, as literals. */
  readonly inputs: readonly number[];
  readonly latches: Int32Array;
  readonly nexts: Int32Array;
  private readonly taken: Int32Array;

  /** Only `roots`, and what they depend on, have values. */
  constructor(system: System, roots: readonly number[]) {
    const cone = system.cone(roots);
    super(system.aig, cone);
    const latches = cone.filter((node) => system.next.has(node));
    this.inputs = cone.flatMap((node) => (system.aig.isAnd(node) || system.next.has(node) ? [] : [2 * node]));
    this.latches = Int32Array.from(latches, (node) => 2 * node);
    this.nexts = Int32Array.from(latches, (node) => system.next.get(node) as number);
    this.taken = new Int32Array(latches.length);
  }

  restart(): void {
    for (const latch of this.latches) this.set(latch, 0);
  }

  clock(): void {
    const { latches, nexts, taken } = this;
    for (let at = 0; at < latches.length; at++) taken[at] = this.get(nexts[at]);
    for (let at = 0; at < latches.length; at++) this.set(latches[at], taken[at]);
  }
}
