import { controllingValue, inverts, isConstant, isGate, isXor, Kind } from '../netlist/kind.ts';
import { type Graph, kindOf, sourcesOf } from '../netlist/netlist.ts';
import { type Readers, readersOf } from '../netlist/traverse.ts';
import { RankQueue } from './rank-queue.ts';
import { ALWAYS, NEVER, type Row, type Signatures, type Span } from './signatures.ts';

/** A row for each node of a graph, and what a flip of one node does to the others. */
export class GraphSignatures {
  /** By node. */
  readonly value: Row[];
  readonly readers: Readers;
  private readonly own: Row[];
  /** As `value`, but for the nodes that the flip at hand has reached. */
  private readonly flipped: Row[];
  private readonly queue = new RankQueue();

  constructor(
    private readonly graph: Graph,
    private readonly rows: Signatures,
    sources: readonly Row[],
  ) {
    this.readers = readersOf(graph);
    this.own = Array.from(graph.kind, (kind) => (isGate(kind) ? rows.take() : NEVER));
    sourcesOf(graph).forEach((node, index) => (this.own[node] = sources[index]));
    this.value = this.own.slice();
    this.simulate();
    this.flipped = this.value.slice();
  }

  /** Call it again after the sources' rows have changed. `forced` may give a node a row in place of its own. */
  simulate(forced?: (node: number) => Row | undefined): void {
    const span = this.rows.span(this.rows.bits);
    this.own.forEach((row, node) => {
      this.value[node] =
        forced?.(node) ?? (isGate(kindOf(this.graph, node)) ? this.evaluate(span, row, node, this.value) : row);
    });
  }

  /** As `simulate`, for some gates in their order. */
  resimulate(gates: readonly number[]): void {
    const span = this.rows.span(this.rows.bits);
    for (const gate of gates) this.value[gate] = this.evaluate(span, this.own[gate], gate, this.value);
  }

  /** Simulates with each gate flipped on the vectors listed for it. Each gate then has a row of its own. */
  simulateFlipped(span: Span, flips: ReadonlyMap<number, readonly number[]>): void {
    this.own.forEach((own, node) => {
      if (!isGate(kindOf(this.graph, node))) return;
      const row = this.evaluate(span, own, node, this.value);
      this.value[node] = row >> 1 === own >> 1 ? row : span.copy(own, row);
      this.rows.toggle(own, flips.get(node) ?? []);
    });
  }

  /** Frees the rows of all gates but those that `kept` nodes need. Nothing can be simulated after that. */
  releaseAllBut(kept: Iterable<number>): void {
    const needed = new Set(Array.from(kept, (node) => this.value[node] & ~1));
    this.own.forEach((row, node) => isGate(kindOf(this.graph, node)) && !needed.has(row) && this.rows.release(row));
  }

  /** Writes the vectors on which a flip of one pin, given by its index in `fanins`, flips its gate. */
  sensitivity(span: Span, out: Row, gate: number, pin: number): Row {
    return span.xor(out, this.evaluate(span, out, gate, this.value, pin), this.value[gate]);
  }

  /** Flips a node, and calls `reach` for it and each node that changes, with a row that is good during the call. */
  flip(span: Span, site: number, reach: (node: number, flipped: Row) => void): void {
    const { queue, flipped, value, rows, readers } = this;
    const changed: number[] = [];
    const taken: Row[] = [];
    const change = (node: number, row: Row): void => {
      flipped[node] = row;
      changed.push(node);
      reach(node, row);
      for (let at = readers.start[node]; at < readers.start[node + 1]; at++)
        queue.add(readers.gates[at], readers.gates[at]);
    };
    change(site, value[site] ^ 1);
    while (queue.size > 0) {
      const gate = queue.next();
      taken.push(rows.take());
      const row = this.evaluate(span, taken[taken.length - 1], gate, flipped);
      if (span.differ(row, value[gate])) change(gate, row);
    }
    for (const node of changed) flipped[node] = value[node];
    for (const row of taken) rows.release(row);
  }

  /** The result is `out`, its complement, or a row that exists already. */
  private evaluate(span: Span, out: Row, gate: number, values: readonly Row[], flippedPin = -1): Row {
    const { faninStart, fanins } = this.graph;
    const kind = kindOf(this.graph, gate);
    const first = faninStart[gate];
    const on = (pin: number): Row => values[fanins[pin]] ^ Number(pin === flippedPin);
    if (isConstant(kind)) return kind === Kind.Const1 ? ALWAYS : NEVER;
    if (kind === Kind.Mux)
      return span.merge(out, span.and(out, on(first), on(first + 1)), on(first) ^ 1, on(first + 2));
    const deMorgan = controllingValue(kind) ?? 0;
    let row = on(first) ^ deMorgan;
    for (let pin = first + 1; pin < faninStart[gate + 1]; pin++)
      row = isXor(kind) ? span.xor(out, row, on(pin)) : span.and(out, row, on(pin) ^ deMorgan);
    return row ^ deMorgan ^ Number(inverts(kind));
  }
}
