import type { Aig } from '../../engines/aig/aig.ts';
import { Cycle } from '../../engines/aig/cycle.ts';
import { anyOf } from '../../engines/aig/words.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import { assigned } from '../obligations.ts';

/** Literals, lowest bit first. */
export type Bus = readonly number[];

export interface Surroundings {
  /** For each flip-flop. */
  readonly state?: Bus;
  /** Nodes that have a value of their own, as a stuck net does. */
  readonly cuts?: Iterable<readonly [node: number, literal: number]>;
}

/** One cycle of a module, by the names of its ports. An input or a state that is not given is free. */
export class Instance {
  readonly cycle: Cycle;

  constructor(
    aig: Aig,
    private readonly netlist: Netlist,
    inputs: Readonly<Record<string, Bus | number>>,
    { state, cuts = [] }: Surroundings = {},
  ) {
    const driven = Object.entries(inputs).flatMap(([name, value]) => {
      const [nodes, bus] = [portNodes(netlist, name), [value].flat()];
      if (nodes.length !== bus.length) throw new Error(`'${name}' has ${nodes.length} bits, not ${bus.length}`);
      return assigned(nodes, bus);
    });
    const stored = state ? netlist.flipFlops.map(({ node }, at) => [node, state[at]] as const) : [];
    this.cycle = new Cycle(aig, netlist, () => aig.input(), [...driven, ...stored, ...cuts]);
  }

  bus(port: string): number[] {
    return portNodes(this.netlist, port).map((node) => this.cycle.at(node));
  }

  bit(port: string): number {
    return this.bus(port)[0];
  }

  /** The state after the clock edge. */
  next(): number[] {
    return this.netlist.flipFlops.map((flipFlop) => this.cycle.nextOf(flipFlop));
  }
}

/** Lowest bit first. */
export function portNodes({ name: module, ports }: Netlist, name: string): number[] {
  const port = ports.find((own) => own.name === name);
  if (!port) throw new Error(`${module} has no port '${name}'`);
  return [...port.nodes].reverse();
}

export function freeBus(aig: Aig, width: number): number[] {
  return Array.from({ length: width }, () => aig.input());
}

/** For each bit, that the two buses differ there. */
export function unequalBits(aig: Aig, a: Bus, b: Bus): number[] {
  if (a.length !== b.length) throw new Error(`buses of ${a.length} and ${b.length} bits cannot be compared`);
  return a.map((literal, bit) => aig.xor(literal, b[bit]));
}

export function differs(aig: Aig, a: Bus, b: Bus): number {
  return anyOf(aig, unequalBits(aig, a, b));
}
