import { isMadeUp } from './names.ts';
import { busIndices, type BusRange, type Netlist } from './netlist.ts';
import { bindingsOf, type SymbolTable } from './symbols.ts';

export interface Named {
  readonly netlist: Netlist;
  readonly symbols?: SymbolTable;
}

export interface NamedBit {
  readonly name: string;
  readonly node: number;
}

interface Declared {
  readonly range?: BusRange;
  readonly nodes: readonly number[];
}

/** Finds nets by the names in the user's text, of which a node may have several. */
export class NetLookup {
  private readonly declared = new Map<string, Declared>();
  private readonly netlist: Netlist;

  constructor({ netlist, symbols }: Named) {
    this.netlist = netlist;
    for (const binding of symbols ? bindingsOf(symbols) : []) {
      const { instances, names } = symbols as SymbolTable;
      const { path } = instances[binding.instance];
      const word = binding.word === undefined ? '' : `[${binding.word}]`;
      this.declared.set(`${path ? `${path}.` : ''}${names[binding.symbol]}${word}`, binding);
    }
    for (const port of netlist.ports) this.declared.set(port.name, port);
  }

  names(): string[] {
    return [...this.declared.keys(), ...this.netlist.names.filter((name) => !isMadeUp(name))];
  }

  rangeOf(name: string): BusRange | undefined {
    return this.declared.get(name)?.range;
  }

  /** A net, a bus, a bit or a slice of it, or a memory; from the left. Bits that reach no output are left out. */
  bits(name: string): NamedBit[] {
    const whole = this.declaredBits(name);
    if (whole.length > 0) return whole;
    const [, bus, left, right = left] = /^(.+)\[(-?\d+)(?::(-?\d+))?\]$/s.exec(name) ?? [];
    const [least, most] = [Number(left), Number(right)].sort((a, b) => a - b);
    const part = (bus ? this.declaredBits(bus) : []).filter((bit) => {
      const index = Number(bit.name.slice(bus.length + 1, -1));
      return bit.name !== bus && index >= least && index <= most;
    });
    return part.length > 0 ? part : this.nodesNamed(name);
  }

  /** By the names that the nodes go by in reports. */
  nodesNamed(name: string): NamedBit[] {
    return this.netlist.names.flatMap((own, node) =>
      own === name || (own.startsWith(`${name}[`) && !isMadeUp(own)) ? [{ name: own, node }] : [],
    );
  }

  private declaredBits(name: string): NamedBit[] {
    const { range, nodes = [] } = this.declared.get(name) ?? {};
    const indices = range && busIndices(range);
    return nodes.flatMap((node, at) => (node < 0 ? [] : [{ name: indices ? `${name}[${indices[at]}]` : name, node }]));
  }
}
