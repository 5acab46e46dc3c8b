import { GraphSignatures } from '../../../engines/graph-signatures.ts';
import { RankQueue } from '../../../engines/rank-queue.ts';
import { NEVER, type Row, type Signatures, type Span } from '../../../engines/signatures.ts';
import { type Network, Role } from './network.ts';
import type { Problem } from './problem.ts';
import type { Vectors } from '../../../analysis/vectors.ts';

/** The value of each node of a network on the vectors, kept up to date through edits. */
export class Values {
  /** The sample alone, and the sample with the checks. */
  readonly sample: Span;
  readonly whole: Span;
  readonly original: GraphSignatures;
  /** By node; nothing for a claim. */
  readonly row: Row[] = [];
  /** The gates and claims that the edit at hand has changed, or that read a node which it changed. */
  readonly stirred: number[] = [];
  private readonly sources: readonly Row[];
  private readonly queue = new RankQueue();
  private readonly fresh: Row[] = [];
  private readonly stale: Row[] = [];

  constructor(
    private readonly problem: Problem,
    readonly network: Network,
    readonly rows: Signatures,
    private readonly vectors: Vectors,
  ) {
    this.sample = rows.span(vectors.sampleBits);
    this.whole = rows.span(rows.bits);
    this.sources = vectors.draw(rows);
    this.original = new GraphSignatures(problem.design, rows, this.sources);
    for (let node = 0; node < network.firstClaim; node++)
      this.row.push(node > 0 ? this.sources[network.sourceIndex(node)] : NEVER);
  }

  of(literal: number): Row {
    return this.row[literal >> 1] ^ (literal & 1);
  }

  /** Where a claim is true of the original. */
  truth(claim: number): Row {
    return this.original.value[this.problem.endpoints[this.network.endpointOf(claim)]] ^ this.network.sideOf(claim);
  }

  claimed(claim: number): Row {
    return this.of(this.network.pins[claim][0]);
  }

  /** Writes a gate's value, given a row for each node. */
  evaluate(out: Row, gate: number, row: readonly Row[]): Row {
    const pins = this.network.pins[gate];
    const isXor = this.network.role[gate] === Role.Xor;
    let value = row[pins[0] >> 1] ^ (pins[0] & 1);
    for (let at = 1; at < pins.length; at++) {
      const next = row[pins[at] >> 1] ^ (pins[at] & 1);
      value = isXor ? this.whole.xor(out, value, next) : this.whole.and(out, value, next);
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

  /** Brings in the checks that were learnt since the last time. There must be no edit at hand. */
  takeUpChecks(): void {
    const { network, queue, row } = this;
    this.vectors.writeChecks(this.rows, this.sources);
    this.original.simulate();
    for (let node = network.firstGate; node < network.size; node++)
      if (network.isGate(node)) queue.add(node, network.level[node]);
    while (queue.size > 0) {
      const node = queue.next();
      this.evaluate(row[node], node, row);
    }
  }
}
