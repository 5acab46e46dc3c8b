import { Kind } from '../../netlist/kind.ts';
import { cellArea } from '../../netlist/measures.ts';
import { Journal } from './journal.ts';

/** A literal is twice a node, plus 1 for its complement. Node 0 is the constant. */
export type Pins = readonly number[];

export enum Role {
  Source,
  And,
  Xor,
  /** What the logic is for. It has one pin, which is FALSE while it claims nothing. */
  Claim,
}

export const NO_PINS: Pins = [];
export const PIN_AREA = cellArea(Kind.Nand, 2) / 2;
export const INVERTER_AREA = cellArea(Kind.Not, 1);
const XOR_AREA = cellArea(Kind.Xor, 2);

interface Change {
  readonly node: number;
  readonly pins: Pins;
  readonly phase: number;
}

/**
 * Added logic as gates that can be edited, and the edit taken back. An AND of literals is built as a NAND or as a NOR,
 * by its phase; whoever needs the other polarity shares one inverter.
 */
export class Network {
  readonly role: Role[] = [];
  /** None for a source, or for a gate that is gone. */
  readonly pins: Pins[] = [];
  /** 1 if the gate itself gives the node's complement. */
  readonly phase: number[] = [];
  /** Once for each pin. */
  readonly readers: number[][] = [];
  /** Above those of its pins. */
  readonly level: number[] = [];
  /** Of its gate and its inverter. */
  readonly nodeArea: number[] = [];
  /** On how many vectors a flip of it is a failure. The score keeps it up to date. */
  readonly danger: number[] = [];
  area = 0;
  /** The sum of area times danger. */
  risk = 0;
  /** What the nodes were before each step of the edit at hand. */
  readonly changes: Change[] = [];
  readonly journal = new Journal();
  readonly firstClaim: number;
  readonly firstGate: number;
  /** By literal: the pins that need it as a net. */
  private readonly needs: number[] = [];
  private readonly spare: number[] = [];
  private committedRisk = 0;

  /** `polarities` has for each claim the net that it needs: 0 its pin, 1 the complement, or nothing if either will do. */
  constructor(
    sources: number,
    private readonly polarities: readonly (number | undefined)[],
  ) {
    for (let node = 0; node <= sources; node++) this.append(Role.Source);
    this.firstClaim = this.size;
    polarities.forEach(() => (this.pins[this.append(Role.Claim)] = [0]));
    this.firstGate = this.size;
  }

  get size(): number {
    return this.role.length;
  }

  isGate(node: number): boolean {
    return node >= this.firstGate && this.pins[node].length > 0;
  }

  /** Whether the literal is on a net without a further inverter. */
  hasNet(literal: number): boolean {
    return (literal & 1) === this.phase[literal >> 1] || this.needs[literal] > 0;
  }

  /** The literal that a pin needs as a net: itself for a NAND, its complement for a NOR. None if either will do. */
  netRead(reader: number, pin: number): number {
    const role = this.role[reader];
    if (role === Role.And) return pin ^ this.phase[reader] ^ 1;
    const polarity = role === Role.Claim ? this.polarities[reader - this.firstClaim] : undefined;
    return polarity === undefined ? 0 : pin ^ polarity;
  }

  /** In an order in which each follows its pins. */
  gates(): number[] {
    return [...this.role.keys()].filter((node) => this.isGate(node)).sort((a, b) => this.level[a] - this.level[b]);
  }

  addGate(role: Role, pins: Pins, phase: number): number {
    const node = this.spare.pop() ?? this.append(role);
    this.role[node] = role;
    this.level[node] = 0;
    this.danger[node] = 0;
    this.change(node, pins, phase);
    return node;
  }

  change(node: number, pins: Pins, phase = this.phase[node]): void {
    this.changes.push({ node, pins: this.pins[node], phase: this.phase[node] });
    this.link(node, pins, phase);
    let level = 0;
    for (const pin of pins) level = Math.max(level, this.level[pin >> 1] + 1);
    if (level > this.level[node]) this.raise(node, level);
  }

  /** Builds the gate the other way if the area then changes by at most `most`. */
  turn(node: number, most: number): void {
    const { area } = this;
    const [pins, phase] = [this.pins[node], this.phase[node]];
    this.link(node, pins, phase ^ 1);
    if (this.area - area <= most) this.changes.push({ node, pins, phase });
    else this.link(node, pins, phase);
  }

  setDanger(node: number, danger: number): void {
    this.risk += (danger - this.danger[node]) * this.nodeArea[node];
    this.journal.set(this.danger, node, danger);
  }

  commit(): void {
    this.journal.commit();
    this.committedRisk = this.risk;
    this.closeEdit();
  }

  undo(): void {
    this.journal.undo();
    for (let at = this.changes.length - 1; at >= 0; at--) {
      const { node, pins, phase } = this.changes[at];
      this.link(node, pins, phase);
    }
    this.risk = this.committedRisk;
    this.closeEdit();
  }

  private closeEdit(): void {
    for (const { node } of this.changes) {
      if (this.pins[node].length > 0 || this.role[node] === Role.Source) continue;
      this.role[node] = Role.Source;
      this.spare.push(node);
    }
    this.changes.length = 0;
  }

  private append(role: Role): number {
    this.pins.push(NO_PINS);
    this.readers.push([]);
    this.needs.push(0, 0);
    for (const array of [this.phase, this.level, this.nodeArea, this.danger]) array.push(0);
    return this.role.push(role) - 1;
  }

  private link(node: number, pins: Pins, phase: number): void {
    const old = this.pins[node];
    this.need(node, -1);
    if (old !== pins) {
      for (const pin of old) {
        if (pin < 2) continue;
        const readers = this.readers[pin >> 1];
        readers[readers.indexOf(node)] = readers[readers.length - 1];
        readers.pop();
      }
      for (const pin of pins) if (pin >= 2) this.readers[pin >> 1].push(node);
    }
    this.pins[node] = pins;
    this.phase[node] = phase;
    this.need(node, 1);
    this.measure(node);
  }

  private need(node: number, count: number): void {
    for (const pin of this.pins[node]) {
      const net = this.netRead(node, pin);
      if (net < 2) continue;
      this.needs[net] += count;
      this.measure(pin >> 1);
    }
  }

  private measure(node: number): void {
    const role = this.role[node];
    const pins = this.pins[node].length;
    if (role === Role.Claim) return;
    const gate = role === Role.Xor && pins > 0 ? XOR_AREA : PIN_AREA * pins;
    const added = gate + (this.needs[2 * node + 1 - this.phase[node]] > 0 ? INVERTER_AREA : 0) - this.nodeArea[node];
    this.nodeArea[node] += added;
    this.area += added;
    this.risk += added * this.danger[node];
  }

  private raise(first: number, level: number): void {
    this.journal.set(this.level, first, level);
    const raised = [first];
    for (let node = raised.pop(); node !== undefined; node = raised.pop()) {
      for (const reader of this.readers[node]) {
        if (this.level[reader] > this.level[node]) continue;
        this.journal.set(this.level, reader, this.level[node] + 1);
        raised.push(reader);
      }
    }
  }
}
