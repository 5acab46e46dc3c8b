import { RankQueue } from '../../engines/rank-queue.ts';
import { NEVER, type Row } from '../../engines/signatures.ts';
import { type Network, Role } from './network.ts';
import type { Values } from './values.ts';

/** On which vectors a flip of some net matters, and how. */
export interface Care {
  /** It would make a claim false. */
  readonly forbidden: Row;
  /** It would make the score worse. */
  readonly loses: Row;
  /** It would make the score better. */
  readonly gains: Row;
}

/** What a rise of a net can do to the claims. */
export const RAISES = 1;
export const LOWERS = 2;

/** Flips one gate or claim, and follows that to the claims. */
export abstract class Probe {
  node = 0;
  readonly care: Care;
  /** The failure rate that one vector of `loses` or `gains` is about worth. */
  worth = 0;
  /** `RAISES`, `LOWERS` or both. */
  effect = 0;
  /** The node and all that it feeds. */
  readonly cone: number[] = [];
  private readonly network: Network;
  /** By node: what a rise of the probed node can do to it. It is 0 outside the cone. */
  private readonly effects: number[] = [];
  private readonly queue = new RankQueue();

  constructor(protected readonly values: Values) {
    const { rows } = values;
    this.network = values.network;
    this.care = { forbidden: rows.take(), loses: rows.take(), gains: rows.take() };
  }

  feeds(node: number): boolean {
    return node < this.effects.length && this.effects[node] > 0;
  }

  run(node: number): void {
    const { network, values, queue, care } = this;
    const { whole, row, rows } = values;
    this.node = node;
    this.markCone(node);
    for (const set of [care.forbidden, care.loses, care.gains]) whole.copy(set, NEVER);
    this.worth = 0;
    if (network.role[node] === Role.Claim) {
      this.reach(node, values.claimed(node) ^ 1, values.claimed(node));
      return this.conclude();
    }

    // The table of values holds the flipped rows for a moment.
    const saved = new Map<number, Row>();
    const change = (gate: number, flipped: Row): void => {
      saved.set(gate, row[gate]);
      row[gate] = flipped;
      for (const reader of network.readers[gate]) queue.add(reader, network.level[reader]);
    };
    change(node, row[node] ^ 1);
    while (queue.size > 0) {
      const next = queue.next();
      if (network.role[next] === Role.Claim) {
        const [pin] = network.pins[next];
        this.reach(next, values.of(pin), (saved.get(pin >> 1) as Row) ^ (pin & 1));
        continue;
      }
      const flipped = values.evaluate(rows.take(), next, row);
      if (whole.differ(flipped, row[next])) change(next, flipped);
      else rows.release(flipped);
    }
    this.conclude();
    for (const [gate, own] of saved) {
      if (gate !== node) rows.release(row[gate]);
      row[gate] = own;
    }
  }

  /** Adds to `care` what it means that the pin of a claim has changed. */
  protected abstract reach(claim: number, flipped: Row, own: Row): void;

  /** Completes `care` and `worth`, while the values are still the flipped ones. */
  protected abstract conclude(): void;

  /** What it can do that the pin of a claim has some effect. */
  protected abstract effectAt(effect: number, claim: number): number;

  markCone(...firsts: number[]): void {
    const { network, cone, effects } = this;
    for (const node of cone) effects[node] = 0;
    while (effects.length < network.size) effects.push(0);
    cone.length = this.effect = 0;
    cone.push(...firsts);
    for (const first of firsts) effects[first] = RAISES;
    const pending = firsts;
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      const own = effects[node];
      if (network.role[node] === Role.Claim) this.effect |= this.effectAt(own, node);
      for (const reader of network.readers[node]) {
        const merged = effects[reader] | through(network, reader, network.pins[reader].includes(2 * node) ? 0 : 1, own);
        if (merged === effects[reader]) continue;
        if (effects[reader] === 0) cone.push(reader);
        effects[reader] = merged;
        pending.push(reader);
      }
    }
  }
}

/** An effect as it is after a pin of a gate. */
export function through(network: Network, gate: number, complement: number, effect: number): number {
  if (network.role[gate] === Role.Xor) return RAISES | LOWERS;
  return complement ? opposite(effect) : effect;
}

export function opposite(effect: number): number {
  return effect === (RAISES | LOWERS) ? effect : effect ^ (RAISES | LOWERS);
}
