import type { Vectors } from '../../../analysis/vectors.ts';
import type { NewSolver } from '../../../engines/sat/solver.ts';
import { Guard } from '../../anneal/guard.ts';
import type { PairNetwork } from './pair.ts';
import type { Problem } from './problem.ts';

/** A claim is false where a replica settles an endpoint otherwise than the original. */
export class PairGuard extends Guard {
  private readonly truths: readonly number[];

  constructor(
    { exact }: Problem,
    private readonly pair: PairNetwork,
    vectors: Vectors,
    newSolver: NewSolver,
  ) {
    super(pair, exact.inputs.length, (values) => vectors.learn(values), newSolver);
    const literals = this.aig.addGraph(exact, new Map(exact.inputs.map((node, index) => [node, this.inputs[index]])));
    this.truths = exact.outputs.map((node) => literals[node]);
  }

  protected sourceOf(node: number): number {
    return this.inputs[this.pair.sourceIndex(node)];
  }

  protected falsifies(claim: number, before: number, after: number): number {
    const { aig, pair } = this;
    // That the claim was not made before is implied, but spares the solver most of the proof.
    return aig.and(aig.and(after, before ^ 1), this.truths[pair.endpointOf(claim)] ^ pair.sideOf(claim) ^ 1);
  }
}
