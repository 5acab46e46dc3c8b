import { controllingValue, inverts, isConstant, isGate, isXor, Kind } from '../../netlist/kind.ts';
import { faninsOf, type Graph, kindOf } from '../../netlist/netlist.ts';

// A literal is twice a node, plus 1 for its complement.
export const FALSE = 0;
export const TRUE = 1;

const NO_OPERAND = -1;
const KEY_BASE = 2 ** 26;

/** An and-inverter graph that folds constants and never holds the same AND twice. A node follows its operands. */
export class Aig {
  readonly left: number[] = [NO_OPERAND];
  readonly right: number[] = [NO_OPERAND];
  private readonly known = new Map<number, number>();

  get size(): number {
    return this.left.length;
  }

  isAnd(node: number): boolean {
    return this.left[node] !== NO_OPERAND;
  }

  input(): number {
    return this.append(NO_OPERAND, NO_OPERAND);
  }

  and(a: number, b: number): number {
    if (a > b) return this.and(b, a);
    if (a === FALSE || a === (b ^ 1)) return FALSE;
    if (a === TRUE || a === b) return b;
    const key = a * KEY_BASE + b;
    let literal = this.known.get(key);
    if (literal === undefined) this.known.set(key, (literal = this.append(a, b)));
    return literal;
  }

  or(a: number, b: number): number {
    return this.and(a ^ 1, b ^ 1) ^ 1;
  }

  xor(a: number, b: number): number {
    return this.mux(Math.min(a, b) & ~1, Math.max(a, b) | 1, Math.max(a, b) & ~1) ^ ((a ^ b) & 1);
  }

  mux(select: number, whenOne: number, whenZero: number): number {
    return this.or(this.and(select, whenOne), this.and(select ^ 1, whenZero));
  }

  gate(kind: Kind, pins: readonly number[]): number {
    if (isConstant(kind)) return kind === Kind.Const1 ? TRUE : FALSE;
    if (kind === Kind.Mux) return this.mux(pins[0], pins[1], pins[2]);
    const deMorgan = controllingValue(kind) ?? 0;
    const queue = pins.map((pin) => pin ^ deMorgan);
    for (let at = 0; at + 1 < queue.length; at += 2) {
      queue.push(isXor(kind) ? this.xor(queue[at], queue[at + 1]) : this.and(queue[at], queue[at + 1]));
    }
    return queue[queue.length - 1] ^ deMorgan ^ Number(inverts(kind));
  }

  /** The literal of each node. `given` holds those of the sources, and of any gate to be cut out. Clocks are false. */
  addGraph(graph: Graph, given: ReadonlyMap<number, number>): Int32Array {
    const literals = new Int32Array(graph.size);
    for (let node = 0; node < graph.size; node++) {
      const kind = kindOf(graph, node);
      const pins = Array.from(faninsOf(graph, node), (fanin) => literals[fanin]);
      literals[node] = given.get(node) ?? (isGate(kind) ? this.gate(kind, pins) : FALSE);
    }
    return literals;
  }

  /** The nodes that `literals` depend on, in order, without the constant. */
  cone(literals: Iterable<number>): number[] {
    const inside = new Uint8Array(this.size);
    for (const literal of literals) inside[literal >> 1] = 1;
    const nodes: number[] = [];
    for (let node = this.size - 1; node > 0; node--) {
      if (!inside[node]) continue;
      nodes.push(node);
      if (this.isAnd(node)) inside[this.left[node] >> 1] = inside[this.right[node] >> 1] = 1;
    }
    return nodes.reverse();
  }

  private append(left: number, right: number): number {
    if (2 * this.size >= KEY_BASE) throw new RangeError('the and-inverter graph is full');
    this.right.push(right);
    return 2 * (this.left.push(left) - 1);
  }
}
