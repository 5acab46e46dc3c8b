import { RankQueue } from '../../../engines/rank-queue.ts';
import { ALWAYS, NEVER, type Row } from '../../../engines/signatures.ts';
import { Role } from '../../anneal/network.ts';
import type { PairNetwork } from './pair.ts';
import type { PairValues } from './values.ts';

/**
 * Where a flip inside a replica is a failure, traced back from the claims. Paths that meet again are taken to add, not
 * to cancel: that is a little off, but spares a simulation for each gate.
 */
export class Dangers {
  /** By node: where its flip is a failure, and at most one of its pins holds it at 0. */
  private readonly open: Row[] = [];
  private readonly queue = new RankQueue();
  private readonly network: PairNetwork;
  private readonly scratch: readonly Row[];

  constructor(private readonly values: PairValues) {
    this.network = values.network;
    this.scratch = [values.rows.take(), values.rows.take()];
  }

  /** Takes over a row that has where an error of the claim gets through. */
  setClaim(claim: number, row: Row): void {
    while (this.open.length < this.network.size) this.open.push(NEVER);
    if (this.values.store(this.open, claim, row, this.values.sample)) this.visitPins(this.network.pins[claim]);
  }

  /** Follows the edit at hand back to the sources. */
  update(): void {
    const { network, queue, values, open } = this;
    while (open.length < network.size) open.push(NEVER);
    for (const { node, pins } of network.changes) {
      if (network.pins[node].length === 0) values.replace(open, node, NEVER);
      this.visitPins(pins);
      this.visitPins(network.pins[node]);
    }
    for (const node of values.stirred) {
      if (network.isGate(node)) queue.add(node, -network.level[node]);
      this.visitPins(network.pins[node]);
    }
    while (queue.size > 0) {
      const node = queue.next();
      const seen = this.seenAt(node);
      network.setDanger(node, values.sample.count(seen));
      if (node < network.firstGate) values.rows.release(seen);
      else if (values.store(open, node, this.narrowed(seen, node), values.sample)) this.visitPins(network.pins[node]);
    }
  }

  forget(): void {
    this.queue.clear();
  }

  private visitPins(pins: readonly number[]): void {
    const { network } = this;
    for (const pin of pins) if (network.nodeArea[pin >> 1] > 0) this.queue.add(pin >> 1, -network.level[pin >> 1]);
  }

  /** Of a source, only the inverter can fail. */
  private seenAt(node: number): Row {
    const { network, values, open } = this;
    const { sample } = values;
    const out = values.rows.take();
    let seen = NEVER;
    for (const reader of network.readers[node]) {
      const isAnd = network.role[reader] === Role.And;
      const pin = network.pins[reader].includes(2 * node) ? 2 * node : 2 * node + 1;
      if (node < network.firstGate && network.netRead(reader, pin) !== 2 * node + 1) continue;
      const blocked = isAnd ? sample.and(this.scratch[0], values.of(pin), values.row[reader] ^ 1) : NEVER;
      seen = sample.merge(out, seen, open[reader], blocked ^ 1);
    }
    return seen === NEVER ? sample.copy(out, NEVER) : out;
  }

  private narrowed(seen: Row, gate: number): Row {
    const { sample } = this.values;
    if (this.network.role[gate] === Role.Xor) return seen;
    let [anyLow, twoLow] = [NEVER, NEVER];
    for (const pin of this.network.pins[gate]) {
      const low = this.values.of(pin) ^ 1;
      if (anyLow !== NEVER) twoLow = sample.merge(this.scratch[1], twoLow, anyLow, low);
      anyLow = anyLow === NEVER ? low : sample.merge(this.scratch[0], anyLow, low, ALWAYS);
    }
    return sample.and(seen, seen, twoLow ^ 1);
  }
}
