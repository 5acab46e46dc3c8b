import { suggestion } from '../../formats/suggest.ts';
import { quoted } from '../../formats/words.ts';
import { isGate, Kind } from '../../netlist/kind.ts';
import { type AsyncReset, bitNames, type Control } from '../../netlist/netlist.ts';
import { ReadError, Refusal } from '../../netlist/problem.ts';
import type { Span } from '../../netlist/source.ts';
import { type Flat, fullName, type Storage, type Trigger } from './flat.ts';
import { FLOATING, type Logic, ONE, WIRE, ZERO } from './logic.ts';
import type { NoteKind } from './notes.ts';

const CLOCK_NAME = /cl(oc)?k|^t?ck(_i)?$/i;
const NOT_A_CLOCK = /(^|_)(en|enable|sel|gate|div|on|off|stop)(_|$)|cl(oc)?k_?en/i;

/** A flip-flop of the folded logic, while its pins are being worked out. */
export interface Stored {
  readonly node: number;
  readonly storage: Storage;
  next: number;
  /** The net on its clock pin. */
  trigger: number;
  clock?: Control;
  isSettled?: boolean;
  readonly resets: readonly AsyncReset[];
  /** Puts the gates of its overrides behind a value. */
  readonly overridden: (value: number) => number;
  /** How it was simplified, which matters if it is not dead. */
  readonly notes: NoteKind[];
}

/** A cycle of the model is one period of the input clocks. Every other clock becomes an enable. */
export class Clocks {
  private readonly inputs = new Set<number>();
  private readonly edges = new Map<number, { enable: number; clock?: Control }>();
  private readonly phases = new Map<number, [low: number, high: number, clock: number | undefined]>();
  /** The latches that only inputs open, none of which is a known clock. */
  private readonly unclockedLatches = new Set<number>();

  constructor(
    private readonly logic: Logic,
    private readonly flat: Flat,
    private readonly options: { readonly clocks: readonly string[]; readonly topSpan: Span },
    moved: (node: number) => number,
  ) {
    const named = new Map(
      flat.ports.flatMap((port) =>
        port.direction === 'input'
          ? bitNames(port)
              .reverse()
              .map((name, bit) => [name, port.bits[bit]] as const)
          : [],
      ),
    );
    const unknown = options.clocks.find((name) => !named.has(name));
    if (unknown !== undefined)
      throw new Refusal(
        `the clock ${quoted(unknown)} is not an input of the design${suggestion(unknown, named.keys())}`,
      );
    const isClock = (name: string): boolean =>
      options.clocks.length > 0 ? options.clocks.includes(name) : CLOCK_NAME.test(name) && !NOT_A_CLOCK.test(name);
    for (const [name, node] of named) if (isClock(name)) this.inputs.add(moved(node));
    const { kinds, pins } = flat.logic;
    const triggers = new Set(
      [...flat.storage.values()].flatMap(({ type, trigger }) => (type === 'flipFlop' ? [trigger.node] : [])),
    );
    for (const node of triggers) {
      if (kinds[node] === Kind.Input) this.inputs.add(moved(node));
      else if (kinds[node] === WIRE || kinds[node] === Kind.Not) pins[node].forEach((pin) => triggers.add(pin));
    }
  }

  /** The input behind a trigger, if there are only inverters between them. */
  controlOf({ node, level }: Trigger): Control | undefined {
    const { kinds, pins } = this.logic;
    for (; kinds[node] === Kind.Not; [node] = pins[node]) level = level ? 0 : 1;
    return kinds[node] === Kind.Input ? { input: node, level } : undefined;
  }

  /** Gives the latch's output while the clocks are low. It stores what it has after they have been high. */
  openLatch(bit: Stored, enable: number, data: number): number {
    const { logic } = this;
    const [low, high, clock] = this.inPhases(enable);
    if (clock === undefined && !this.cone(enable).some((node) => logic.kinds[node] === Kind.FlipFlop))
      this.unclockedLatches.add(bit.node);
    logic.origin = logic.origins[bit.node];
    const pass = (select: number, held: number): number =>
      bit.storage.trigger.level ? logic.mux(select, data, held) : logic.mux(select, held, data);
    const output = pass(low, bit.node);
    bit.next = low === high ? output : pass(high, output);
    bit.clock = clock === undefined ? undefined : { input: clock, level: 1 };
    return output;
  }

  settle(bit: Stored, all: readonly Stored[]): void {
    if (bit.isSettled) return;
    bit.isSettled = true;
    if (bit.storage.type === 'latch') {
      const [input] = this.inputs;
      bit.clock ??= this.inputs.size > 0 ? { input, level: 1 } : undefined;
      return;
    }
    const { level } = bit.storage.trigger;
    bit.clock = this.controlOf({ node: bit.trigger, level });
    if (bit.clock) return;
    const key = 2 * bit.trigger + level;
    const edge = this.edges.get(key) ?? this.edgeOf(bit, all);
    this.edges.set(key, edge);
    this.logic.origin = this.logic.origins[bit.node];
    bit.next = this.logic.mux(edge.enable, bit.next, bit.node);
    bit.clock = edge.clock;
    bit.notes.push('derivedClock');
  }

  /** When a derived clock has its edge in this cycle. */
  private edgeOf(bit: Stored, all: readonly Stored[]): { enable: number; clock?: Control } {
    const { logic } = this;
    const { trigger, storage } = bit;
    const edge = (before: number, after: number): number => {
      logic.origin = logic.origins[trigger > FLOATING ? trigger : bit.node];
      const [zero, one] = storage.trigger.level ? [before, after] : [after, before];
      return logic.and(logic.not(zero), one);
    };
    const [low, high, input] = this.inPhases(trigger);
    if (trigger <= FLOATING) return { enable: ZERO, clock: all.find(({ clock }) => clock)?.clock };
    if (input !== undefined) {
      const rising = edge(low, high);
      return rising === ZERO
        ? { enable: edge(high, low), clock: { input, level: 0 } }
        : { enable: rising, clock: { input, level: 1 } };
    }
    const cone = this.cone(trigger);
    const dividers = all.filter(({ node }) => cone.includes(node));
    // Such a latch divides nothing: it is the gate of a clock that was not recognised.
    if (dividers.length === 0 || dividers.some(({ node }) => this.unclockedLatches.has(node))) {
      const name = storage.name ? quoted(fullName(this.flat, storage.name)) : 'this register';
      const span = logic.origins[bit.node].span ?? this.options.topSpan;
      throw new ReadError(
        'unsupported',
        `${name} is clocked by logic of several inputs; name the clock with --clock`,
        span,
      );
    }
    for (const divider of dividers) this.settle(divider, all);
    const after = this.substituted(cone, new Map(dividers.map(({ node, next }) => [node, next])));
    return { enable: edge(trigger, after), clock: dividers[0].clock };
  }

  private inPhases(node: number): [low: number, high: number, clock: number | undefined] {
    let phases = this.phases.get(node);
    if (!phases) {
      const cone = this.cone(node);
      const clocks = cone.filter((source) => this.inputs.has(source));
      const at = (value: number): number => this.substituted(cone, new Map(clocks.map((clock) => [clock, value])));
      this.phases.set(node, (phases = [at(ZERO), at(ONE), clocks.at(0)]));
    }
    return phases;
  }

  /** In order, so the root is last. */
  private cone(root: number): number[] {
    const nodes = new Set([root]);
    for (const node of nodes) for (const pin of this.logic.pins[node]) nodes.add(pin);
    return [...nodes].sort((a, b) => a - b);
  }

  private substituted(cone: readonly number[], values: Map<number, number>): number {
    const { logic } = this;
    for (const node of cone) {
      const [kind, pins] = [logic.kinds[node] as Kind, logic.pins[node]];
      if (!isGate(kind) || !pins.some((pin) => values.has(pin))) continue;
      logic.origin = logic.origins[node];
      values.set(
        node,
        logic.gate(
          kind,
          pins.map((pin) => values.get(pin) ?? pin),
        ),
      );
    }
    const root = cone[cone.length - 1];
    return values.get(root) ?? root;
  }
}
