import { Bdd, NodeLimitReached } from './bdd.ts';
import type { Edge } from './nodes.ts';

const OUT_OF_STEPS = new NodeLimitReached('the BDD needs too many steps');

/** A `Bdd` whose operations can be cut short. */
export class PacedBdd extends Bdd {
  /** Beyond this many `steps`, it acts as if it were full. */
  stepLimit = Infinity;

  override branch(variable: number, low: Edge, high: Edge): Edge {
    if (this.steps > this.stepLimit) throw OUT_OF_STEPS;
    return super.branch(variable, low, high);
  }

  /** What `compute` gives, or nothing if it takes more than `steps`. The node limit still throws. */
  within<Result>(steps: number, compute: () => Result): Result | undefined {
    const outer = this.stepLimit;
    this.stepLimit = Math.min(outer, this.steps + steps);
    try {
      return compute();
    } catch (error) {
      if (error === OUT_OF_STEPS && this.steps <= outer) return undefined;
      throw error;
    } finally {
      this.stepLimit = outer;
    }
  }
}

/** An empty one whose variable n is at level n. */
export function inOrder(variables: number, nodeLimit: number, stepLimit = Infinity): PacedBdd {
  const bdd = new PacedBdd([...Array(variables).keys()], nodeLimit);
  bdd.stepLimit = stepLimit;
  return bdd;
}
