import { quoted } from '../../formats/words.ts';
import { Kind } from '../../netlist/kind.ts';
import { ReadError } from '../../netlist/problem.ts';
import { locate, type Source, type Span } from '../../netlist/source.ts';
import { declarationSpan, type Flat, type FlatPort, fullName, qualified } from './flat.ts';
import { type Bits, FLOATING, ONE, type Origin, WIRE, ZERO } from './logic.ts';
import type { Notes } from './notes.ts';

type PortShape = Omit<FlatPort, 'direction'>;

interface Driver {
  readonly node: number;
  readonly origin: Origin;
}

/** Gives each wire its one driver, once all are known. Tri-state drivers become gates, and black boxes ports. */
export class Drivers {
  private readonly first = new Map<number, Driver>();
  private readonly others = new Map<number, Driver[]>();
  private readonly joined = new Map<number, number>();
  private readonly inouts: PortShape[] = [];
  private readonly boxPorts: PortShape[] = [];
  private readonly enables = new Map<number, number>();

  constructor(
    private readonly flat: Flat,
    private readonly notes: Notes,
    private readonly sources: readonly Source[],
    private readonly topSpan: Span,
  ) {}

  add(target: number, node: number): void {
    const driver = { node, origin: this.flat.logic.origin };
    let wire = target;
    for (let outer = this.joined.get(wire); outer !== undefined; outer = this.joined.get(wire)) wire = outer;
    if (wire === node || wire === FLOATING) return;
    if (wire < FLOATING)
      throw new ReadError('multiple-drivers', 'this drives a net that is also tied to a constant', this.place(driver));
    if (!this.first.has(wire)) this.first.set(wire, driver);
    else this.others.set(wire, [...(this.others.get(wire) ?? []), driver]);
  }

  /** Makes the wire behind an inout port one with the wire outside. */
  join(inner: number, outer: number): void {
    if (inner <= FLOATING) return;
    this.add(inner, outer);
    if (outer > FLOATING) this.joined.set(inner, outer);
  }

  addPort(port: PortShape, direction: 'input' | 'output' | 'inout' = 'input'): void {
    if (direction === 'output') {
      this.flat.ports.push({ ...port, direction });
      return;
    }
    const inputs = this.addInputs(port);
    if (direction === 'inout') this.inouts.push(port);
    else port.bits.forEach((wire, bit) => this.add(wire, inputs[bit]));
  }

  addBoxPort(name: string, bits: Bits, span: Span): void {
    this.boxPorts.push({ name, bits: [...new Set(bits)].filter((bit) => bit > FLOATING), span });
  }

  settle(): void {
    const { logic } = this.flat;
    for (const [wire, { node }] of this.first) logic.pins[wire] = [node];
    for (const [wire, others] of this.others) this.resolve(wire, [this.first.get(wire) as Driver, ...others]);
    for (const port of this.inouts) this.splitInout(port);
    for (const port of this.boxPorts) this.splitBoxPort(port);
  }

  private addInputs(port: PortShape): Bits {
    const { logic, ports } = this.flat;
    logic.origin = { instance: 0, span: port.span };
    const bits = port.bits.map(() => logic.add(Kind.Input));
    ports.push({ ...port, direction: 'input', bits });
    return bits;
  }

  private place({ origin }: Driver): Span {
    return origin.span ?? this.topSpan;
  }

  private resolve(wire: number, drivers: readonly Driver[]): void {
    const { logic } = this.flat;
    const enables = drivers.map(({ node }) => this.enableOf(node));
    if (enables.filter((enable) => enable !== ZERO).length > 1 && enables.includes(ONE))
      throw this.clash(wire, drivers);
    logic.origin = drivers[0].origin;
    const node = logic.reduce(
      Kind.Or,
      drivers.map((driver) => driver.node),
    );
    logic.pins[wire] = [node];
    this.enables.set(wire, logic.reduce(Kind.Or, enables));
  }

  /** Yosys has merged the nets that plain assignments join, so the text has to tell which name is at fault. */
  private clash(wire: number, drivers: readonly Driver[]): ReadError {
    const named = this.flat.signals
      .filter(({ bits }) => bits.includes(wire))
      .map((signal) => {
        const { owner, declared } = signal;
        const writes = owner?.syntax.uses.filter((use) => use.declared === declared && use.assignment) ?? [];
        return { signal, writes: writes.map((use) => owner?.unit.expanded.spanOf(use) as Span) };
      })
      .sort((a, b) => b.writes.length - a.writes.length)
      .at(0);
    const name = named
      ? quoted(fullName(this.flat, { signal: named.signal, bit: named.signal.bits.indexOf(wire) }))
      : 'a net';
    const own = drivers.flatMap(({ origin }) => origin.span ?? []).sort((a, b) => a.file - b.file || a.start - b.start);
    const writes = named?.writes ?? [];
    // Within a block, point to the assignment.
    const precise = own.map(
      (span) => writes.find(({ start }) => span.start <= start && start < Math.max(span.end, span.start + 1)) ?? span,
    );
    const places = writes.length === 2 || (writes.length > 2 && precise.length < 2) ? writes : precise;
    const last = places.at(-1) ?? (named && declarationSpan(named.signal)) ?? this.topSpan;
    const first = places.length > 1 ? locate(this.sources[places[0].file], places[0].start) : undefined;
    const where = first && (places[0].file === last.file ? `line ${first.line}` : `${first.file}:${first.line}`);
    return new ReadError(
      'multiple-drivers',
      `${name} has a second driver${where ? `; the first is at ${where}` : ''}`,
      last,
    );
  }

  /** When a node is not `z`. */
  private enableOf(root: number): number {
    const { logic } = this.flat;
    const { enables } = this;
    const inner = (node: number): Bits =>
      logic.kinds[node] === Kind.Mux ? logic.pins[node].slice(1) : logic.kinds[node] === WIRE ? logic.pins[node] : [];
    const open = new Set<number>();
    for (const path = [root]; path.length > 0;) {
      const node = path[path.length - 1];
      open.add(node);
      const missing = enables.has(node) ? undefined : inner(node).find((pin) => !enables.has(pin) && !open.has(pin));
      if (missing !== undefined) {
        path.push(missing);
        continue;
      }
      path.pop();
      if (enables.has(node)) continue;
      const pins = inner(node).map((pin) => enables.get(pin) ?? ONE);
      logic.origin = logic.origins[node];
      if (pins.length === 2) enables.set(node, logic.mux(logic.pins[node][0], pins[0], pins[1]));
      else enables.set(node, pins.at(0) ?? (node === FLOATING || logic.kinds[node] === WIRE ? ZERO : ONE));
    }
    return enables.get(root) as number;
  }

  private splitInout(port: PortShape): void {
    const { logic, ports } = this.flat;
    const outside = (ports.find(({ name }) => name === port.name) as FlatPort).bits;
    const enable = port.bits.map((wire) => this.enableOf(wire));
    const out = port.bits.map((wire) => (wire > FLOATING ? (logic.pins[wire].at(0) ?? ZERO) : wire));
    logic.origin = { instance: 0, span: port.span };
    port.bits.forEach((wire, bit) => {
      if (wire > FLOATING) logic.pins[wire] = [logic.mux(enable[bit], out[bit], outside[bit])];
    });
    if (enable.every((node) => node === ZERO)) return;
    ports.push({ ...port, name: `${port.name}$out`, direction: 'output', bits: out });
    ports.push({ ...port, name: `${port.name}$enable`, direction: 'output', bits: enable });
    this.notes.add('inout', port.span, qualified(this.flat, 0, port.name));
  }

  /** The bits that nothing else drives are the box's outputs. A clock is not a value that could be wrong. */
  private splitBoxPort({ name, bits, span }: PortShape): void {
    const { logic, ports } = this.flat;
    const sourceOf = (wire: number): number => {
      for (let steps = 0; logic.kinds[wire] === WIRE && logic.pins[wire].length > 0 && steps < logic.size; steps++)
        [wire] = logic.pins[wire];
      return wire;
    };
    const shape = (own: Bits): PortShape => ({
      name,
      bits: own,
      span,
      range: own.length > 1 ? { left: own.length - 1, right: 0 } : undefined,
    });
    const sources = [...new Set(bits.map(sourceOf))];
    const free = sources.filter((node) => logic.kinds[node] === WIRE);
    const observed = sources.filter(
      (node) => node > FLOATING && logic.kinds[node] !== WIRE && logic.kinds[node] !== Kind.Input,
    );
    if (free.length > 0) this.addInputs(shape(free)).forEach((input, bit) => (logic.pins[free[bit]] = [input]));
    if (observed.length > 0)
      ports.push({ ...shape(observed), name: free.length > 0 ? `${name}$in` : name, direction: 'output' });
  }
}
