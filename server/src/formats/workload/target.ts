import { bitNames, endpointsOf, type Netlist, type Port } from '../../netlist/netlist.ts';
import { faninCone } from '../../netlist/traverse.ts';
import { firstFew } from '../suggest.ts';
import { quoted } from '../words.ts';

const NAMES_LISTED = 6;

/** A port, with the place of each bit among the design's inputs or outputs. A bit that only clocks has -1. */
export interface TargetPort extends Pick<Port, 'name' | 'direction' | 'range' | 'words'> {
  readonly places: readonly number[];
}

export interface Reset {
  readonly input: number;
  readonly level: number;
  readonly isAsynchronous: boolean;
}

/** All that reading a workload needs to know of a design. An edit that leaves it alone needs no new reading. */
export interface Target {
  readonly name: string;
  readonly ports: readonly TargetPort[];
  readonly inputs: readonly string[];
  /** The inputs that nothing reads. */
  readonly unread: readonly number[];
  readonly outputs: number;
  readonly isSequential: boolean;
  /** The clock of the most flip-flops, and the level that its edge goes to. */
  readonly clock?: { readonly name: string; readonly level: number };
  readonly resets: readonly Reset[];
  /** The paths of its registers. They tell its scope in a dump from a test bench with the same names for the ports. */
  readonly registers: readonly string[];
}

/** `clock` is the user's name for the clock of a format that has none. */
export function targetOf(netlist: Netlist, clock?: string): Target {
  const { name, names, inputs, flipFlops, syncResets = [] } = netlist;
  const placeOf = new Map(inputs.map((node, place) => [node, place]));
  const bitNameOf = new Map<number, string>();
  let outputs = 0;
  const ports = netlist.ports.map((port): TargetPort => {
    const { direction, range, nodes, words } = port;
    const places = nodes.map((node) => (direction === 'input' ? (placeOf.get(node) ?? -1) : outputs++));
    if (direction === 'input') bitNames(port).forEach((bit, at) => bitNameOf.set(nodes[at], bit));
    return { name: port.name, direction, range, words, places };
  });

  const clocked = new Map<number, number>();
  for (const { clock: own } of flipFlops)
    if (own) clocked.set(2 * own.input + own.level, (clocked.get(2 * own.input + own.level) ?? 0) + 1);
  const edge = [...clocked].sort((a, b) => b[1] - a[1]).at(0)?.[0];
  const asynchronous = new Map(flipFlops.flatMap(({ resets }) => resets.map(({ input, level }) => [input, level])));
  const isRead = faninCone(netlist, endpointsOf(netlist));
  const resetOf = (node: number, level: number, isAsynchronous: boolean): Reset[] => {
    const input = placeOf.get(node);
    return input === undefined ? [] : [{ input, level, isAsynchronous }];
  };
  return {
    name,
    ports,
    inputs: inputs.map((node) => bitNameOf.get(node) ?? names[node]),
    unread: inputs.flatMap((node, input) => (isRead[node] || asynchronous.has(node) ? [] : [input])),
    outputs,
    isSequential: flipFlops.length > 0,
    clock:
      edge === undefined
        ? clock === undefined
          ? undefined
          : { name: clock, level: 1 }
        : { name: bitNameOf.get(edge >> 1) ?? names[edge >> 1], level: edge & 1 },
    resets: [
      ...syncResets.flatMap(({ input, level }) => resetOf(input, level, false)),
      ...[...asynchronous].flatMap(([input, level]) => resetOf(input, level, true)),
    ],
    registers: [...new Set(flipFlops.map(({ node }) => names[node].replace(/(\[-?\d+\])+$/, '')))],
  };
}

/** Ports, and then their single bits, by name. */
export function portsByName({ ports }: Target): Map<string, TargetPort> {
  const bits = ports.flatMap((port) =>
    port.range
      ? bitNames(port).map((name, at) => ({ name, direction: port.direction, places: [port.places[at]] }))
      : [],
  );
  // An input may be an output too, and is then an input.
  const all = [...bits, ...ports].sort((a, b) => Number(a.direction === 'input') - Number(b.direction === 'input'));
  return new Map(all.map((port) => [port.name, port]));
}

/** A spreadsheet likes to start a cell with a capital, so letter case counts only where it tells two ports apart. */
export function portNamed(ports: ReadonlyMap<string, TargetPort>, name: string): TargetPort | undefined {
  if (ports.has(name)) return ports.get(name);
  const alike = [...ports].filter(([other]) => other.toLowerCase() === name.toLowerCase());
  return alike.length === 1 ? alike[0][1] : undefined;
}

/** Some of the inputs, for a message. A whole bus goes by its name. */
export function listInputs({ ports, inputs }: Target, isListed: (input: number) => boolean): string {
  return listNames(
    ports.flatMap(({ name, direction, places }) => {
      const listed = direction === 'input' ? places.filter((place) => place >= 0 && isListed(place)) : [];
      return listed.length === places.length ? [name] : listed.map((place) => inputs[place]);
    }),
  );
}

export function listNames(names: readonly string[]): string {
  return firstFew(names.map(quoted), NAMES_LISTED);
}
