import { quoted } from '../../formats/words.ts';
import { Kind } from '../../netlist/kind.ts';
import { ReadError } from '../../netlist/problem.ts';
import type { Span } from '../../netlist/source.ts';
import { Clocks, type Stored } from './clocks.ts';
import { declarationSpan, type Flat, fullName, qualified, type Signal, type Storage } from './flat.ts';
import { type Bits, FLOATING, Logic, ONE, UNUSED, WIRE, ZERO } from './logic.ts';
import type { NoteKind, Notes } from './notes.ts';

const UNSEEN = -1;
const OPEN = -2;

/** The part of a design that matters, with its constants folded and each gate after its pins. */
export interface Folded {
  readonly logic: Logic;
  readonly stored: readonly Stored[];
  /** The nodes that are observed, or that the user asked to keep. */
  readonly roots: Bits;
  /** Where a node of the flat design went; nothing if it is dead. */
  readonly moved: (node: number) => number | undefined;
}

export interface FoldOptions {
  readonly notes: Notes;
  readonly topSpan: Span;
  /** The inputs that the user calls clocks. */
  readonly clocks: readonly string[];
  /** Nodes to keep, although they reach no output. */
  readonly probes?: Bits;
}

export function fold(flat: Flat, options: FoldOptions): Folded {
  return new Folder(flat, options).run();
}

class Folder {
  private readonly logic = new Logic();
  private readonly moved: Int32Array;
  private readonly stored: Stored[] = [];
  private readonly clocks: Clocks;
  private readonly undriven = new Set<number>();

  constructor(
    private readonly flat: Flat,
    private readonly options: FoldOptions,
  ) {
    this.moved = new Int32Array(flat.logic.size).fill(UNSEEN);
    this.moved.set([ZERO, ONE, UNUSED, ZERO]);
    for (const { direction, bits } of flat.ports) if (direction === 'input') bits.forEach((bit) => this.visit(bit));
    this.clocks = new Clocks(this.logic, flat, options, (node) => this.moved[node]);
  }

  run(): Folded {
    const { flat, stored, clocks, logic } = this;
    const outputs = flat.ports.flatMap(({ direction, bits }) => (direction === 'output' ? bits : []));
    const kept = [...flat.storage].flatMap(([node, { name }]) => (name?.signal.isKept ? [node] : []));
    const roots = [...outputs, ...kept, ...(this.options.probes ?? [])].map((node) => this.visit(node));
    // The list grows as its data is followed.
    for (const bit of stored) {
      const { type, data, trigger } = bit.storage;
      if (type === 'flipFlop') [bit.next, bit.trigger] = [this.visit(data), this.visit(trigger.node)];
    }
    for (const bit of stored) clocks.settle(bit, stored);
    for (const bit of stored) {
      logic.origin = logic.origins[bit.node];
      bit.next = bit.overridden(bit.next);
    }
    this.noteUndriven();
    return { logic, stored, roots, moved: (node) => this.follow(node) };
  }

  private follow(start: number): number | undefined {
    const { kinds, pins } = this.flat.logic;
    let node = start;
    for (let steps = 0; this.moved[node] < 0 && kinds[node] === WIRE && pins[node].length > 0 && steps < 1000; steps++)
      [node] = pins[node];
    return this.moved[node] < 0 ? undefined : this.moved[node];
  }

  private visit(root: number): number {
    const { moved } = this;
    const path = moved[root] === UNSEEN ? [root] : [];
    while (path.length > 0) {
      const node = path[path.length - 1];
      moved[node] = OPEN;
      const missing = this.missingPin(node);
      if (missing === undefined) moved[path.pop() as number] = this.copy(node);
      else if (moved[missing] === OPEN) throw this.loop(path.slice(path.indexOf(missing)));
      else path.push(missing);
    }
    return moved[root];
  }

  /** A pin behind a constant select or a deciding constant is never followed: it may be a loop that is switched off. */
  private missingPin(node: number): number | undefined {
    const { moved, flat } = this;
    const kind = flat.logic.kinds[node];
    const pins = kind === Kind.FlipFlop ? transparentPins(flat.storage.get(node) as Storage) : flat.logic.pins[node];
    if (kind === Kind.Mux && moved[pins[0]] >= 0 && moved[pins[0]] <= FLOATING) {
      const taken = pins[moved[pins[0]] === ONE ? 1 : 2];
      return moved[taken] < 0 ? taken : undefined;
    }
    let missing: number | undefined;
    for (const pin of pins) {
      if ((kind === Kind.And && moved[pin] === ZERO) || (kind === Kind.Or && moved[pin] === ONE)) return undefined;
      if (moved[pin] < 0 && (missing === undefined || moved[missing] === OPEN)) missing = pin;
    }
    return missing;
  }

  private copy(node: number): number {
    const { logic, flat, moved } = this;
    const kind = flat.logic.kinds[node];
    const own = flat.logic.pins[node];
    if (kind === WIRE) {
      if (own.length === 0) this.undriven.add(node);
      return own.length > 0 ? moved[own[0]] : ZERO;
    }
    logic.origin = flat.logic.origins[node];
    if (kind === Kind.Input) return logic.add(kind);
    if (kind === Kind.FlipFlop) return this.store(flat.storage.get(node) as Storage);
    if (kind === Kind.Mux && own.includes(FLOATING))
      this.options.notes.add('triState', logic.origin.span ?? this.options.topSpan);
    const pins = own.map((pin) => (moved[pin] < 0 ? ZERO : moved[pin]));
    if (kind === Kind.Buf) return pins[0] > FLOATING ? pins[0] : logic.add(pins[0] === ONE ? Kind.Const1 : Kind.Const0);
    return logic.gate(kind, pins);
  }

  /** An asynchronous reset from an input stays one. Any other override becomes gates on both sides of the flip-flop. */
  private store(storage: Storage): number {
    const { logic, moved, clocks } = this;
    const node = logic.add(Kind.FlipFlop);
    const live = storage.overrides
      .map(({ node: from, level, value }) => ({ node: moved[from], level, value: moved[value] }))
      .filter((override) => override.node !== (override.level ? ZERO : ONE));
    const resets = live.flatMap(({ value, ...trigger }) => {
      const control = clocks.controlOf(trigger);
      return control && value <= FLOATING ? [{ ...control, value: value === ONE ? (1 as const) : (0 as const) }] : [];
    });
    const isPlain = resets.length === live.length && storage.type === 'flipFlop';
    const overridden = (value: number): number =>
      (isPlain ? [] : live).reduceRight(
        (lower, override) =>
          override.level
            ? logic.mux(override.node, override.value, lower)
            : logic.mux(override.node, lower, override.value),
        value,
      );
    const bit: Stored = {
      node,
      storage,
      next: node,
      trigger: ZERO,
      resets: isPlain ? resets : [],
      overridden,
      notes: [],
    };
    this.stored.push(bit);
    if (!isPlain && live.length > 0) bit.notes.push('derivedReset');
    if (storage.type === 'flipFlop') return overridden(node);
    bit.notes.push('latch');
    return overridden(clocks.openLatch(bit, moved[storage.trigger.node], moved[storage.data]));
  }

  private noteUndriven(): void {
    if (this.undriven.size === 0) return;
    for (const signal of this.flat.signals)
      if (signal.bits.some((bit) => this.undriven.has(bit))) noteOn(this.flat, this.options, 'undriven', signal);
  }

  private loop(nodes: Bits): ReadError {
    const { flat } = this;
    const nameOf = new Map<number, string>();
    for (const signal of flat.signals)
      signal.bits.forEach(
        (wire, bit) => nodes.includes(wire) && !nameOf.has(wire) && nameOf.set(wire, fullName(flat, { signal, bit })),
      );
    const names = [...new Set(nodes.toReversed().flatMap((node) => nameOf.get(node) ?? []))];
    const span = nodes.map((node) => flat.logic.kinds[node] !== WIRE && flat.logic.origins[node].span).find(Boolean);
    const shown = [...(names.length > 7 ? [...names.slice(0, 6), '...'] : names), names[0]].join(' -> ');
    const message =
      names.length > 0 ? `combinational loop through ${quoted(names[0])}: ${shown}` : 'combinational loop';
    const hint = names.length === 1 ? '; is it left unassigned on some path?' : '';
    const declared = flat.signals.find(({ bits }) => nodes.some((node) => bits.includes(node)));
    return new ReadError(
      'combinational-loop',
      message + hint,
      span || (declared && declarationSpan(declared)) || this.options.topSpan,
    );
  }
}

/** The pins that reach the output within a cycle. */
function transparentPins({ type, data, trigger, overrides }: Storage): Bits {
  const pins = overrides.flatMap(({ node, value }) => [node, value]);
  return type === 'latch' ? [...pins, trigger.node, data] : pins;
}

export function noteOn(flat: Flat, { notes, topSpan }: FoldOptions, kind: NoteKind, signal: Signal | undefined): void {
  notes.add(
    kind,
    (signal && declarationSpan(signal)) ?? topSpan,
    signal && qualified(flat, signal.instance, signal.local),
  );
}
