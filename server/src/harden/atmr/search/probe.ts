import { ALWAYS, type Row } from '../../../engines/signatures.ts';
import { Role } from '../../anneal/network.ts';
import { Probe } from '../../anneal/probe.ts';
import type { PairValues } from './values.ts';

/** A flip loses where it gives a claim up, and gains where it makes a true claim more. */
export class PairProbe extends Probe {
  private readonly scratch: readonly Row[];

  constructor(
    private readonly pair: PairValues,
    private readonly endpointWorth: readonly number[],
  ) {
    super(pair);
    this.scratch = [pair.rows.take(), pair.rows.take()];
  }

  protected conclude(): void {
    const {
      node,
      care,
      pair: { sample, network },
    } = this;
    if (network.role[node] === Role.Claim) return;
    this.worth /= Math.max(
      1,
      sample.bits - sample.count(sample.and(this.scratch[0], care.loses ^ 1, care.gains ^ 1), care.forbidden ^ 1),
    );
  }

  protected reach(claim: number, flipped: Row, own: Row): void {
    const { pair: values, care } = this;
    const { whole, sample } = values;
    const [difference, rises] = this.scratch;
    whole.xor(difference, flipped, own);
    whole.and(rises, difference, flipped);
    whole.merge(care.forbidden, care.forbidden, rises, values.truth(claim) ^ 1);
    sample.merge(care.gains, care.gains, rises, values.truth(claim));
    sample.merge(care.loses, care.loses, difference, own);
    const share = claim === this.node ? 1 : sample.count(difference, ALWAYS);
    this.worth += share * this.endpointWorth[values.network.endpointOf(claim)];
  }

  protected effectAt(effect: number): number {
    return effect;
  }
}
