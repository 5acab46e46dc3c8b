import { GraphSignatures } from '../../engines/graph-signatures.ts';
import { ALWAYS, NEVER, type Row, ROW_GRAIN, type Span } from '../../engines/signatures.ts';
import { heldInputs } from '../../engines/simulator/program.ts';
import { endpointsOf, type Graph, sourcesOf } from '../../netlist/netlist.ts';
import { fanoutCone } from '../../netlist/traverse.ts';
import { Bank } from './oracle.ts';
import { type Frames, type Rule, unrolled, type Unrolled } from './rule.ts';

export interface StuckAtOptions {
  readonly frames: Frames;
  /** A multiple of `ROW_GRAIN`. With `mayEnumerate`, a design with no more vectors than this gets each of them. */
  readonly vectors: number;
  readonly mayEnumerate: boolean;
  readonly seed: number;
  /** The nets where an error counts, in the last cycle. Without it, the outputs and the D pins. */
  readonly observed?: readonly number[];
}

/** The two published figures, which differ widely, and their parts. */
export interface StuckAtCoverage {
  /** Pairs of a fault and a vector: with a wrong output, with an alarm too, and with an alarm alone. */
  readonly errors: number;
  readonly caught: number;
  readonly harmless: number;
  /** The mean share of its errors that is caught, over the faults that have any. */
  readonly meanCoverage: number;
}

/** A design with one net stuck, in every cycle. A fault is the literal that it makes true. */
export class StuckAt {
  readonly unrolled: Unrolled;
  readonly bank: Bank;
  readonly span: Span;
  readonly vectors: number;
  readonly isExhaustive: boolean;
  /** The nodes of the unrolled logic where an error counts. */
  readonly observed: readonly number[];
  /** The vectors on which the fault at hand makes one of them wrong. */
  readonly errors: Row;
  private readonly faulty: GraphSignatures;
  private readonly valid: Row;
  private readonly scratch: Row;
  /** By node of the unrolled logic, whether the fault at hand has a path to it. */
  private reached: Uint8Array = new Uint8Array(0);

  constructor(graph: Graph, options: StuckAtOptions) {
    this.unrolled = unrolled(graph, options.frames);
    const { logic, offset } = this.unrolled;
    const all = 2 ** sourcesOf(logic).length;
    this.isExhaustive = options.mayEnumerate && all <= options.vectors;
    this.vectors = this.isExhaustive ? all : options.vectors;
    this.bank = new Bank(logic, Math.max(ROW_GRAIN, this.vectors), options.seed);
    const { rows, span, sources } = this.bank;
    this.span = span;
    [this.errors, this.valid, this.scratch] = [rows.take(), rows.take(), rows.take()];
    this.write(this.valid, (vector) => vector < this.vectors);
    if (this.isExhaustive) sources.forEach((row, source) => this.write(row, (vector) => ((vector >> source) & 1) > 0));
    for (const [input, value] of heldInputs(graph))
      for (let frame = 0; frame < options.frames; frame++)
        span.copy(sources[frame * graph.inputs.length + input], value ? ALWAYS : NEVER);
    this.bank.values.simulate();
    this.faulty = new GraphSignatures(logic, rows, sources);
    this.observed = (options.observed ?? endpointsOf(graph)).map((net) => net + offset);
  }

  /** Gives on how many vectors the fault shows. */
  inject(fault: number): number {
    const { span, errors, scratch, faulty } = this;
    const [net, stuck] = [fault >> 1, fault & 1 ? NEVER : ALWAYS];
    const { logic, offset } = this.unrolled;
    const reached = (this.reached = fanoutCone(logic, net, net + offset));
    const good = this.bank.values.value;
    faulty.simulate((node) => (node === net || node === net + offset ? stuck : reached[node] ? undefined : good[node]));
    span.copy(errors, NEVER);
    for (const node of this.observed.filter((one) => reached[one]))
      span.merge(errors, errors, span.xor(scratch, faulty.value[node], this.bank.values.value[node]), this.valid);
    return span.count(errors);
  }

  /** A true rule can only be broken by a fault that has a path to one of its literals. */
  reaches(literal: number): boolean {
    return this.reached[this.unrolled.place(literal) >> 1] === 1;
  }

  /** On how many of the errors a literal holds only because of the fault. No rule catches more than its literals do. */
  turned(literal: number): number {
    if (!this.reaches(literal)) return 0;
    const placed = this.unrolled.place(literal);
    const [good, bad] = [this.bank.rowOf(placed), this.rowOf(literal)];
    return this.span.differ(good, bad) ? this.span.count(this.span.and(this.scratch, bad, good ^ 1), this.errors) : 0;
  }

  /** The vectors on which a rule is broken. The row is good until the next call. */
  broken(rule: Rule): Row {
    return rule.reduce((row, literal) => this.span.and(this.scratch, row, this.rowOf(literal)), this.valid);
  }

  caughtBy(rule: Rule): number {
    return this.span.count(this.broken(rule), this.errors);
  }

  coverageOf(rules: readonly Rule[], faults: readonly number[]): StuckAtCoverage {
    const { span, bank } = this;
    const alarms = bank.rows.take();
    let [errors, caught, harmless, shares, showing] = [0, 0, 0, 0, 0];
    for (const fault of faults) {
      const wrong = this.inject(fault);
      span.copy(alarms, NEVER);
      for (const rule of rules)
        if (rule.some((literal) => this.reaches(literal))) span.merge(alarms, alarms, this.broken(rule), ALWAYS);
      const hits = span.count(alarms, this.errors);
      errors += wrong;
      caught += hits;
      harmless += span.count(alarms) - hits;
      if (wrong > 0) [shares, showing] = [shares + hits / wrong, showing + 1];
    }
    bank.rows.release(alarms);
    return { errors, caught, harmless, meanCoverage: shares / Math.max(1, showing) };
  }

  private rowOf(literal: number): Row {
    const placed = this.unrolled.place(literal);
    return this.faulty.value[placed >> 1] ^ (placed & 1);
  }

  private write(row: Row, isSet: (vector: number) => boolean): void {
    const words = this.bank.rows.words(row).fill(0);
    for (let vector = 0; vector < 32 * words.length; vector++) if (isSet(vector)) words[vector >> 5] |= 1 << vector;
  }
}
