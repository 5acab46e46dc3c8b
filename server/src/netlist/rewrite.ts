import { GraphBuilder, moveFlipFlop, movePorts, NetlistBuilder } from './builder.ts';
import { isXor, Kind } from './kind.ts';
import { NamePool } from './names.ts';
import {
  faninsOf,
  type FlipFlop,
  type Graph,
  kindOf,
  type Netlist,
  outputNames,
  spanOf,
  startValue,
} from './netlist.ts';

/** The same function in the gates that every tool reads: no multiplexer, and two pins on each XOR. */
export function withPlainGates(netlist: Netlist): Netlist {
  const builder = new NetlistBuilder();
  const pool = new NamePool([...netlist.names, ...outputNames(netlist)]);
  const moved: number[] = [];
  for (let node = 0; node < netlist.size; node++) {
    const [name, span] = [netlist.names[node], spanOf(netlist, node)];
    const helper = (kind: Kind, ...pins: number[]): number => builder.add(kind, pins, pool.claim(`${name}_part`), span);
    let kind = kindOf(netlist, node);
    let pins = Array.from(faninsOf(netlist, node), (fanin) => moved[fanin]);
    if (kind === Kind.Mux) {
      const [select, whenOne, whenZero] = pins;
      pins = [helper(Kind.Nand, select, whenOne), helper(Kind.Nand, helper(Kind.Not, select), whenZero)];
      kind = Kind.Nand;
    } else if (isXor(kind)) {
      for (let at = 0; at + 2 < pins.length; at += 2) pins.push(helper(Kind.Xor, pins[at], pins[at + 1]));
      pins = pins.slice(-2);
    }
    moved.push(builder.add(kind, pins, name, span));
  }
  const move = (node: number): number => moved[node];
  const flipFlops = netlist.flipFlops.map((flipFlop) => moveFlipFlop(flipFlop, move));
  return builder.netlist(netlist.name, movePorts(netlist.ports, move), flipFlops);
}

/**
 * The same behaviour at each clock edge, with asynchronous resets as gates on both sides of their flip-flop.
 * With `startAtZero`, a flip-flop that starts at 1 also stores its complement.
 */
export function withPlainFlipFlops(netlist: Netlist, startAtZero: boolean): Netlist {
  const builder = new NetlistBuilder();
  const pool = new NamePool([...netlist.names, ...outputNames(netlist)]);
  const moved: number[] = [];
  const move = (node: number): number => moved[node];
  const stored = new Map<FlipFlop, number>();
  const isInverted = (flipFlop: FlipFlop): boolean => startAtZero && (flipFlop.init ?? startValue(flipFlop)) === 1;

  const addGate = (kind: Kind, pins: number[], { node }: FlipFlop, name?: string): number =>
    builder.add(kind, pins, name ?? pool.claim(`${netlist.names[node]}_part`), spanOf(netlist, node));
  const afterResets = (flipFlop: FlipFlop, value: number, lastName?: string): number =>
    flipFlop.resets.reduceRight((lower, reset, index) => {
      const input = moved[reset.input];
      const forcing = reset.level === reset.value ? input : addGate(Kind.Not, [input], flipFlop);
      return addGate(reset.value ? Kind.Or : Kind.And, [lower, forcing], flipFlop, index === 0 ? lastName : undefined);
    }, value);
  const copy = (node: number): void => {
    const pins = Array.from(faninsOf(netlist, node), move);
    moved[node] ??= builder.add(kindOf(netlist, node), pins, netlist.names[node], spanOf(netlist, node));
  };

  for (const port of netlist.ports) if (port.direction === 'input') port.nodes.forEach(copy);
  for (const flipFlop of netlist.flipFlops) {
    const name = netlist.names[flipFlop.node];
    const hasResets = flipFlop.resets.length > 0;
    let value = addGate(
      Kind.FlipFlop,
      [],
      flipFlop,
      hasResets || isInverted(flipFlop) ? pool.claim(`${name}_reg`) : name,
    );
    stored.set(flipFlop, value);
    if (isInverted(flipFlop)) value = addGate(Kind.Not, [value], flipFlop, hasResets ? undefined : name);
    moved[flipFlop.node] = afterResets(flipFlop, value, name);
  }
  for (let node = 0; node < netlist.size; node++) copy(node);
  const flipFlops = Array.from(stored, ([flipFlop, node]): FlipFlop => {
    const next = afterResets(flipFlop, moved[flipFlop.next]);
    return {
      ...moveFlipFlop(flipFlop, move),
      node,
      next: isInverted(flipFlop) ? addGate(Kind.Not, [next], flipFlop) : next,
      init: startAtZero ? 0 : (flipFlop.init ?? flipFlop.resets.at(0)?.value),
      resets: [],
    };
  });
  return builder.netlist(netlist.name, movePorts(netlist.ports, move), flipFlops);
}

export interface Branched {
  readonly graph: Graph;
  /** For each node of the given graph, its node here. */
  readonly stem: Int32Array;
  /** For each entry of the given graph's `fanins`, the buffer on that pin. */
  readonly pin: Int32Array;
}

/** Puts a buffer on every gate pin, output and D pin, so that a fault on a fan-out branch is a fault on a node. */
export function withBranches(graph: Graph): Branched {
  const builder = new GraphBuilder();
  const stem = new Int32Array(graph.size);
  const pin = new Int32Array(graph.fanins.length);
  const branch = (node: number): number => builder.add(Kind.Buf, [stem[node]]);
  for (let node = 0; node < graph.size; node++) {
    const pins = Array.from(faninsOf(graph, node), branch);
    pin.set(pins, graph.faninStart[node]);
    stem[node] = builder.add(kindOf(graph, node), pins);
  }
  const move = (node: number): number => stem[node];
  const flipFlops = graph.flipFlops.map((flipFlop) => ({
    ...moveFlipFlop(flipFlop, move),
    next: branch(flipFlop.next),
  }));
  return { graph: builder.graph(graph.inputs.map(move), graph.outputs.map(branch), flipFlops), stem, pin };
}
