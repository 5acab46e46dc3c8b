import type { Bit, BusRange } from '../../netlist/netlist.ts';
import type { Span } from '../../netlist/source.ts';
import type { Instance } from '../../netlist/symbols.ts';
import type { Bits, Logic } from './logic.ts';
import type { Declared, InstanceSyntax, ModuleInUnit, Process } from './outline.ts';
import type { Place } from './yosys-input.ts';

// A design as one heap of gates, before constants are folded and dead logic is swept.

/** A named net or variable, or a word of an array, in one instance. */
export interface Signal {
  readonly instance: number;
  /** Within its instance: generate blocks, name and word. */
  readonly local: string;
  readonly word?: number;
  readonly range?: BusRange;
  /** Lowest first. */
  readonly bits: Bits;
  readonly declared?: Declared;
  /** The module that declares it. */
  readonly owner?: ModuleInUnit;
  readonly isKept: boolean;
}

export interface SignalBit {
  readonly signal: Signal;
  readonly bit: number;
}

export interface Trigger {
  readonly node: number;
  readonly level: Bit;
}

/** One bit of a register, latch or memory. */
export interface Storage {
  readonly type: 'flipFlop' | 'latch';
  readonly data: number;
  /** The clock, or a latch's enable. */
  readonly trigger: Trigger;
  /** Highest priority first. */
  readonly overrides: readonly (Trigger & { readonly value: number })[];
  readonly init?: Bit;
  readonly name?: SignalBit;
  readonly process?: Process;
  /** Its array is written at an address that varies. */
  readonly isInMemory?: boolean;
}

export interface FlatPort {
  readonly name: string;
  readonly direction: 'input' | 'output';
  readonly range?: BusRange;
  readonly isSigned?: boolean;
  /** Lowest first. */
  readonly bits: Bits;
  readonly span: Span;
}

export interface FlatInstance extends Instance {
  readonly source?: ModuleInUnit;
  readonly syntax?: InstanceSyntax;
}

/** Its operands are as wide as its result. */
export interface FlatOperator {
  readonly symbol: '+' | '-' | '*';
  readonly left: Bits;
  readonly right: Bits;
  readonly result: Bits;
  readonly span?: Span;
}

/** It gives the arm whose select is 1, or else `otherwise`. */
export interface FlatSelection {
  readonly selects: Bits;
  readonly arms: readonly Bits[];
  readonly otherwise: Bits;
  readonly result: Bits;
}

/** An immediate assertion or assumption. */
export interface FlatAssertion {
  readonly instance: number;
  readonly place?: Place;
  /** Its block reaches it. */
  readonly enable: number;
  readonly holds: number;
  /** The edges of its block. */
  readonly triggers: readonly Trigger[];
}

export interface Flat {
  readonly logic: Logic;
  readonly ports: FlatPort[];
  readonly instances: FlatInstance[];
  signals: Signal[];
  /** By the node of kind `FlipFlop` that stands for its output. */
  readonly storage: Map<number, Storage>;
  readonly operators: FlatOperator[];
  readonly selections: FlatSelection[];
  readonly assertions: FlatAssertion[];
  /** Where checks are read, the input that stands for each `x`. */
  readonly unknowns: number[];
}

export function bitName({ signal: { local, range }, bit }: SignalBit): string {
  return range ? `${local}[${range.right + (range.left >= range.right ? bit : -bit)}]` : local;
}

export function qualified(
  { instances }: { readonly instances: readonly FlatInstance[] },
  instance: number,
  name: string,
): string {
  const { path } = instances[instance];
  return path ? `${path}.${name}` : name;
}

export function fullName(flat: { readonly instances: readonly FlatInstance[] }, named: SignalBit): string {
  return qualified(flat, named.signal.instance, bitName(named));
}

export function declarationSpan({ declared, owner }: Signal): Span | undefined {
  return declared && owner?.unit.expanded.spanOf(declared.places[declared.places.length - 1]);
}
