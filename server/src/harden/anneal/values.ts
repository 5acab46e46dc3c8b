import { RankQueue } from '../../engines/rank-queue.ts';
import { NEVER, type Row, type Signatures, type Span } from '../../engines/signatures.ts';
import { type Network, Role } from './network.ts';

/** Which bits of a row are which. */
export interface Spans {
  /** Those that the score is taken on. */
  readonly sample: Span;
  /** Those on which no claim may be false. */
  readonly checks: Span;
}

/** The value of each node of a network on the vectors, kept up to date through edits. */
export class Values<Logic extends Network = Network> {
  readonly sample: Span;
  readonly checks: Span;
  readonly whole: Span;
  /** By node; nothing for a claim. */
  readonly row: Row[];
  /** The gates and claims that the edit at hand has changed, or that read a node which it changed. */
  readonly stirred: number[] = [];
  private readonly queue = new RankQueue();
  private readonly fresh: Row[] = [];
  private readonly stale: Row[] = [];

  constructor(
    readonly network: Logic,
    readonly rows: Signatures,
    { sample, checks }: Spans,
    sources: readonly Row[],
  ) {
    [this.sample, this.checks, this.whole] = [sample, checks, rows.span(rows.bits)];
    this.row = [NEVER, ...sources];
  }

  of(literal: number): Row {
    return this.row[literal >> 1] ^ (literal & 1);
  }

  claimed(claim: number): Row {
    return this.of(this.network.pins[claim][0]);
  }

  /** Writes a gate's value, given a row for each node. */
  evaluate(out: Row, gate: number, row: readonly Row[], span = this.whole): Row {
    const pins = this.network.pins[gate];
    const isXor = this.network.role[gate] === Role.Xor;
    let value = row[pins[0] >> 1] ^ (pins[0] & 1);
    for (let at = 1; at < pins.length; at++) {
      const next = row[pins[at] >> 1] ^ (pins[at] & 1);
      value = isXor ? span.xor(out, value, next) : span.and(out, value, next);
    }
    return value;
  }

  /** Follows the edit at hand to the claims. */
  update(): void {
    const { network, queue, row, stirred } = this;
    while (row.length < network.size) row.push(NEVER);
    stirred.length = 0;
    for (const { node, pins } of network.changes) {
      if (network.pins[node].length === 0) this.replace(row, node, NEVER);
      else if (pins !== network.pins[node]) queue.add(node, network.level[node]);
    }
    while (queue.size > 0) {
      const node = queue.next();
      stirred.push(node);
      if (network.role[node] === Role.Claim) continue;
      const value = this.evaluate(this.rows.take(), node, row);
      if (!this.store(row, node, value, this.whole)) continue;
      for (const reader of network.readers[node]) queue.add(reader, network.level[reader]);
    }
  }

  /** Keeps a row that was just taken and written, unless it is the same as the old. Says whether it differs. */
  store(table: Row[], place: number, value: Row, span: Span): boolean {
    const differs = table[place] === NEVER || span.differ(value, table[place]);
    if (differs) this.replace(table, place, value);
    else this.rows.release(value);
    return differs;
  }

  replace(table: Row[], place: number, value: Row): void {
    if (table[place] === value) return;
    this.fresh.push(value);
    this.stale.push(table[place]);
    this.network.journal.set(table, place, value);
  }

  /** Ends an edit, which the network keeps or takes back. */
  close(isKept: boolean): void {
    for (const row of isKept ? this.stale : this.fresh) this.rows.release(row);
    this.stale.length = this.fresh.length = 0;
  }

  /** Follows a change in the checks of the sources. There must be no edit at hand. */
  refreshChecks(): void {
    for (const gate of this.network.gates()) this.evaluate(this.row[gate], gate, this.row, this.checks);
  }
}
