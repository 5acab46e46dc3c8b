import { FALSE, TRUE } from '../../engines/aig/aig.ts';
import { type Network, NO_PINS, type Pins, Role } from './network.ts';

/** Edits of a network in terms of logic. `tidy` ends each. */
export class Editor<Logic extends Network = Network> {
  /** The node whose logic is being replaced. Neither it nor its readers are used again, which could close a loop. */
  subject = 0;

  constructor(
    readonly network: Logic,
    /** The most pins of a gate. */
    readonly widest: number,
  ) {}

  /** The pins of the AND that a literal is, or else the literal alone. */
  factorsOf(literal: number): Pins {
    if (literal === TRUE) return NO_PINS;
    return this.isAnd(literal) ? this.network.pins[literal >> 1] : [literal];
  }

  isAnd(literal: number): boolean {
    return (literal & 1) === 0 && this.network.role[literal >> 1] === Role.And;
  }

  and(given: Pins, phase?: number): number {
    const pins = reduced(given);
    while (pins.length > this.widest) pins.push(this.and(pins.splice(0, this.widest)));
    if (pins.length < 2) return pins[0] ?? TRUE;
    return this.existing(Role.And, pins) ?? 2 * this.network.addGate(Role.And, pins, phase ?? this.cheaperPhase(pins));
  }

  or(pins: Pins): number {
    return this.and(pins.map((pin) => pin ^ 1)) ^ 1;
  }

  /** `phase` is that of the result, as a literal. */
  xor(a: number, b: number, phase = 0): number {
    if (a < 2 || b < 2 || a >> 1 === b >> 1) return a ^ b;
    const [pins, complement] = [[a & ~1, b & ~1], (a ^ b) & 1];
    return (this.existing(Role.Xor, pins) ?? 2 * this.network.addGate(Role.Xor, pins, phase ^ complement)) ^ complement;
  }

  /** Those of a node's readers that are listed read `literal` in its place. */
  redirect(readers: readonly number[], node: number, literal: number): void {
    const { network } = this;
    for (const reader of readers) {
      const pins = network.pins[reader];
      if (pins.includes(2 * node) || pins.includes(2 * node + 1))
        network.change(
          reader,
          pins.map((pin) => (pin >> 1 === node ? literal ^ (pin & 1) : pin)),
        );
    }
  }

  /** Folds constants, drops what nothing reads, joins ANDs, and turns gates that then need fewer inverters. */
  tidy(): void {
    const { network } = this;
    const { changes, readers } = network;
    this.subject = 0;
    for (let at = 0; at < changes.length; at++) this.fold(changes[at].node);
    for (let at = 0; at < changes.length; at++) {
      const { node, pins } = changes[at];
      this.dropIfUnread(node);
      for (const pin of pins) this.dropIfUnread(pin >> 1);
    }
    for (let at = 0, edited = changes.length; at < edited; at++) {
      const { node, pins } = changes[at];
      this.join(node);
      for (const pin of pins) if (readers[pin >> 1].length === 1) this.join(readers[pin >> 1][0]);
    }
    for (let at = 0, edited = changes.length; at < edited; at++) {
      const { node, pins } = changes[at];
      this.settlePhase(node);
      for (const pin of network.pins[node]) this.settlePhase(pin >> 1);
      for (const pin of pins) this.settlePhase(pin >> 1);
    }
  }

  private settlePhase(node: number): void {
    if (this.network.isGate(node)) this.network.turn(node, -1);
  }

  private cheaperPhase(pins: Pins): number {
    let lead = 0;
    for (const pin of pins) lead += Number(this.network.hasNet(pin)) - Number(this.network.hasNet(pin ^ 1));
    return lead >= 0 ? 1 : 0;
  }

  private existing(role: Role, pins: Pins): number | undefined {
    const { network } = this;
    let fewest = network.readers[pins[0] >> 1];
    for (const pin of pins) if (network.readers[pin >> 1].length < fewest.length) fewest = network.readers[pin >> 1];
    for (const node of fewest) {
      const own = network.pins[node];
      const isSame =
        network.role[node] === role && own.length === pins.length && pins.every((pin) => own.includes(pin));
      if (isSame && node !== this.subject && own.every((pin) => pin >> 1 !== this.subject)) return 2 * node;
    }
    return undefined;
  }

  private fold(node: number): void {
    const { network } = this;
    if (!network.isGate(node)) return;
    const pins = network.pins[node];
    const become = (literal: number): void => this.redirect([...network.readers[node]], node, literal);
    if (network.role[node] === Role.Xor) {
      if (pins[0] < 2 || pins[1] < 2 || pins[0] >> 1 === pins[1] >> 1) become(pins[0] ^ pins[1]);
      return;
    }
    const left = reduced(pins);
    if (left.length < 2) become(left[0] ?? TRUE);
    else if (left.length < pins.length) network.change(node, left);
  }

  private dropIfUnread(node: number): void {
    if (this.network.isGate(node) && this.network.readers[node].length === 0) this.network.change(node, NO_PINS);
  }

  private join(node: number): void {
    const { network } = this;
    if (network.role[node] !== Role.And) return;
    for (const inner of network.pins[node]) {
      if (!this.isAnd(inner) || network.readers[inner >> 1].length > 1) continue;
      const pins = reduced([...network.pins[node].filter((pin) => pin !== inner), ...network.pins[inner >> 1]]);
      if (pins.length > this.widest || pins.length < 2) continue;
      network.change(node, pins);
      network.change(inner >> 1, NO_PINS);
    }
  }
}

/** The same AND with no constant and no node twice, or FALSE alone. */
function reduced(pins: Pins): number[] {
  const left: number[] = [];
  for (const pin of pins) {
    if (pin === FALSE || left.includes(pin ^ 1)) return [FALSE];
    if (pin !== TRUE && !left.includes(pin)) left.push(pin);
  }
  return left;
}
