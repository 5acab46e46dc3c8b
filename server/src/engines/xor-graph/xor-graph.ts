import { controllingValue, inverts, isConstant, isXor, Kind } from '../../netlist/kind.ts';
import { FALSE, TRUE } from '../aig/aig.ts';
import { listed } from '../lists.ts';

export enum Op {
  Constant,
  Variable,
  And,
  Xor,
  /** Its pins are as those of `Kind.Mux`. */
  Mux,
}

/** A longer XOR is not opened by those that read it. */
const MOST_TERMS = 512;
/** The levels of multiplexers that an XOR is moved through. */
const MOST_DEPTH = 16;

/**
 * Like `Aig`, with the same literals, but an XOR is one node over all its terms, and moves below multiplexers that share
 * a select. So terms cancel however they were grouped: the syndrome of a code word with errors has only the errors left.
 */
export class XorGraph {
  readonly op: Op[] = [Op.Constant];
  readonly pins: (readonly number[])[] = [[]];
  private readonly known = new Map<string, number>();
  private readonly sums = new Map<string, number>();

  get size(): number {
    return this.op.length;
  }

  variable(): number {
    this.op.push(Op.Variable);
    return 2 * (this.pins.push([]) - 1);
  }

  and(a: number, b: number): number {
    if (a > b) return this.and(b, a);
    if (a === FALSE || a === (b ^ 1)) return FALSE;
    return a === TRUE || a === b ? b : this.shared(Op.And, [a, b]);
  }

  or(a: number, b: number): number {
    return this.and(a ^ 1, b ^ 1) ^ 1;
  }

  all(literals: readonly number[]): number {
    return literals.reduce((all, literal) => this.and(all, literal), TRUE);
  }

  any(literals: readonly number[]): number {
    return literals.reduce((any, literal) => this.or(any, literal), FALSE);
  }

  mux(select: number, whenOne: number, whenZero: number): number {
    if (select & 1) return this.mux(select ^ 1, whenZero, whenOne);
    if (select === FALSE || whenOne === whenZero) return whenZero;
    if (whenZero & 1) return this.mux(select, whenOne ^ 1, whenZero ^ 1) ^ 1;
    return whenOne === TRUE && whenZero === FALSE ? select : this.shared(Op.Mux, [select, whenOne, whenZero]);
  }

  xor(literals: readonly number[], depth = 0): number {
    let sign = 0;
    const terms = new Set<number>();
    const toggle = (term: number): unknown => terms.delete(term) || terms.add(term);
    const add = (literal: number): void => {
      sign ^= literal & 1;
      const pins = this.pins[literal >> 1];
      if (this.op[literal >> 1] === Op.Xor && pins.length <= MOST_TERMS) pins.forEach(toggle);
      else if (literal > TRUE) toggle(literal & ~1);
    };
    literals.forEach(add);
    const bySelect = new Map<number, number[]>();
    if (depth < MOST_DEPTH)
      for (const term of terms) if (this.op[term >> 1] === Op.Mux) listed(bySelect, this.pins[term >> 1][0]).push(term);
    for (const [select, muxes] of bySelect) {
      if (muxes.length < 2) continue;
      muxes.forEach(toggle);
      const arm = (pin: number): number =>
        this.xor(
          muxes.map((mux) => this.pins[mux >> 1][pin]),
          depth + 1,
        );
      const key = muxes.join();
      if (!this.sums.has(key)) this.sums.set(key, this.mux(select, arm(1), arm(2)));
      add(this.sums.get(key) as number);
    }
    const sorted = [...terms].sort((a, b) => a - b);
    return (sorted.length > 1 ? this.shared(Op.Xor, sorted) : (sorted[0] ?? FALSE)) ^ sign;
  }

  gate(kind: Kind, pins: readonly number[]): number {
    if (isConstant(kind)) return kind === Kind.Const1 ? TRUE : FALSE;
    if (kind === Kind.Mux) return this.mux(pins[0], pins[1], pins[2]);
    const value = isXor(kind) ? this.xor(pins) : controllingValue(kind) ? this.any(pins) : this.all(pins);
    return value ^ Number(inverts(kind));
  }

  /** The nodes that `roots` depend on, each after its pins. Variables that meet in a gate come out close together. */
  cone(roots: readonly number[]): number[] {
    const seen = new Uint8Array(this.size);
    const nodes: number[] = [];
    const open = roots.map((root) => root >> 1).reverse();
    for (let node = open.pop(); node !== undefined; node = open.pop()) {
      if (node < 0) nodes.push(~node);
      if (node <= 0 || seen[node]) continue;
      seen[node] = 1;
      open.push(~node);
      for (const pin of this.pins[node].toReversed()) open.push(pin >> 1);
    }
    return nodes;
  }

  /** Rebuilds `roots` with other literals for some nodes, and gives what became of each literal in their cone. */
  substitute(roots: readonly number[], given: ReadonlyMap<number, number>): (literal: number) => number {
    const images = new Map([[0, FALSE], ...given]);
    const moved = (literal: number): number => (images.get(literal >> 1) ?? literal & ~1) ^ (literal & 1);
    for (const node of this.cone(roots)) {
      const pins = this.pins[node].map(moved);
      if (images.has(node) || pins.every((pin, at) => pin === this.pins[node][at])) continue;
      const op = this.op[node];
      images.set(node, op === Op.Xor ? this.xor(pins) : this.gate(op === Op.And ? Kind.And : Kind.Mux, pins));
    }
    return moved;
  }

  private shared(op: Op, pins: readonly number[]): number {
    const key = `${op} ${pins.join()}`;
    let literal = this.known.get(key);
    if (literal === undefined) {
      this.op.push(op);
      this.known.set(key, (literal = 2 * (this.pins.push(pins) - 1)));
    }
    return literal;
  }
}
