import { listed } from '../../engines/lists.ts';
import { NetlistBuilder } from '../../netlist/builder.ts';
import { complementOf, isConstant, Kind, kindLabel } from '../../netlist/kind.ts';
import { NamePool } from '../../netlist/names.ts';
import { bitNames, type Control, type FlipFlop, type Netlist } from '../../netlist/netlist.ts';
import type { Span } from '../../netlist/source.ts';
import { HIGH, LOW, type Net } from '../../netlist/word-level.ts';
import type { Stored } from './clocks.ts';
import { declarationSpan, type Flat, fullName, qualified, type SignalBit } from './flat.ts';
import type { Folded } from './fold.ts';
import { FLOATING, ONE, ZERO } from './logic.ts';

export interface Assembled {
  readonly netlist: Netlist;
  /** For each of the netlist's flip-flops. */
  readonly stored: readonly Stored[];
  readonly instanceOf: readonly number[];
  /** From a node of the flat design to one of the netlist, or -1. */
  readonly nodeOf: (node: number) => number;
  /** The same, but it also finds a constant, and a gate that was joined with the inverter after it. */
  readonly netOf: (node: number) => Net | undefined;
}

/** Sweeps what folding left dead, joins `~(a & b & c)` into one gate, and gives every site a name and a place. */
export function assemble(flat: Flat, folded: Folded, name: string, topSpan: Span): Assembled {
  const { logic } = folded;
  const known = (node: number): number => (node <= FLOATING && node !== ONE ? ZERO : node);
  const { readers, stored } = liveness(folded, known);
  const nameOf = netNames(flat, folded);
  const inverterOf = joinGates(folded, readers, nameOf);
  const places = inheritedPlaces(flat, folded, readers, nameOf, stored);

  const builder = new NetlistBuilder();
  const built = new Int32Array(logic.size).fill(-1);
  const instanceOf: number[] = [];
  const portBits = flat.ports.flatMap(bitNames);
  const pool = new NamePool();
  const anonymous = new NamePool(portBits);
  const inputNames = new Map<number, string>();
  for (const port of flat.ports) {
    if (port.direction === 'input')
      bitNames(port)
        .reverse()
        .forEach((text, bit) => inputNames.set(folded.moved(port.bits[bit]) as number, text));
  }
  for (let node = 0; node < logic.size; node++) {
    const kind = logic.kinds[node] as Kind;
    if (readers[node] === 0 && kind !== Kind.Input) continue;
    const { instance } = logic.origins[node];
    const own = inputNames.get(node) ?? nameOf.get(node);
    const owner = places.owners[node] ?? qualified(flat, instance, 'net');
    const wanted =
      node <= ONE ? `const$${node}` : (own ?? anonymous.claim(`${owner}$${kindLabel(kind).toLowerCase()}`));
    const span = places.spans[node] ?? flat.instances[instance].module?.span ?? topSpan;
    built[node] = builder.add(
      kind,
      logic.pins[node].map((pin) => built[known(pin)]),
      pool.claim(wanted),
      span,
    );
    instanceOf.push(instance);
  }

  const nodeOf = (node: number): number => {
    const moved = folded.moved(node);
    return moved === undefined ? -1 : built[known(moved)];
  };
  const netOf = (node: number): Net | undefined => {
    const moved = folded.moved(node);
    if (moved === undefined) return undefined;
    if (isConstant(logic.kinds[moved] as Kind)) return logic.kinds[moved] === Kind.Const1 ? HIGH : LOW;
    let [last, isInverted] = [moved, false];
    for (; inverterOf.has(last); isInverted = !isInverted) last = inverterOf.get(last) as number;
    return built[last] < 0 ? undefined : 2 * built[last] + Number(isInverted);
  };
  const control = <C extends Control>(given: C): C => ({ ...given, input: built[given.input] });
  const flipFlops = stored.map(({ node, next, clock, resets, storage }): FlipFlop => ({
    node: built[node],
    next: built[known(next)],
    init: storage.init,
    clock: clock && control(clock),
    resets: resets.map(control),
  }));
  const topWords = new Map<string, number[]>();
  for (const { instance, declared, word } of flat.signals.toReversed())
    if (instance === 0 && declared && word !== undefined) listed(topWords, declared.name).push(word);
  const ports = flat.ports.map(({ name: port, direction, range, bits }) => ({
    name: port,
    direction,
    range,
    nodes: bits.map(nodeOf).reverse(),
    words: topWords.get(port),
  }));
  return { netlist: builder.netlist(name, ports, flipFlops), stored, instanceOf, nodeOf, netOf };
}

/** How many live pins read each node. An endpoint counts for two, so that it is never joined into another gate. */
function liveness(
  { logic, stored, roots }: Folded,
  known: (node: number) => number,
): { readers: Int32Array; stored: Stored[] } {
  const readers = new Int32Array(logic.size);
  const storedAt = new Map(stored.map((bit) => [bit.node, bit]));
  const open: number[] = [];
  const read = (pin: number, count: number): void => {
    if (readers[known(pin)] === 0) open.push(known(pin));
    readers[known(pin)] += count;
  };
  for (const root of roots) read(root, 2);
  for (let node = open.pop(); node !== undefined; node = open.pop()) {
    for (const pin of logic.pins[node]) read(pin, 1);
    if (logic.kinds[node] === Kind.FlipFlop) read((storedAt.get(node) as Stored).next, 2);
  }
  const order = ({ storage: { name } }: Stored): number[] => [
    name?.signal.instance ?? 0,
    name?.signal.declared?.places[0].start ?? 0,
    name?.signal.word ?? 0,
    -(name?.bit ?? 0),
  ];
  const live = stored.filter(({ node }) => readers[node] > 0).map((bit) => ({ bit, key: order(bit) }));
  live.sort((a, b) => a.key.reduce((first, part, at) => first || part - b.key[at], 0));
  return { readers, stored: live.map(({ bit }) => bit) };
}

/** A gate takes a name from its own instance before one from outside, and an output's name before any. */
function netNames(flat: Flat, { logic, moved, stored }: Folded): Map<number, string> {
  const outputs = new Set(flat.ports.map(({ name }) => name));
  const best = new Map<number, SignalBit & { rank: number }>();
  for (const signal of flat.signals) {
    signal.bits.forEach((wire, bit) => {
      const node = moved(wire);
      if (node === undefined || node <= FLOATING) return;
      const isOwn = signal.instance === logic.origins[node].instance;
      const rank = isOwn ? 1 + Number(signal.instance === 0 && outputs.has(signal.local)) : 0;
      if (rank > (best.get(node)?.rank ?? -1)) best.set(node, { signal, bit, rank });
    });
  }
  const names = new Map(Array.from(best, ([node, named]) => [node, fullName(flat, named)]));
  for (const { node, storage } of stored) if (storage.name) names.set(node, fullName(flat, storage.name));
  // The gates behind a latch would have its name too.
  const registers = new Map(stored.map(({ node }) => [names.get(node), node]));
  for (const [node, text] of names) if ((registers.get(text) ?? node) !== node) names.set(node, `${text}$out`);
  return names;
}

/** Gives, for each gate that went into an inverter, that inverter. */
function joinGates({ logic }: Folded, readers: Int32Array, nameOf: ReadonlyMap<number, string>): Map<number, number> {
  const inverterOf = new Map<number, number>();
  const { kinds, pins, origins } = logic;
  for (let node = FLOATING + 1; node < logic.size; node++) {
    if (readers[node] === 0) continue;
    const kind = kinds[node] as Kind;
    const isPrivate = (pin: number): boolean =>
      readers[pin] === 1 && !nameOf.has(pin) && origins[pin].instance === origins[node].instance;
    if (kind === Kind.Not) {
      const [pin] = pins[node];
      const inner = kinds[pin] as Kind;
      const complement = inner === Kind.Not || isConstant(inner) ? undefined : complementOf(inner);
      if (complement === undefined || !isPrivate(pin)) continue;
      [kinds[node], pins[node], readers[pin]] = [complement, pins[pin], 0];
      inverterOf.set(pin, node);
      if (!origins[node].span) origins[node] = origins[pin];
    } else if (origins[node].isBitwise) {
      pins[node] = pins[node].flatMap((pin) => {
        if (kinds[pin] !== kind || !origins[pin].isBitwise || !isPrivate(pin)) return [pin];
        readers[pin] = 0;
        return pins[pin];
      });
    }
  }
  return inverterOf;
}

/** A gate without a name is called after the nearest named net that it feeds. One without a place takes its reader's. */
function inheritedPlaces(
  flat: Flat,
  { logic }: Folded,
  readers: Int32Array,
  nameOf: ReadonlyMap<number, string>,
  stored: readonly Stored[],
): { owners: (string | undefined)[]; spans: (Span | undefined)[] } {
  const owners = new Array<string | undefined>(logic.size).fill(undefined);
  const spans = logic.origins.map(({ span }) => span);
  for (const { node, next, storage } of stored) {
    spans[next] ??= spans[node];
    spans[node] = (storage.name && declarationSpan(storage.name.signal)) ?? spans[node];
    owners[next] ??= nameOf.get(node);
  }
  for (let node = logic.size - 1; node > FLOATING; node--) {
    if (readers[node] === 0) continue;
    const owner = nameOf.get(node) ?? owners[node];
    for (const pin of logic.pins[node]) {
      owners[pin] ??= owner;
      spans[pin] ??= spans[node];
    }
  }
  for (const { bits, span } of flat.ports) if (bits.some((bit) => bit <= FLOATING)) spans[ZERO] = spans[ONE] = span;
  return { owners, spans };
}
