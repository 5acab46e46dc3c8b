import type { Aig } from '../../../engines/aig/aig.ts';
import { Cycle } from '../../../engines/aig/cycle.ts';
import { isGate, Kind } from '../../../netlist/kind.ts';
import { NetLookup } from '../../../netlist/lookup.ts';
import { faninsOf, kindOf, type Netlist, nodesWhere } from '../../../netlist/netlist.ts';
import type { SymbolTable } from '../../../netlist/symbols.ts';
import type { Bench } from '../bench.ts';

export const RAILS = ['a_p', 'a_m', 'b_p', 'b_m'] as const;
export const PARITIES = ['a_parity', 'b_parity'] as const;

/** What the proof is told of an adder. It trusts none of it. */
export interface Layout {
  readonly stem: string;
  readonly digits: number;
  /** The ports of the core's alarms. */
  readonly alarms: readonly string[];
  readonly hasController: boolean;
  readonly hasConverters: boolean;
  /** It retries with inverted operands, and so claims to repair every fault. */
  readonly inverts: boolean;
  /** The gates that drive `z_m` have no checker after them. */
  readonly hasOutputInverters: boolean;
  /** How many digits above a fault its location may be. */
  readonly locationSlack: number;
}

/** The core, as nodes of the netlist of the whole adder. Buses have their lowest bit first. */
export interface CoreView {
  readonly layout: Layout;
  readonly netlist: Netlist;
  readonly symbols: SymbolTable;
  readonly isInCore: (node: number) => boolean;
  /** For each of `RAILS`, and for each of `PARITIES`. */
  readonly operands: readonly (readonly number[])[];
  readonly parities: readonly (readonly number[])[];
  readonly pass?: number;
  /** The plus rails, then the minus rails. */
  readonly sum: readonly number[];
  readonly alarms: readonly (readonly number[])[];
  /** The operand lines and the covered gates. */
  readonly sites: readonly number[];
  /** By node, the highest operand digit that it reads. */
  readonly topDigit: Int32Array;
}

export async function readCore({ read }: Bench, layout: Layout): Promise<CoreView> {
  const { stem, hasController } = layout;
  const named = await read(hasController ? stem : `${stem}_core`);
  const [{ netlist }, symbols, lookup] = [named, named.symbols as SymbolTable, new NetLookup(named)];
  const bus = (port: string): number[] =>
    lookup
      .bits(hasController ? `core.${port}` : port)
      .map(({ node }) => node)
      .reverse();
  const inside = symbols.instances.map(({ path }) => isCorePath(layout, path));
  const isInCore = (node: number): boolean => inside[symbols.instanceOf[node]] && isGate(kindOf(netlist, node));
  const operands = RAILS.map(bus);
  const uncovered = new Set(layout.hasOutputInverters ? bus('z_m') : []);
  const topDigit = new Int32Array(netlist.size);
  for (const rail of operands) rail.forEach((node, digit) => (topDigit[node] = digit));
  for (const node of nodesWhere(netlist, isInCore))
    for (const fanin of faninsOf(netlist, node)) topDigit[node] = Math.max(topDigit[node], topDigit[fanin]);
  return {
    ...{ layout, netlist, symbols, isInCore, operands, topDigit },
    parities: PARITIES.map(bus),
    pass: layout.inverts ? bus('pass')[0] : undefined,
    sum: [...bus('z_p'), ...bus('z_m')],
    alarms: layout.alarms.map(bus),
    sites: [...operands.flat(), ...nodesWhere(netlist, (node) => isInCore(node) && !uncovered.has(node))],
  };
}

export function isCorePath({ hasController }: Layout, path: string): boolean {
  return !hasController || path === 'core' || path.startsWith('core.');
}

/** A literal for each operand line, before any inversion. */
export type Operands = (rail: number, digit: number) => number;

/** Operands that are free, and enter the graph only when they are asked for. */
export function freeOperands(aig: Aig): Operands {
  const known = new Map<number, number>();
  return (rail, digit) => {
    const key = RAILS.length * digit + rail;
    if (!known.has(key)) known.set(key, aig.input());
    return known.get(key) as number;
  };
}

/** Passes of the core alone, cut off from whatever drives it. */
export class CorePasses {
  /** The netlist, with the core's inputs made sources. */
  private readonly graph: Netlist;
  private readonly lines = new Map<number, readonly [rail: number, digit: number]>();

  constructor(private readonly view: CoreView) {
    const { netlist, operands, isInCore } = view;
    operands.forEach((nodes, rail) => nodes.forEach((node, digit) => this.lines.set(node, [rail, digit])));
    const faninStart = new Int32Array(netlist.size + 1);
    const fanins: number[] = [];
    for (let node = 0; node < netlist.size; node++) {
      if (isInCore(node)) fanins.push(...faninsOf(netlist, node));
      faninStart[node + 1] = fanins.length;
    }
    const kind = netlist.kind.map((own, node) => (isInCore(node) ? own : Kind.Input));
    this.graph = { ...netlist, kind, faninStart, fanins: Int32Array.from(fanins) };
  }

  /** `pass` is 0 for the first and 1 for the second. Any other input, such as a parity, is free unless it is cut. */
  cycle(aig: Aig, operands: Operands, pass: number, cuts: Iterable<readonly [number, number]> = []): Cycle {
    const source = (node: number): number => {
      const line = this.lines.get(node);
      return line ? operands(...line) ^ pass : node === this.view.pass ? pass : aig.input();
    };
    return new Cycle(aig, this.graph, source, cuts);
  }
}
