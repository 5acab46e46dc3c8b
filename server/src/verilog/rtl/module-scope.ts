import type { Bit } from '../../netlist/netlist.ts';
import { Kind } from '../../netlist/kind.ts';
import { inWords, SHAPE_SUFFIX } from './arrays.ts';
import type { Flat, Signal, SignalBit, Storage } from './flat.ts';
import { type Bits, FLOATING, ONE, UNUSED, WIRE, ZERO } from './logic.ts';
import type { ModuleInUnit, Process } from './outline.ts';
import { declarationOf, isKept, rangeOfNet } from './signals.ts';
import { isWithin } from './tree.ts';
import type { WordBit, WordModule } from './words.ts';
import type { Place } from './yosys-input.ts';

const CONSTANTS = { '0': ZERO, '1': ONE, x: UNUSED, z: FLOATING };

/** The nets of one instance, each a wire of the flat logic. */
export class ModuleScope {
  private readonly wires: number[] = [];
  private readonly names = new Map<number, SignalBit[]>();
  private readonly targets = new Map<Process, Set<string>>();
  private readonly initial = new Map<number, Bit>();

  constructor(
    private readonly flat: Flat,
    readonly instance: number,
    readonly words: WordModule,
    readonly source: ModuleInUnit | undefined,
    readonly modules: ReadonlyMap<string, ModuleInUnit>,
    private readonly freesUnknowns = false,
  ) {
    for (const [name, net] of Object.entries(words.netnames)) {
      const init = net.attributes?.init;
      // The native reader makes up names for the variables of each call of a function.
      const isNamed = !net.hide_name && !name.includes('$func$') && !name.endsWith(SHAPE_SUFFIX);
      if (!isNamed && init === undefined) continue;
      const bits = this.nodes(net.bits);
      bits.forEach((wire, bit) => {
        const value = init?.at(-1 - bit);
        if (value === '0' || value === '1') this.initial.set(wire, value === '1' ? 1 : 0);
      });
      if (!isNamed) continue;
      const declaration = declarationOf(name, source, modules);
      const range = rangeOfNet(net, net.attributes?.single_bit_vector !== undefined);
      const signal = { instance, local: name, range, bits, isKept: isKept(net), ...declaration };
      for (const part of inWords(signal, words)) this.addSignal(part);
    }
  }

  addSignal(signal: Signal): void {
    this.flat.signals.push(signal);
    signal.bits.forEach((wire, bit) => {
      const others = this.names.get(wire);
      if (others) others.push({ signal, bit });
      else this.names.set(wire, [{ signal, bit }]);
    });
  }

  nodes(bits: readonly WordBit[] = []): Bits {
    return bits.map((bit) =>
      typeof bit === 'string' ? CONSTANTS[bit] : (this.wires[bit] ??= this.flat.logic.add(WIRE)),
    );
  }

  /** As `nodes`, for bits that are read: where `x` is free, each one is a new input. */
  values(bits: readonly WordBit[] = []): Bits {
    const { logic, unknowns } = this.flat;
    return this.nodes(bits).map((node) =>
      node === UNUSED && this.freesUnknowns ? unknowns[unknowns.push(logic.add(Kind.Input)) - 1] : node,
    );
  }

  processAt(place: Place | undefined): Process | undefined {
    if (!place || place.unit !== this.source?.unit) return undefined;
    return this.source.syntax.processes.find(({ start, end }) => start <= place.start && place.start < end);
  }

  /** Of the names of a stored bit, the register is the one that its `always` block assigns. */
  addStorage(wire: number, storage: Omit<Storage, 'init' | 'name'>, init = this.initial.get(wire)): number {
    const { logic } = this.flat;
    const names = this.names.get(wire) ?? [];
    const name = (names.length > 1 && names.find(({ signal }) => this.assigns(storage.process, signal))) || names.at(0);
    const node = logic.add(Kind.FlipFlop);
    this.flat.storage.set(node, { ...storage, init, name });
    return node;
  }

  /** A multiplexer that is no cell of its own, such as a flip-flop's enable. */
  addChoice(select: number, whenOne: number, whenZero: number): number {
    const node = this.flat.logic.mux(select, whenOne, whenZero);
    this.flat.selections.push({ selects: [select], arms: [[whenOne]], otherwise: [whenZero], result: [node] });
    return node;
  }

  assigns(process: Process | undefined, { declared }: Pick<Signal, 'declared'>): boolean {
    const { source } = this;
    if (!process || !declared || !source) return false;
    if (!this.targets.has(process)) {
      const writes = source.syntax.uses.filter((use) => use.assignment && isWithin(use, process));
      this.targets.set(process, new Set(writes.map((use) => use.text)));
    }
    return this.targets.get(process)?.has(declared.name) ?? false;
  }
}
