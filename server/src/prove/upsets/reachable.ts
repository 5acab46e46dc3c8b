import type { Aig } from '../../engines/aig/aig.ts';
import { allOf } from '../../engines/aig/words.ts';
import type { Engines } from '../../engines/model/patient.ts';
import { checkByPdr } from '../../engines/model/pdr.ts';
import { Harness } from './harness.ts';
import type { Invariant } from './invariant.ts';
import type { Machine } from './machine.ts';

/** After so many questions that were too hard, it takes no more. */
const MOST_MISSES = 3;

/**
 * Rules out the cases of an induction whose state the fault-free design never reaches, such as a FIFO that reads a slot
 * that it has not written. Each proof helps the next.
 */
export class Reachable {
  private readonly harness: Harness;
  /** How many questions were too hard. */
  misses = 0;
  private steps = 0;

  constructor(
    machine: Machine,
    invariant: Invariant,

    private readonly engines: Engines,
  ) {
    this.harness = new Harness(machine, invariant, {}, [{ nodes: [] }]);
  }

  /** Starts again with this effort for each question, and with all that it has proved. */
  renewed(steps: number): this {
    [this.steps, this.misses] = [steps, 0];
    return this;
  }

  get hasGivenUp(): boolean {
    return this.misses >= MOST_MISSES;
  }

  /** Is `goal` 0 in every reachable state? `latchOf` names the inputs of `source` that are state; the others are free. */
  async excludes(source: Aig, goal: number, latchOf: ReadonlyMap<number, number>): Promise<boolean> {
    if (this.hasGivenUp) return false;
    const { system, state } = this.harness;
    const { aig } = system;
    const copies = new Map([[0, 0]]);
    const copied = (literal: number): number => (copies.get(literal >> 1) as number) ^ (literal & 1);
    for (const node of source.cone([goal])) {
      const latch = latchOf.get(2 * node);
      if (source.isAnd(node)) copies.set(node, aig.and(copied(source.left[node]), copied(source.right[node])));
      else copies.set(node, latch === undefined ? aig.input() : state[latch]);
    }
    const result = await checkByPdr(system, copied(goal), this.steps, this.engines);
    this.misses += Number(result.status === 'undecided');
    if (result.status !== 'proved') return false;
    system.known = allOf(aig, [system.known, ...result.invariant.map((cube) => allOf(aig, cube) ^ 1)]);
    return true;
  }
}
