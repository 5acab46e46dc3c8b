import { type Control, faninsOf, type FlipFlop, type Netlist } from '../../netlist/netlist.ts';
import { beforeInverters } from '../../netlist/traverse.ts';
import { marksOf, RAW_ENDING } from '../../verilog/code/marks.ts';
import type { Signal } from '../../verilog/rtl/flat.ts';
import type { Declared, ModuleInUnit } from '../../verilog/rtl/outline.ts';
import type { RtlOrigin } from '../../verilog/rtl/read-rtl.ts';
import type { Level } from './machine.ts';

export interface RtlDesign {
  readonly netlist: Netlist;
  readonly rtl: RtlOrigin;
}

/** A register of one instance. */
export interface Register {
  readonly signal: Signal;
  readonly module: ModuleInUnit;
  readonly declared: Declared;
  /** The name that the logic reads it by: its own, or that of its corrected value. */
  readonly read: Declared;
  /** A gated or divided clock, which the netlist has as an enable. */
  readonly hasDerivedClock: boolean;
  /** Highest first. A bit that nothing reads has none. */
  readonly bits: readonly (StoredBit | undefined)[];
}

export interface StoredBit {
  readonly flipFlop: FlipFlop;
  /** The node that the logic reads. */
  readonly node: number;
}

/** Without latches and memories. */
export function registersOf(design: RtlDesign): Register[] {
  const { netlist, rtl } = design;
  const stored = new Map<Signal, (FlipFlop | undefined)[]>();
  rtl.storage.forEach(({ name, type }, index) => {
    if (!name || type !== 'flipFlop') return;
    const flipFlops = stored.get(name.signal) ?? name.signal.bits.map(() => undefined);
    flipFlops[name.bit] = netlist.flipFlops[index];
    stored.set(name.signal, flipFlops);
  });
  return [...stored].flatMap(([signal, flipFlops]) => {
    const { declared, owner: module, local } = signal;
    if (!declared || !module || declared.dimensions) return [];
    const isRaw = RAW_ENDING.test(local) && marksOf(module, declared).includes('fsm-hamming');
    const corrected = isRaw ? signalNamed(design, signal.instance, local.replace(RAW_ENDING, '')) : undefined;
    const bits = flipFlops.map(
      (flipFlop, bit) => flipFlop && { flipFlop, node: corrected ? rtl.nodeOf(corrected.bits[bit]) : flipFlop.node },
    );
    const hasDerivedClock = flipFlops.some((flipFlop) => flipFlop && rtl.derivedClocks.has(flipFlop.node));
    return [{ signal, module, declared, hasDerivedClock, read: corrected?.declared ?? declared, bits: bits.reverse() }];
  });
}

function signalNamed({ rtl }: RtlDesign, instance: number, name: string): Signal | undefined {
  return rtl.signals.find((signal) => signal.instance === instance && signal.local === name);
}

/** A module that Yosys dissolved has lost the name of its interface port, so this goes by the member, if only one fits. */
function memberNamed({ rtl }: RtlDesign, instance: number, name: string): Signal | undefined {
  const member = /^[\w$]+\.([\w$]+)$/.exec(name)?.[1];
  if (member === undefined) return undefined;
  const found = rtl.signals.filter(
    (signal) =>
      signal.instance === instance && signal.owner?.syntax.kind === 'interface' && signal.declared?.name === member,
  );
  return new Set(found.map(({ bits }) => rtl.nodeOf(bits[0]))).size === 1 ? found[0] : undefined;
}

/** The node of a one-bit net of an instance, if it is in use. */
export function nodeNamed(design: RtlDesign, instance: number, name: string): number | undefined {
  const bits = (signalNamed(design, instance, name.replace(/^\\| $/g, '')) ?? memberNamed(design, instance, name))
    ?.bits;
  const node = bits?.length === 1 ? design.rtl.nodeOf(bits[0]) : -1;
  return node < 0 ? undefined : node;
}

/** Those of the levels whose nets are in use. */
export function controlsOf(design: RtlDesign, instance: number, levels: readonly Level[]): Control[] {
  return levels.flatMap(({ net, level }) => {
    const input = nodeNamed(design, instance, net);
    return input === undefined ? [] : [beforeInverters(design.netlist, { input, level })];
  });
}

/** Whether the next value of one of its bits depends on another of them. That of a plain data register does not. */
export function steersItself(netlist: Netlist, { bits }: Register): boolean {
  const own = new Set(bits.flatMap((bit) => bit?.node ?? []));
  const SEVERAL = -2;
  const NONE = -1;
  const reads = new Map(Array.from(own, (node) => [node, node]));
  return bits.some((bit) => {
    for (const path = bit ? [bit.flipFlop.next] : []; path.length > 0;) {
      const node = path[path.length - 1];
      const fanins = reads.has(node) ? [] : Array.from(faninsOf(netlist, node));
      const missing = fanins.filter((fanin) => !reads.has(fanin));
      if (missing.length > 0) path.push(...missing);
      else if (!reads.has(path.pop() as number)) {
        const found = new Set(fanins.map((fanin) => reads.get(fanin) as number).filter((read) => read !== NONE));
        reads.set(node, found.size > 1 ? SEVERAL : ([...found].at(0) ?? NONE));
      }
    }
    const read = bit && reads.get(bit.flipFlop.next);
    return bits.length === 1 ? read !== NONE : bit !== undefined && read !== NONE && read !== bit.node;
  });
}
