import { GraphSignatures } from '../../engines/graph-signatures.ts';
import { ALWAYS, type Row, ROW_GRAIN, Signatures, type Span } from '../../engines/signatures.ts';
import { type Graph, sourcesOf } from '../../netlist/netlist.ts';
import { type Escapes, onesOf, simulateStruck } from './escapes.ts';
import { type Frames, type Rule } from './rule.ts';

const MOST_ROW_BITS = 131_072;
const MOST_BYTES = 200e6;

/** The most escapes that evidence can hold, if it has `rows` rows. */
export function roomForEscapes(rows: number, frames: Frames): number {
  const bits = Math.min(MOST_ROW_BITS, (8 * MOST_BYTES) / rows) / frames;
  return Math.max(1, Math.floor(bits / ROW_GRAIN)) * ROW_GRAIN;
}

export interface EvidenceOptions {
  readonly frames: Frames;
  /** The nets that will be asked about. Without it, all. */
  readonly nets?: readonly number[];
  /** Keeps the value that every net has with no flip. */
  readonly hasGoodValues?: boolean;
}

/**
 * What a checker would see of each escape, and which escapes are still open. With two frames a row has two halves: the
 * view in the cycle of the flip, and that in the next.
 */
export class Evidence {
  readonly count: number;
  readonly sites: readonly number[];
  private readonly rows: Signatures;
  private readonly span: Span;
  private readonly half: number;
  /** By net of a rule. */
  private readonly seen: readonly Row[];
  private readonly good: readonly Row[];
  /** The views in which an alarm is in time, and those of them whose escape is open. */
  private readonly inTime: Row;
  private readonly open: Row;
  private readonly scratch: Row;
  private readonly focus: Row;

  constructor(
    readonly graph: Graph,
    escapes: Escapes,
    private readonly options: EvidenceOptions,
  ) {
    const { sites, start, inputs, isLate } = escapes;
    const { frames, nets, hasGoodValues } = options;
    [this.sites, this.count] = [sites, sites.length];
    const half = (this.half = Math.max(1, Math.ceil(sites.length / ROW_GRAIN)) * ROW_GRAIN);
    const rows = (this.rows = new Signatures(frames * half));
    this.span = rows.span(rows.bits);
    const rowOf = (...halves: Uint32Array[]): Row => {
      const row = rows.take();
      halves.forEach((words, at) => rows.words(row).set(words.subarray(0, half / 32), (at * half) / 32));
      return row;
    };
    const simulated = (...cycles: (readonly Uint32Array[])[]): GraphSignatures =>
      new GraphSignatures(
        graph,
        rows,
        sourcesOf(graph).map((_, source) => rowOf(...cycles.map((cycle) => cycle[source]))),
      );
    const following = (values: GraphSignatures, at: number, cycle: number): Uint32Array[] => [
      ...inputs[cycle],
      ...graph.flipFlops.map(({ next }) => {
        const row = values.value[next];
        return rows
          .words(row)
          .subarray((at * half) / 32, ((at + 1) * half) / 32)
          .map((word) => word ^ -(row & 1));
      }),
    ];
    const struck = (values: GraphSignatures, at: number): GraphSignatures => {
      simulateStruck(graph, { rows, values }, sites, at * half);
      if (nets) values.releaseAllBut([...nets, ...graph.flipFlops.map(({ next }) => next)]);
      return values;
    };

    let during = start;
    if (inputs.length > 0) {
      const values = simulated(start);
      during = following(values, 0, 0);
      values.releaseAllBut([]);
    }
    if (frames === 1) {
      this.seen = struck(simulated(during), 0).value;
    } else {
      const before = struck(simulated(start, during), 1);
      this.seen = [...struck(simulated(during, following(before, 1, 1)), 0).value, ...before.value, ALWAYS];
    }
    this.good = hasGoodValues ? simulated(...[start, during].slice(-frames)).value : [];
    const all = new Uint32Array(half / 32);
    sites.forEach((_, escape) => (all[escape >> 5] |= 1 << escape));
    this.inTime = rowOf(...[all, isLate].slice(0, frames));
    this.open = this.span.copy(rows.take(), this.inTime);
    [this.scratch, this.focus] = [rows.take(), rows.take()];
  }

  /** How many open escapes break a rule. One that breaks it in both cycles counts twice. */
  gain(rule: Rule): number {
    return this.span.count(this.broken(rule), this.open);
  }

  /** Gives the gain of `causes` with `last`, which is quicker for many rules. It is good until the next such call. */
  gainsWith(last: number): (causes: readonly number[]) => number {
    const row = this.span.and(this.focus, this.rowOf(last), this.open);
    return (causes) => this.span.count(this.broken(causes), row);
  }

  /** The escapes that break a rule in time, open or not. */
  caughtBy(rule: Rule): number[] {
    const views = onesOf(this.rows.words(this.span.and(this.scratch, this.broken(rule), this.inTime)));
    return this.options.frames === 1 ? views : [...new Set(views.map((view) => view % this.half))];
  }

  isOpen(escape: number): boolean {
    return this.rows.bit(this.open, escape) === 1;
  }

  setOpen(escape: number, isOpen: boolean): void {
    const words = this.rows.words(this.open);
    for (let view = escape; view < this.rows.bits; view += this.half)
      words[view >> 5] =
        (words[view >> 5] & ~(1 << view)) | ((Number(isOpen) & this.rows.bit(this.inTime, view)) << view);
  }

  /** Is an alarm in the cycle after the flip still in time? */
  isLate(escape: number): boolean {
    return this.options.frames === 2 && this.rows.bit(this.inTime, this.half + escape) === 1;
  }

  /** In the cycle of the flip. */
  isWrong(net: number, escape: number): boolean {
    return this.rows.bit(this.seen[net], escape) !== this.goodValue(net, escape);
  }

  /** With no flip: in its cycle, or with two frames in the one before. */
  goodValue(net: number, escape: number, isBefore = false): number {
    return this.rows.bit(this.good[net], this.options.frames === 1 || isBefore ? escape : this.half + escape);
  }

  /** The share of the cycles in which a literal holds with no flip. */
  chanceOf(literal: number): number {
    return this.span.count(this.good[literal >> 1] ^ (literal & 1)) / this.rows.bits;
  }

  private broken(literals: readonly number[]): Row {
    let row = literals.length > 0 ? this.rowOf(literals[0]) : ALWAYS;
    for (let at = 1; at < literals.length; at++) row = this.span.and(this.scratch, row, this.rowOf(literals[at]));
    return row;
  }

  private rowOf(literal: number): Row {
    return this.seen[literal >> 1] ^ (literal & 1);
  }
}
