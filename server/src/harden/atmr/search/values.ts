import type { Vectors } from '../../../analysis/vectors.ts';
import { GraphSignatures } from '../../../engines/graph-signatures.ts';
import type { Row, Signatures } from '../../../engines/signatures.ts';
import { Values } from '../../anneal/values.ts';
import type { PairNetwork } from './pair.ts';
import type { Problem } from './problem.ts';

/** The values of both replicas, beside those of the original. */
export class PairValues extends Values<PairNetwork> {
  readonly original: GraphSignatures;
  private readonly sources: readonly Row[];

  constructor(
    private readonly problem: Problem,
    network: PairNetwork,
    rows: Signatures,
    private readonly vectors: Vectors,
  ) {
    const sources = vectors.draw(rows);
    const spans = { sample: rows.span(vectors.sampleBits), checks: rows.span(rows.bits) };
    super(network, rows, spans, [...sources, ...sources]);
    this.sources = sources;
    this.original = new GraphSignatures(problem.design, rows, sources);
  }

  /** Where a claim is true of the original. */
  truth(claim: number): Row {
    return this.original.value[this.problem.endpoints[this.network.endpointOf(claim)]] ^ this.network.sideOf(claim);
  }

  /** Brings in the checks that were learnt since the last time. There must be no edit at hand. */
  takeUpChecks(): void {
    this.vectors.writeChecks(this.rows, this.sources);
    this.original.simulate();
    this.refreshChecks();
  }
}
